"""The adjust jobs keep each point's share of an emission."""

import runpy
import sys
from pathlib import Path

import pytest
from pytest import approx

import airledger
from airledger import types as t
from support.calculator import redo
from support.helpers import codes

BENZENE_LB = {"ROOF": 12_000, "S1": 864, "S2": 30_400}


@pytest.fixture
def network(tmp_path, monkeypatch):
    script = Path(__file__).parents[1] / "cases/year/network.py"
    monkeypatch.setattr(sys, "argv", [str(script), str(tmp_path)])
    runpy.run_path(str(script))
    with airledger.local(tmp_path) as ledger:
        yield ledger.inventory("NET", 2025)


def pounds(inventory, pollutant):
    (result,) = (each for each in inventory.evaluate().emissions if each.pollutant_id == pollutant)
    return {release.point_id: 2000 * result.tons * release.fraction for release in result.releases}


def test_adjusting_uncontrolled_tons_moves_nothing_between_points(network):
    assert pounds(network, "BENZENE") == approx(BENZENE_LB)
    for efficiency in (90, 50):
        network.jobs.adjust_uncontrolled(efficiency, source="R1", pollutant="benzene")
        assert pounds(network, "BENZENE") == approx(BENZENE_LB)
    (result,) = network.explain("R1", "benzene").emissions
    assert result.uncontrolled_tons == approx(21.632 / 0.5)
    assert redo(result.release_trace)
    assert [step.value for step in result.release_trace.steps[-3:]] == approx([0.432, 6, 15.2])
    assert "PATH_CAPTURE_NOT_USED" not in codes(network.check().findings)


def test_adjusting_annual_tons_scales_every_point_alike(network):
    network.jobs.adjust_annual(90, source="R1", pollutant="benzene")
    assert pounds(network, "BENZENE") == approx({point: lb * 20_000 / 43_264 for point, lb in BENZENE_LB.items()})


@pytest.mark.parametrize("point", ["", "S"])
def test_what_an_emissions_own_capture_lets_escape_stays_fugitive(ledger, site, point):
    inventory = ledger.inventory(site, 2025)
    own = {"uncontrolled_tons": 100, "capture_pct": 80, "control_pcts": [50, 80]}
    records = [
        t.Source(source_id="R"),
        t.Point(point_id="S", kind="stack"),
        t.Point(point_id="F", kind="fugitive"),
        t.Path(source_id="R", point_id="S", flow_pct=100),
        t.Path(source_id="R", point_id="F", flow_pct=0),
        t.Emission(source_id="R", point_id=point, pollutant_id="VOC", **own),
    ]
    inventory.write(records)
    inventory.jobs.adjust_annual(86, all=True)  # 20 tons escaped and 8 passed: now half of each
    assert pounds(inventory, "VOC") == approx({"F": 20_000, "S": 8000})
    inventory.emissions.update(("R", "", point, "VOC"), capture_pct=50)
    assert pounds(inventory, "VOC") == approx({"F": 100_000, "S": 14_000})
