"""Ozone season rates. 36.5 tons a year is 200 lb a day."""

import pytest

from airledger import types as t
from support.calculator import redo
from support.helpers import codes, csv_file

HEADING = "source,point,pollutant,tons,winter_pct,spring_pct,summer_pct,fall_pct"


def rates(inventory, by="category"):
    return {row.key: row.ozone_lb_per_day for row in inventory.totals(by).rows}


@pytest.fixture
def inventory(local, site):
    rows = (HEADING, "T,V,VOC,36.5,10,20,40,30", "B,S,NOx,36.5,25,25,25,25")
    local.import_file(csv_file(*rows), site=site, year=2025)
    return local.inventory(site, 2025)


@pytest.mark.parametrize(
    ("season", "voc"), [("jun-aug", 320), ("may-sep", 200 * 5200 / 3825), (None, 200 * 5200 / 3825)]
)
def test_both_seasons(inventory, season, voc):
    assert rates(inventory) == {"NOX": None, "VOC": None}
    stateless = inventory.evaluate_ozone(season)
    assert inventory.ozone(season).rows == stateless.rows
    assert rates(inventory) == pytest.approx({"NOX": 200, "VOC": voc})
    assert [e.calculated_ozone_lb_per_day for e in inventory.emissions] == pytest.approx([200, voc])
    assert redo(inventory.explain("T", "VOC").emissions[0].ozone_trace) == 2


def test_rates_follow_their_inputs_and_reported_ones_stay(inventory):
    boiler, tank = inventory.emissions
    inventory.emissions.update(boiler.replace(ozone_lb_per_day=7))
    result = inventory.ozone("jun-aug")
    assert (result.calculated_count, result.reported_count) == (1, 1)
    inventory.emissions.update(tank.replace(etag=""), reported_tons=73)
    assert rates(inventory) == pytest.approx({"NOX": 7, "VOC": 640})
    assert inventory.ozone().season == "jun_aug"
    assert not inventory.ozone().change.counts


def test_a_dry_run_sets_no_season(inventory):
    assert inventory.ozone(dry_run=True).rows[0].ozone_lb_per_day == pytest.approx(200)
    assert rates(inventory) == {"NOX": None, "VOC": None}


def test_an_ozone_factor_applies_only_on_paths_that_use_it(ledger, site):
    inventory = ledger.inventory(site, 2025)
    inventory.write(
        [
            t.Source(source_id="T"),
            *(t.Point(point_id=point) for point in "AB"),
            t.Path(source_id="T", point_id="A", flow_pct=25, use_ozone=True),
            t.Path(source_id="T", point_id="B", flow_pct=75),
            t.Emission(source_id="T", pollutant_id="TOLUENE", reported_tons=36.5),
        ]
    )
    ledger.contaminants(site).create(pollutant_id="TOLUENE", ozone_factor=2)
    assert codes(inventory.ozone().findings) == ["OZONE_EVEN_SEASONS"]
    assert rates(inventory, "point") == pytest.approx({"A": 100, "B": 150})
    assert redo(inventory.explain("T", "toluene").emissions[0].ozone_trace) == 2


@pytest.mark.parametrize(
    ("seasons", "season", "rate"),
    [
        ({"summer_pct": 50}, "jun-aug", 400),
        ({"summer_pct": 50}, "may-sep", None),
        ({"summer_pct": 100}, "may-sep", 800 * 92 / 153),
        ({"winter_pct": 0, "spring_pct": 0, "summer_pct": 0, "fall_pct": 0}, "jun-aug", None),
    ],
)
def test_seasons_that_do_not_say_give_no_rate(local, seasons, season, rate):
    emission = t.Emission(pollutant_id="NOX", reported_tons=36.5, seasons=seasons)
    result = local.unstored([emission]).evaluate_ozone(season)
    assert result.rows[0].ozone_lb_per_day == (rate and pytest.approx(rate))
    assert codes(result.findings) == ([] if rate else ["OZONE_UNKNOWN"])
