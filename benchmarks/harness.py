"""What the benchmarks share: a server in another process, timing, and the table of results."""

import statistics
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import helpers as helpers
from support import postgres as postgres
from support import servers as servers

REPEATS = 5


@dataclass
class Result:
    """One row of the table. Times are medians, in seconds."""

    work: str
    ours: float
    baseline: str = ""
    theirs: float | None = None
    target: float | None = None
    """The greatest ratio that meets the aim."""
    peak_mb: float | None = None

    def row(self):
        ratio = self.theirs and self.ours / self.theirs
        verdict = "" if self.target is None else f"{self.target:g} x: {'met' if ratio <= self.target else 'missed'}"
        peak = f"{self.peak_mb:,.0f} MB" if self.peak_mb else ""
        cells = [self.work, seconds(self.ours), self.baseline, seconds(self.theirs), f"{ratio:.2f} x" if ratio else ""]
        return f"| {' | '.join([*cells, verdict, peak])} |"


HEADING = "| Work | Ours | Baseline | Its time | Ratio | Aim | Peak memory |\n|---|--:|---|--:|--:|---|--:|"


def seconds(value):
    return "" if value is None else f"{value:.2f} s" if value >= 0.5 else f"{value * 1000:.3g} ms"


def race(*contenders, repeats=REPEATS, warm_up=True):
    """Runs the functions in turn, so that noise falls on all alike. Returns each one's median time and last result."""
    times, results = [[] for _ in contenders], [None] * len(contenders)
    for _ in range(repeats + warm_up):
        for number, contender in enumerate(contenders):
            results[number] = None
            started = time.perf_counter()
            results[number] = contender()
            times[number].append(time.perf_counter() - started)
    return [(statistics.median(runs[warm_up:]), result) for runs, result in zip(times, results, strict=True)]


def peak_mb(pid):
    """Returns a process's peak resident memory, or None where the system does not tell."""
    status = Path(f"/proc/{pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), None)


@contextmanager
def server(**settings):
    """Yields a ledger on a new all-in-one server, the server's process, and a scratch folder."""
    with (
        tempfile.TemporaryDirectory() as folder,
        servers.Process("all", folder, **settings) as process,
        process.connect() as ledger,
    ):
        yield ledger, process.process, Path(folder)
