"""A reviewer can redo any number on a calculator."""

import pytest

import airledger
from airledger import types as t
from support.calculator import redo

MEASURES = {
    "annual": "tons",
    "ozone season": "ozone_lb_per_day",
    "events": "event_tons",
    "scheduled maintenance": "smss_tons",
}


def sums(result):
    return {step.label: step.value for step in result.total_trace.steps}


def redo_emission(emission):
    """Redoes its traces, and checks that they end in its figures. Returns how many steps had arithmetic."""
    assert emission.trace.steps[-1].value == pytest.approx(emission.tons)
    if emission.ozone_lb_per_day is not None:
        assert emission.ozone_trace.steps[-1].value == pytest.approx(emission.ozone_lb_per_day)
    if len(emission.releases) > 1:
        shown = [step.value for step in emission.release_trace.steps[-len(emission.releases) :]]
        assert shown == pytest.approx([emission.tons * release.fraction for release in emission.releases])
    assert emission.basis == "reported" or redo(emission.trace) or emission.trace.steps[0].note == "As entered."
    return sum(map(redo, (emission.trace, emission.release_trace, emission.ozone_trace)))


def test_every_number_of_the_demo(cli, demo):
    redone = 0
    with airledger.local(demo / "ledger") as ledger:
        for site in ledger.sites:
            for stored in ledger.inventories(site.site_id):
                inventory = ledger.inventory(site.site_id, stored.year, stored.kind)
                redone += sum(map(redo_emission, inventory.explain("", "").emissions))
                for row in inventory.totals().rows:
                    result = inventory.explain("", row.key)
                    figures = {f"{row.key}, {words}": getattr(row, field) for words, field in MEASURES.items()}
                    known = {label: value for label, value in sums(result).items() if value is not None}
                    assert known == pytest.approx(
                        {label: value for label, value in figures.items() if value is not None}
                    )
                    redone += redo(result.total_trace)
    assert redone > 300
    printed = cli("--data", demo / "ledger", "explain", "DEMO-1", 2025, "", "SO2").stdout
    assert "SO2, annual: 0.12378 + 0.307075 = 0.430855 tons" in printed


def test_a_sum_counts_nothing_twice_and_no_unknown_as_zero(local):
    given = {"VOC": 10, "TOLUENE": 4, "TCEQ:14310": 3, "TCEQ:24310": 2, "NOX": 1}
    inventory = local.unstored(
        [
            *(t.Emission(source_id="A", pollutant_id=name, reported_tons=tons) for name, tons in given.items()),
            t.Emission(source_id="B", pollutant_id="TOLUENE", reported_tons=0.5),
            t.Emission(source_id="B", pollutant_id="NOX"),
        ]
    )
    assert sums(inventory.explain("", "VOC")) == {"VOC, annual": 10.5}
    assert sums(inventory.explain("", "toluene")) == {"Toluene, annual": 4.5}
    assert sums(inventory.explain("", "lead")) == {"PB, annual": 3}
    assert list(sums(inventory.explain("", "TCEQ:24310")).values()) == [2]
    assert sums(inventory.explain("", "NOx")) == {"NOX, annual": None}
