"""What each import mode takes from a file."""

import pytest

from airledger import errors, types
from support.helpers import codes, csv_file, tons
from support.records import contents

HEADING = "source,point,pollutant,tons,ozone_lb_per_day,event_tons,permit_number,allowable_tons"
FIELDS = ("reported_tons", "ozone_lb_per_day", "event_tons", "permit_number", "allowable_tons")
OLD, NEW, ZERO = (1, 2, 3, "OLD", 4), (10, 20, 30, "NEW", 40), (0, 0, 0, "", None)


@pytest.fixture
def load(local, site):
    return lambda *lines, **how: local.import_file(csv_file(*lines), site=site, year=2025, **how)


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("replace", {"NOX": NEW, "CO": ZERO, "VOC": NEW, "NH3": ZERO}),
        ("merge", {"NOX": NEW, "CO": ZERO, "SO2": OLD, "VOC": NEW, "NH3": ZERO}),
        ("above-zero", {"NOX": NEW, "CO": OLD, "SO2": OLD, "VOC": NEW}),
        ("existing-annual", {"NOX": (10, 2, 3, "OLD", 4), "CO": (0, 2, 3, "OLD", 4), "SO2": OLD}),
        ("existing-ozone", {"NOX": (1, 20, 3, "OLD", 4), "CO": (1, 0, 3, "OLD", 4), "SO2": OLD}),
        ("existing-upset", {"NOX": (1, 2, 30, "OLD", 4), "CO": (1, 2, 0, "OLD", 4), "SO2": OLD}),
        ("existing-permits", {"NOX": (1, 2, 3, "NEW", 40), "CO": OLD, "SO2": OLD}),
    ],
)
def test_each_mode_and_its_undo(local, site, load, mode, expected):
    load(HEADING, *(f"B1,S1,{pollutant},1,2,3,OLD,4" for pollutant in ("NOx", "CO", "SO2")))
    inventory = local.inventory(site, 2025)
    start = contents(inventory)
    rows = ("B1,S1,NOx,10,20,30,NEW,40", "B1,S1,CO,0,0,0,,", "B2,S2,VOC,10,20,30,NEW,40", "B1,S1,NH3,0,0,0,,")
    result = load(HEADING, *rows, mode=mode)
    assert {e.pollutant_id: tuple(getattr(e, field) for field in FIELDS) for e in inventory.emissions} == expected
    assert len(list(inventory.sources)) == 1 + ("VOC" in expected)
    assert ("NOT_STORED" in codes(result.findings)) == mode.startswith("existing")
    local.undo(result.change.change_id)
    assert contents(inventory) == start


FACTORS = "source,scc,pollutant,throughput,throughput_unit,factor,factor_unit,event_tons"


def test_replace_leaves_no_old_total_ahead_of_a_new_factor(local, site, load):
    load("source,scc,pollutant,tons", "B1,1,NOx,99")
    load(FACTORS, "B1,1,NOx,100,MMscf,100,lb/MMscf,", mode="replace")
    assert tons(local.inventory(site, 2025)) == {"NOX": 5}


def test_a_throughput_of_zero_is_not_above_zero(local, site, load):
    load(FACTORS, "B1,1,NOx,100,MMscf,100,lb/MMscf,")
    load(FACTORS, "B1,1,NOx,0,MMscf,50,lb/MMscf,2", mode="above_zero")
    (row,) = local.inventory(site, 2025).totals().rows
    assert (row.tons, row.event_tons) == (5, 2)


def test_existing_annual_works_out_factors_and_matches_less_detailed_rows(local, site, load):
    load("source,point,scc,pollutant,tons", "B1,S1,1,NOx,1", "B1,S1,1,CO,1", "B1,S1,2,CO,1")
    load(FACTORS, "B1,,NOx,100,MMscf,100,lb/MMscf,", mode="existing_annual")
    assert tons(local.inventory(site, 2025)) == {"NOX": 5, "CO": 2}
    with pytest.raises(errors.InvalidInputError, match=r"row 2.*divide this emission differently"):
        load("source,pollutant,tons", "B1,CO,7", mode="existing_annual")


def test_existing_modes_create_no_inventory(load):
    with pytest.raises(errors.NotFoundError, match="only stored emissions"):
        load(HEADING, "B1,S1,NOx,1,2,3,P,4", mode="existing_annual")


def test_existing_annual_applies_the_devices_on_the_stored_emissions_path(local, site, load):
    load("source,point,scc,pollutant,tons", "B1,S1,1,VOC,7")
    plant, place = local.inventory(site, 2025), {"source_id": "B1", "point_id": "S1"}
    plant.write(
        [types.ControlDevice(device_id="C", efficiency={"voc_pct": 99}), types.PathDevice(**place, device_id="C")]
    )
    load(FACTORS, "B1,,VOC,1000,ton,200,lb/ton,", mode="existing_annual")
    assert tons(plant) == {"VOC": pytest.approx(1)}  # 100 tons before control


def test_an_unclassified_rest_does_not_replace_a_total(local, site, load):
    load("source,pollutant,tons", "B1,VOC,5", "B1,Benzene,2", "B2,VOC,1")
    with pytest.raises(errors.InvalidInputError, match=r"row 2.*unclassified rest"):
        load("source,pollutant,tons", "B1,50001,3", mode="existing_annual")
    load("source,pollutant,tons", "B2,50001,3", mode="existing_annual")  # with no species, the two are the same
    assert tons(local.inventory(site, 2025))["VOC"] == 8
