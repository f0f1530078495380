"""A change that is planned from the whole inventory starts again if someone else gets in first."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from airledger import types
from states.books import imported
from states.station import ENGINES, station
from support.helpers import csv_file

HOURS = csv_file("unit,date,hour,operating_time,nox_lb_per_mmbtu,heat_input", "101,2025-01-01,0,1,0.1,100")
CHANGES = {
    "calculate": lambda inventory: inventory.calculate(),
    "create total PM": lambda inventory: inventory.jobs.create_total_pm(),
    "cite midstream factors": lambda inventory: inventory.cite_midstream_factors(),
    "post turbine NOx": lambda inventory: inventory.post_turbine_nox("hours", source="T1", allow_missing_hours=True),
}
RIVALS = 4
"""Each can spoil one attempt at most, which is fewer than the service makes."""


@pytest.mark.parametrize("operation", CHANGES)
def test_a_change_outlasts_others_made_at_the_same_moment(local, site, operation):
    inventory = imported(local, site, station({ENGINES: [{}]}))
    inventory.write([types.Source(source_id="T1")])
    local.analyze_turbines(HOURS, save_as="hours", saving={"site": site})
    start = threading.Barrier(2)

    def add_sources(round_number):
        start.wait()
        for rival in range(RIVALS):
            inventory.write([types.Source(source_id=f"R{round_number}-{rival}")])

    with ThreadPoolExecutor(1) as pool:
        for round_number in range(5):
            added = pool.submit(add_sources, round_number)
            start.wait()
            assert CHANGES[operation](inventory).change.operation == operation
            added.result()
    assert sum(source.source_id.startswith("R") for source in inventory.sources) == 5 * RIVALS
