"""Species as weight percents of a total."""

import pytest

from airledger import types
from airledger.errors import InvalidInputError
from support.helpers import codes, csv_file, tons

KEY = ("TK", "1", "V", "VOC")


def tank(ledger, site, *more):
    rows = ("source,process,point,pollutant,throughput,throughput_unit,factor,factor_unit,control_pct,tons",)
    ledger.import_file(csv_file(*rows, "TK,1,V,VOC,1000,ton,200,lb/ton,90,", *more), site=site, year=2025)
    return ledger.inventory(site, 2025)


def test_species_count_once_and_follow_their_total(ledger, site):
    inventory = tank(ledger, site)
    result = inventory.speciate("TK", "VOC", {"71-43-2": 5, "butane": 60})
    assert [e.tons for e in result.species] == pytest.approx([0.5, 6])
    assert (result.unspeciated_tons, result.species[0].uncontrolled_tons) == pytest.approx((3.5, 5))
    assert tons(inventory) == pytest.approx({"VOC": 10, "HAP": 0.5})
    inventory.emissions.update(KEY, reported_tons=40)
    assert tons(inventory) == pytest.approx({"VOC": 40, "HAP": 2})
    assert inventory.explain("TK", "benzene").emissions[0].trace.steps[-1].expression == "40 × 5 ÷ 100"
    inventory.speciate("TK", "VOC", {"toluene": 10})
    assert tons(inventory, "pollutant") == pytest.approx({"VOC": 40, "TOLUENE": 4})
    inventory.emissions.delete(KEY)
    assert tons(inventory)["HAP"] is None and "BAD_SPECIATION" in codes(inventory.check().findings, "error")


def test_a_metal_in_two_sizes_is_one_hap(local, site):
    inventory = tank(local, site, "M,1,S,PM,,,,,,20", "M,1,S,PM10,,,,,,10")
    inventory.speciate("M", "PM", {"lead": 2})
    inventory.speciate("M", "PM10", {"lead": 3})
    assert tons(inventory) == pytest.approx({"VOC": 10, "PM": 20, "PM10": 10, "PB": 0.4, "HAP": 0.4})


@pytest.mark.parametrize(
    "weights", [{"benzene": 60, "toluene": 41}, {"benzene": -1}, {"benzene": float("nan")}, {"VOC": 5}, {"hexane": 1}]
)
def test_refusals_change_nothing(local, site, weights):
    inventory = tank(local, site, "TK,1,V,hexane,,,,,,0.25")
    with pytest.raises(InvalidInputError):
        inventory.speciate("TK", "VOC", weights)
    assert tons(inventory, "pollutant") == pytest.approx({"VOC": 10, "HEXANE": 0.25})


def test_a_species_given_for_the_whole_source_is_not_doubled(local, site):
    inventory = tank(local, site, "TK,,,benzene,,,,,,0.5")
    with pytest.raises(InvalidInputError, match="twice"):
        inventory.speciate("TK", "VOC", {"benzene": 5})


def test_an_unclassified_rest(local, site):
    inventory = tank(local, site, "A,1,S,50001,,,,,,8", "B,1,S,50001,,,,,,8", "B,1,S,52420,,,,,,1")
    inventory.speciate("A", "VOC", {"toluene": 25})
    assert tons(inventory, "source")["A", "VOC"] == 8
    with pytest.raises(InvalidInputError, match="unclassified"):
        inventory.speciate("B", "VOC", {"toluene": 25})


def test_stateless_and_with_the_totals_controls(local):
    place = {"source_id": "T", "point_id": "V"}
    records = [
        types.Source(source_id="T"),
        types.Point(point_id="V"),
        types.ControlDevice(device_id="D"),
        types.Path(**place, flow_pct=100),
        types.PathDevice(**place, device_id="D", flow_pct=100),
        types.Emission(**place, pollutant_id="VOC", uncontrolled_tons=100, control_pcts=[80]),
        types.Emission(**place, pollutant_id="acetone", speciation={"total_pollutant_id": "VOC", "weight_pct": 10}),
    ]
    result = local.unstored(records).evaluate(pollutant="acetone")
    assert (result.emissions[0].tons, codes(result.findings)) == (pytest.approx(2), ["SPECIES_NOT_IN_CATEGORY"])


def test_a_lines_export_keeps_the_tons(local, site):
    inventory = tank(local, site)
    inventory.speciate("TK", "VOC", {"benzene": 5})
    local.import_file(inventory.export("lines", "out.csv"), year=2026)
    assert tons(local.inventory(site, 2026)) == pytest.approx({"VOC": 10, "HAP": 0.5})
