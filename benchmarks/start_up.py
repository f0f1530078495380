"""The command line from cold."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import harness
from benchmarks.harness import Result

AIRLEDGER = str(Path(sys.executable).with_name("airledger"))


def run(scale):
    if scale > 1:
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ten.csv"
        rows = "".join(f"PM10,{tons},ton,0.91,lb/ton,90\n" for tons in range(3000, 33000, 3000))
        path.write_text("pollutant,throughput,throughput_unit,factor,factor_unit,control_pct\n" + rows)
        commands = (
            [AIRLEDGER, "--help"],
            [AIRLEDGER, "estimate", path, "--json"],
            [sys.executable, "-c", "import pandas"],
        )
        (helped, _), (estimated, printed), (theirs, _) = harness.race(
            *(lambda c=c: subprocess.check_output(c) for c in commands)
        )
    assert abs(json.loads(printed)["lines"][-1]["tons"] - 1.365) < 1e-12
    yield Result("`airledger --help`, cold", helped, "import pandas", theirs, 0.7)
    yield Result("`estimate` of ten lines, cold", estimated, "import pandas", theirs, 2.0)
