"""An allowable on an emission that leaves by several points is one limit."""

import runpy
import sys
from pathlib import Path

import pytest
from pytest import approx

import airledger
from airledger import types as t
from support.helpers import codes, pdf_pages

NETWORK = Path(__file__).parents[1] / "cases/year/network.py"
POINTS = [
    t.Point(point_id="S1", kind="stack"),
    t.Point(point_id="S2", kind="stack"),
    t.Point(point_id="F", kind="fugitive"),
]
HALVES = [t.Path(source_id="A", point_id=key, flow_pct=50) for key in ("S1", "S2")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("network")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["network.py", str(path)])
        runpy.run_path(str(NETWORK))
    return path


def test_one_limit_and_one_exceedance(folder):
    with airledger.local(folder) as ledger:
        inventory = ledger.inventory("NET", 2025)
        (exceeded,) = [finding for finding in inventory.check().findings if finding.code == "PERMIT_EXCEEDED"]
        result = inventory.permit_compliance()
        texts = [" ".join(pdf_pages(inventory.report(name).render().data)) for name in ("detail", "permit-compliance")]
    assert "217.4 tons, above the allowable 200 " in exceeded.message
    assert [(row.long_term.actual, row.long_term.allowable) for row in result.limits] == [(approx(217.4), 200)]
    assert result.exceeded_count == 1 and not any(row.long_term.status for row in result.points)
    for text in texts:
        assert "217.4000 200.0000 108.7 EXCEEDED" in text
        assert (text.count("200.0000"), text.count("EXCEEDED")) == (1, 1)
    assert "VOC total 229.4000 217.4000" in texts[1]  # the site's, with R3's 10 tons and R5's 2


def test_the_command_lists_it_once(folder, cli):
    printed = cli("--data", folder, "permits", "status", "NET", 2025, exit_code=1).stdout
    assert (printed.count("200.0000"), printed.count("EXCEEDED")) == (1, 1)


def test_each_stacks_limit_keeps_what_escapes_from_it(local):
    # Each generates 100 tons, of which 10 escape to F and 9 leave by the stack.
    shared = {
        "source_id": "A",
        "pollutant_id": "VOC",
        "uncontrolled_tons": 100,
        "capture_pct": 90,
        "control_pcts": [90],
    }
    limited = [t.Emission(**shared, point_id=key, allowable_tons=tons) for key, tons in (("S1", 15), ("S2", 30))]
    inventory = local.unstored([*POINTS, *HALVES, t.Path(source_id="A", point_id="F", flow_pct=0), *limited])
    result = inventory.permit_compliance()
    assert [(row.long_term.actual, row.long_term.status) for row in result.limits] == [
        (approx(19), "exceeded"),
        (approx(19), "within"),
    ]


def test_hourly_limits_and_the_potential_are_whole_too(local):
    rates = {"allowable_tons": 12, "max_lb_per_hr": 5, "allowable_lb_per_hr": 4}
    inventory = local.unstored(
        [*POINTS, *HALVES, t.Emission(source_id="A", pollutant_id="CO", reported_tons=10, **rates)]
    )
    result = inventory.permit_compliance()
    assert (
        codes(result.findings) == ["PERMIT_EXCEEDED"] and "5 lb/hr, above the allowable 4" in result.findings[0].message
    )
    assert inventory.potential_to_emit().rows[0].potential_tons == 12


def test_a_species_with_no_limit_still_counts_at_a_limited_point(local):
    itemised = {"source_id": "A", "convention": "itemised"}
    total = t.Emission(**itemised, point_id="S1", pollutant_id="VOC", reported_tons=8, allowable_tons=10)
    species = t.Emission(**itemised, pollutant_id="toluene", reported_tons=6)
    (finding,) = local.unstored([*POINTS, *HALVES, total, species]).permit_compliance().findings
    assert "at S1 is 11 tons" in finding.message
