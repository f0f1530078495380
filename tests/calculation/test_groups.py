"""A group and its members are one mass, wherever it is added up."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airledger import types
from support.helpers import codes, tons


def emission(pollutant, amount, source="A", **more):
    return types.Emission(source_id=source, pollutant_id=pollutant, reported_tons=amount, **more)


def plant(local, *emissions):
    return local.unstored([types.Inventory(year=2024), *emissions])


@pytest.mark.parametrize(
    ("emissions", "hap"),
    [
        ([emission("xylenes", 10), emission("o-xylene", 3)], 10),
        ([emission("xylenes", 2), emission("o-xylene", 3), emission("m/p-xylene", 4), emission("p-xylene", 1)], 7),
        ([emission("xylenes", 10), emission("o-xylene", 3, "B")], 13),
        ([emission("xylenes", 10, point_id="1"), emission("o-xylene", 3, point_id="2")], 13),
        ([emission("xylenes", 2, point_id="1"), emission("xylenes", 2, point_id="2"), emission("o-xylene", 3)], 4),
        ([emission("TCEQ:52510", 10), emission("TCEQ:52514", 3)], 13),
        ([emission("chromium compounds", 1), emission("chromium", 2), emission("Cr(VI)", 0.5)], 2),
        ([emission("PAH", 3), emission("pyrene", 1), emission("anthracene", 1), emission("naphthalene", 1)], 4),
        ([emission("glycol ethers", 5), emission("2-ethoxyethanol", 4), emission("2-butoxyethanol", 9)], 5),
        ([emission("xylenes", 10), emission("o-xylene", None)], 10),
        ([emission("xylenes", None), emission("o-xylene", 3)], None),
    ],
)
def test_the_larger_of_the_total_and_its_members_counts(local, emissions, hap):
    assert tons(plant(local, *emissions))["HAP"] == hap


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 9), min_size=4, max_size=4), st.booleans())
def test_totals_fees_limits_and_agency_files_agree(local, amounts, has_voc):
    names = ("cresols", "o-cresol", "m-cresol", "p-cresol")
    once = max(amounts[0], sum(amounts[1:]))
    voc = 40 if has_voc else once
    limit = types.PermitLimit(limit_id="1", pollutant_id="cresols", allowable_tons=99)
    inventory = plant(local, *map(emission, names, amounts), *[emission("VOC", 40)] * has_voc, limit)
    assert tons(inventory) == {"VOC": voc, "HAP": once}
    assert inventory.fee("TX", rate=1).chargeable_tons == inventory.fee("MO").chargeable_tons == voc
    assert inventory.permit_compliance().limits[0].long_term.actual == once
    texas = inventory.itemise()
    assert (sum(row.tons for row in texas.emissions), codes(texas.findings)) == (voc, [])
    assert sum(row.tons for row in texas.emissions if row.code != "50001") == once


def test_what_was_not_added_is_said(local):
    inventory = plant(local, emission("xylenes", 2, event_tons=9), emission("o-xylene", 3))
    assert {"MEMBERS_ABOVE_GROUP", "GROUP_EVENTS_DIFFER"} <= set(codes(inventory.totals().findings))
    (total,) = inventory.explain("A", "xylenes").emissions
    assert (total.counted_in, total.group_note) == ([], "The members of Xylenes beside it are counted in its place.")
    assert inventory.fee("TX", rate=1).chargeable_tons == 11


@pytest.mark.parametrize(
    ("beside", "expected"),
    [
        ([], {"PM": 2}),
        ([emission("PM", 5)], {"PM": 5}),
        ([emission("PM10", 5)], {"PM10": 5}),
        ([emission("PM10", 5, "B")], {"PM": 2, "PM10": 5}),
        ([emission("TCEQ:10000", 5)], {"PM": 7}),
        ([emission("PM/PM10", 5), emission("PM10", 4)], {"PM": 5, "PM10": 4}),
    ],
)
def test_a_lone_particulate_species_counts_in_total_pm(local, beside, expected):
    inventory = plant(local, emission("acid mist", 2), *beside)
    assert tons(inventory) == expected
    assert "PM_ORDER_SITE" not in codes(inventory.check().findings)


def test_the_parts_of_pm25_are_not_added_to_it(local):
    parts = [emission(f"EPA:{code}", 1) for code in ("EC", "OC", "NO3", "SO4", "PMFINE")]
    assert tons(plant(local, emission("PM25-PRI", 5), *parts)) == {"PM25": 5}


def test_a_fee_warns_of_metals_above_the_total_that_is_taken_to_hold_them(local):
    fee = plant(local, emission("PM10", 1), emission("nickel", 5)).fee("MO")
    assert "FEE_SPECIES_ABOVE_TOTAL" in codes(fee.findings)


def test_a_judged_class_is_named_where_it_counts(local):
    assert "CLASS_JUDGED" in codes(plant(local, emission("coal tar", 1)).check().findings)
    assert "CLASS_JUDGED" not in codes(plant(local, emission("coal tar", 1), emission("VOC", 2)).check().findings)


def test_what_may_be_counted_twice_or_left_out_is_said(local):
    assert "NOX_BESIDE_PARTS" in codes(plant(local, emission("NOx", 10), emission("NO2", 2)).totals().findings)
    assert "GASES_MAY_BE_LEFT_OUT" in codes(plant(local, emission("CO2", 10), emission("R-410A", 1)).co2e().findings)
