"""The parts of an activity, such as horsepower, load and hours, once they are stored."""

import pytest

from support.helpers import tons
from support.sheets import table

ENGINE_TONS = 1340 * 0.9 * 8000 * 0.5 / 453.59237 / 2000


def test_the_parts_are_kept_and_the_hours_change_alone(ledger, site):
    sheet = "Engine|SCC|HP|Load (%)|Hours|NOx (g/hp-hr)|CO (g/hp-hr)\nE1|20200254|1340|90|8000|0.5|2"
    ledger.import_file(table(sheet), site=site, year=2025)
    plant = ledger.inventory(site, 2025)
    steps = {step.label: step for step in plant.explain("E1", "NOx").emissions[0].trace.steps}
    assert [steps[label].value for label in ("Throughput", "Rate", "Load")] == [8000, 1340, 90]
    assert (steps["Activity"].expression, steps["Activity"].unit) == ("8,000 × 1,340 × 90 ÷ 100", "hp-hr")

    ledger.import_file(plant.export("lines", "out.csv"), year=2026)
    next_year = ledger.inventory(site, 2026)
    next_year.processes.update(("E1", "20200254"), activity={"throughput": 4000})
    assert tons(next_year) == pytest.approx({"NOX": ENGINE_TONS / 2, "CO": ENGINE_TONS * 2})


def test_a_new_sheet_never_meets_the_old_ones_parts(local, site):
    head = "Source|SCC|Pollutant|EF (lb/hr)|Hours"
    local.import_file(table(f"{head}|Count\nF|30600801|VOC|1|2000|10"), site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == {"VOC": 10}
    local.import_file(table(f"{head}\nF|30600801|VOC|3|2000"), site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == {"VOC": 3}


def test_a_row_with_no_load_borrows_none_from_its_process(local, site):
    sheet = "Source|SCC|Pollutant|EF (lb/hr)|Hours|Load %\nE|20200254|NOx|2|1000|50\nE|20200254|CO|2|1000|"
    local.import_file(table(sheet), site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == {"NOX": 0.5, "CO": 1}
