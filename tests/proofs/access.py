"""Runs the table of every RPC against every kind of refused caller. The test suite runs all of it too."""

import subprocess
import sys
from pathlib import Path

from support import rpcs, servers

_TESTS = Path(__file__).parents[2] / "tests/operations"


def in_full(_folder, _seed):
    command = [sys.executable, "-m", "pytest", "-q", _TESTS / "test_access_table.py", _TESTS / "test_sites.py"]
    done = subprocess.run(command, env=servers.clean_environment(CI="1"), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    yield f"{len(list(rpcs.all_methods()))} RPCs, all-in-one and split: {done.stdout.splitlines()[-1]}"
