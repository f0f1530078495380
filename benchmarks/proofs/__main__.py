"""Runs the proofs in full: python -m benchmarks.proofs [kills] [replicas] [crowd] [fuzz]"""

import argparse
import importlib
import os
import tempfile
from pathlib import Path

PROOFS = ("kills", "replicas", "crowd", "fuzz")

parser = argparse.ArgumentParser()
parser.add_argument("proofs", nargs="*", metavar="PROOF", help=", ".join(PROOFS))
parser.add_argument("--seed", type=int, default=1)
arguments = parser.parse_args()

for name in arguments.proofs or PROOFS:
    with tempfile.TemporaryDirectory() as folder:
        for line in importlib.import_module(f"benchmarks.proofs.{name}").in_full(Path(folder), arguments.seed):
            print(f"{name}: {line} [{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}]", flush=True)
