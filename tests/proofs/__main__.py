"""Runs the proofs in full, for `make proofs`. ARGS names some of them."""

import argparse
import importlib
import os
import tempfile
from pathlib import Path

PROOFS = ("access", "kills", "replicas", "crowd", "fuzz", "fields")

parser = argparse.ArgumentParser()
parser.add_argument("proofs", nargs="*", metavar="PROOF", help=", ".join(PROOFS))
parser.add_argument("--seed", type=int, default=1)
arguments = parser.parse_args()
if unknown := set(arguments.proofs) - set(PROOFS):
    parser.error(f"there is no proof {min(unknown)!r}: choose from {', '.join(PROOFS)}")

for name in arguments.proofs or PROOFS:
    with tempfile.TemporaryDirectory() as folder:
        for line in importlib.import_module(f"proofs.{name}").in_full(Path(folder), arguments.seed):
            print(f"{name}: {line} [{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}]", flush=True)
