"""Runs the benchmarks and prints the table: python -m benchmarks [--scale 10] [MODULE...]"""

import argparse
import importlib
import os
import platform

from benchmarks import harness

MODULES = ("turbines", "estimates", "models", "ledger", "start_up")

parser = argparse.ArgumentParser()
parser.add_argument("modules", nargs="*", metavar="MODULE", help=", ".join(MODULES))
parser.add_argument("--scale", type=int, default=1, help="multiplies the size of the data")
arguments = parser.parse_args()

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, scale {arguments.scale}\n")
print(harness.HEADING, flush=True)
for name in arguments.modules or MODULES:
    for result in importlib.import_module(f"benchmarks.{name}").run(arguments.scale):
        print(result.row(), flush=True)
