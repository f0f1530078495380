"""Clients that mix reads, writes and reports, and know what the ledger must hold afterwards."""

import itertools
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from airledger import errors
from support import helpers

SITES = [f"SHARED-{number}" for number in range(4)]
SOURCES = 10
_MIX = {"read": 8, "totals": 4, "increment": 5, "import": 2, "report": 1}


class Load:
    """All clients add to counters that they share, guarded by etags, so a lost update shows as a wrong count."""

    def __init__(self, connect, seed):
        self._connect, self._seed, self._lock = connect, seed, threading.Lock()
        self._increments, self._imports, self._numbers = Counter(), set(), itertools.count()
        self.done, self.conflicts, self.seconds = Counter(), 0, []
        with connect() as ledger:
            ledger.import_file(helpers.plant(*SITES, sources=SOURCES))

    def _increment(self, sources, site, source_id):
        while True:
            source = sources.get(source_id)
            try:
                sources.update(source, description=str(int(source.description or 0) + 1))
            except errors.ConflictError:
                with self._lock:
                    self.conflicts += 1
            else:
                with self._lock:
                    self._increments[site, source_id] += 1
                return

    def _act(self, ledger, action, chance):
        site = chance.choice(SITES)
        inventory = ledger.inventory(site, 2025)
        if action == "read":
            assert len(list(inventory.emissions)) == SOURCES
        elif action == "totals":
            assert helpers.tons(inventory) == {"NOX": 10 * SOURCES}
        elif action == "increment":
            self._increment(inventory.sources, site, f"B{chance.randrange(SOURCES)}")
        elif action == "import":
            own = f"OWN-{next(self._numbers)}"
            ledger.import_file(helpers.plant(own, sources=SOURCES))
            self._imports.add(own)
        else:
            assert inventory.report("summary").render("pdf").data.startswith(b"%PDF")

    def _client(self, number, stop):
        chance = random.Random(f"{self._seed} {number}")
        with self._connect() as ledger:
            while not stop.is_set():
                (action,), started = chance.choices(list(_MIX), _MIX.values()), time.monotonic()
                self._act(ledger, action, chance)
                with self._lock:
                    self.done[action] += 1
                    self.seconds.append(time.monotonic() - started)

    @contextmanager
    def running(self, clients):
        """Runs clients for as long as the block does. Any error that one meets is a failure."""
        stop = threading.Event()
        with ThreadPoolExecutor(clients) as pool:
            self._clients = [pool.submit(self._client, number, stop) for number in range(clients)]
            try:
                yield
            finally:
                stop.set()
        for client in self._clients:
            client.result()
        self._verify()

    def wait_for(self, actions):
        """Returns when that many more actions are done."""
        goal, give_up = len(self.seconds) + actions, time.monotonic() + 300
        while len(self.seconds) < goal and not any(client.done() for client in self._clients):
            assert time.monotonic() < give_up, "the clients are stuck"
            time.sleep(0.02)

    def _verify(self):
        with self._connect() as ledger:
            counters = {
                (site, source.source_id): int(source.description)
                for site in SITES
                for source in ledger.inventory(site, 2025).sources
                if source.description
            }
            assert counters == self._increments, "an update was lost or applied twice"
            assert {site.site_id for site in ledger.sites} == {*SITES, *self._imports}
            assert len(list(ledger.history())) == 1 + self._increments.total() + len(self._imports)

    def summary(self):
        ordered = sorted(self.seconds)
        return (
            f"{len(ordered):,} actions {dict(self.done)}, {self.conflicts} stale etags retried, no errors, no lost "
            f"update; median {ordered[len(ordered) // 2]:.2f} s, longest {ordered[-1]:.1f} s"
        )
