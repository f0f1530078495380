"""Kills the inventory service in the middle of imports and jobs.

Each site goes through the same three changes. After a kill it must stand exactly before or after the
change that was running, and sending that change again with its request id must apply it once.
"""

import random
import threading
import time
from collections import Counter

from airledger import errors
from airledger_api.gateway.v1.gateway_service_pb2 import ImportFilesRequest
from airledger_api.inventory.v1.job_service_pb2 import CopyInventoryRequest, DeleteEmissionsRequest
from airledger_core.rpc import calls
from support import helpers, postgres, servers


def _requests(site, sources):
    file = helpers.plant(site, sources=sources)
    first, second = (f"sites/{site}/inventories/{year}" for year in (2025, 2026))
    return [
        ImportFilesRequest(request_id=f"{site}-import", parts=[{"name": file.name, "data": file.data}]),
        # Run a second time, this one would be refused: its target exists.
        CopyInventoryRequest(request_id=f"{site}-copy", inventory=second, from_inventory=first),
        DeleteEmissionsRequest(request_id=f"{site}-delete", inventory=first, selection={"pollutants": ["NOx"]}),
    ]


def _steps_done(ledger, site, sources):
    """Returns how many of a site's changes are there. Anything between two of them is a failure."""
    held = {}
    if site in [found.site_id for found in ledger.sites]:
        for inventory in ledger.inventories(site):
            records = ledger.inventory(site, inventory.year).read()
            held[inventory.year] = [len(kind) for kind in (records.sources, records.paths, records.emissions)]
        assert held, f"{site} is there without its inventory"
    whole, emptied = [sources] * 3, [sources, sources, 0]
    states = [{}, {2025: whole}, {2025: whole, 2026: whole}, {2025: emptied, 2026: whole}]
    assert held in states, f"{site} is half changed: {held}"
    assert len(list(ledger.history(f"sites/{site}"))) == states.index(held), f"{site}'s history does not match it"
    return states.index(held)


def run(folder, database_url, kills, sources, seed=1):
    chance, outcomes, acknowledged = random.Random(seed), Counter(), Counter()
    with (
        servers.Process("inventory", folder, AIRLEDGER_DATABASE_URL=database_url) as inventory,
        servers.Process("calculation", folder, AIRLEDGER_INVENTORY_ADDRESS=inventory.address) as calculation,
        servers.Process(
            "gateway",
            folder,
            AIRLEDGER_INVENTORY_ADDRESS=inventory.address,
            AIRLEDGER_CALCULATION_ADDRESS=calculation.address,
        ) as gateway,
        gateway.connect(addresses={"inventory": inventory.address}, retry_seconds=0) as hasty,
        gateway.connect(addresses={"inventory": inventory.address}, retry_seconds=60) as patient,
    ):

        def send(ledger, request):
            return ledger._session.call(request, calls.method_of(type(request)).response).change.change_id

        def work():
            for number in range(100_000):
                yield from ((f"S{number}", step, r) for step, r in enumerate(_requests(f"S{number}", sources)))

        changes = work()
        for _ in range(kills):
            started = time.monotonic()
            for _ in range(3):  # warms the new process, and tells how long a round of changes takes
                site, step, request = next(changes)
                send(patient, request)
                acknowledged[site] = step + 1
            killer = threading.Timer(chance.uniform(0, time.monotonic() - started), inventory.kill)
            killer.start()
            for site, step, request in changes:
                try:
                    send(hasty, request)
                except errors.UnavailableError:
                    break
                acknowledged[site] = step + 1
            killer.join()
            inventory.start()
            found = _steps_done(patient, site, sources)
            assert found in (step, step + 1), f"{site} lost an acknowledged change"
            outcomes["imports" if step == 0 else "jobs"] += 1
            outcomes["whole" if found > step else "absent"] += 1
            assert send(patient, request) == send(patient, request) > 0
            assert _steps_done(patient, site, sources) == step + 1
            acknowledged[site] = step + 1
        assert {site: _steps_done(patient, site, sources) for site in acknowledged} == acknowledged
    return outcomes, acknowledged.total()


def in_full(folder, seed):
    with postgres.running(durable=True) as server:
        for name, url in (("SQLite", ""), ("PostgreSQL", server.new_database())):
            (folder / name).mkdir()
            outcomes, changes = run(folder / name, url, kills=20, sources=500, seed=seed)
            yield f"{name}, 20 kills: {dict(outcomes)}; all {changes} acknowledged changes are there once"
