"""Many clients at once, on one process and on four."""

import re
import time
from pathlib import Path

from proofs.load import Load
from support import postgres, servers

_QUARTERS = 4


def _resident_mb(processes):
    statuses = [Path(f"/proc/{server.process.pid}/status").read_text() for server in processes]
    return sum(int(re.search(r"VmRSS:\s+(\d+)", status)[1]) for status in statuses) // 1024


def run(connect, processes, seconds, seed):
    load, memory = Load(connect, seed), []
    with load.running(64):
        for _ in range(_QUARTERS):
            time.sleep(seconds / _QUARTERS)
            memory.append(_resident_mb(processes))
    assert memory[-1] < 1.15 * memory[1], f"memory grew: {memory} MB"
    return f"{load.summary()}; memory at each quarter {memory} MB"


def in_full(folder, seed):
    with servers.Process("all", folder) as server:
        yield "all-in-one on SQLite: " + run(server.connect, [server], 60, seed)
    with postgres.running(durable=True) as database, servers.split(folder, database.url) as split:
        yield "split on PostgreSQL: " + run(split.connect, split.processes.values(), 60, seed)
