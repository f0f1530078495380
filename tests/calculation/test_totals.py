"""What counts where, and the first checks."""

import pytest

from airledger import errors, types
from support.helpers import codes, tons


def reported(pollutant, amount, source="A", **fields):
    return types.Emission(source_id=source, pollutant_id=pollutant, reported_tons=amount, **fields)


@pytest.mark.parametrize(
    ("emissions", "expected"),
    [
        ([reported("VOC", 10), reported("benzene", 2)], {"VOC": 10, "HAP": 2}),
        ([reported("50001", 10), reported("52420", 2), reported("56550", 5)], {"VOC": 12, "HAP": 2, "OTHER": 5}),
        ([reported("VOC", 10), reported("benzene", 2, "B")], {"VOC": 12, "HAP": 2}),
        ([reported("VOC", 10, process_id="1"), reported("benzene", 2)], {"VOC": 10, "HAP": 2}),
        ([reported("VOC", 10, process_id="1"), reported("benzene", 2, process_id="2")], {"VOC": 12, "HAP": 2}),
        (
            [reported("70400", 1), reported("70401", 2), reported("70402", 4), reported("70403", 8)],
            {"NOX": 7, "N2O": 8},
        ),
        (
            [
                reported("10000", 10),
                reported("14310", 2),
                reported("20000", 6),
                reported("24310", 1.5),
                reported("39999", 3),
            ],
            {"PM": 12, "PM10": 7.5, "PM25": 3, "PB": 2, "HAP": 2},
        ),
        ([reported("PM10", 6), reported("lead", 1)], {"PM10": 6, "PB": 1, "HAP": 1}),
        ([reported("PM10-FIL", 4), reported("PM25-FIL", 2), reported("PM-CON", 1)], {"PM10": 5, "PM25": 3}),
        (
            [reported("PM10-PRI", 9), reported("PM10-FIL", 4), reported("PM25-FIL", 2), reported("PM-CON", 1)],
            {"PM10": 9, "PM25": 3},
        ),
        ([reported("total HAPs", 5), reported("HCl", 2)], {"HAP": 5, "OTHER": 2}),
        ([reported("unobtainium", 3), reported("CO", 0)], {"UNKNOWN": 3, "CO": 0}),
    ],
)
def test_nothing_is_counted_twice_or_lost(local, emissions, expected):
    assert tons(local.unstored(emissions)) == expected


def test_both_sizes_of_a_species_are_kept(local):
    assert tons(local.unstored([reported("14310", 2), reported("24310", 1.5)]), "pollutant") == {
        "PB": 2,
        "PB:PM10": 1.5,
    }


def test_an_unknown_emission_makes_its_total_unknown(local):
    totals = local.unstored([reported("CO", 2), reported("CO", None, "B"), reported("NOx", 1)]).totals()
    assert [(row.key, row.tons, row.known_tons, row.unknown_count) for row in totals] == [
        ("NOX", 1, 1, 0),
        ("CO", None, 2, 1),
    ]
    assert codes(totals.findings) == ["MISSING_INPUT"]
    assert totals.to_pandas()["tons"].isna().tolist() == [False, True]


def test_an_emission_without_a_point_follows_its_paths(local):
    paths = [types.Path(source_id="A", point_id=point, flow_pct=flow) for point, flow in (("P", 75), ("Q", 25))]
    assert tons(local.unstored([*paths, reported("CO", 8)]), "point") == {("P", "CO"): 6, ("Q", "CO"): 2}


def test_records_in_a_request_are_vetted_like_stored_ones(local):
    with pytest.raises(errors.InvalidInputError) as refusal:
        local.unstored([reported("CO", -1), reported("NOX", 1), reported("NOX", 2)]).totals()
    assert codes(refusal.value.findings) == ["OUT_OF_RANGE", "DUPLICATE_KEY"]


def found(local, *records):
    return {
        (f.code, f.severity) for f in local.unstored(records).check() if f.code.startswith(("PM_ORDER", "SEASONS_SUM"))
    }


def test_particulate_order(local):
    assert found(local, reported("PM", 3), reported("PM10", 3), reported("PM25", 3)) == set()
    assert found(local, reported("PM10", 2), reported("PM25", 3), reported("PM10", 5, "B")) == {("PM_ORDER", "error")}
    assert found(local, reported("PM", 3), reported("PM10", 2), reported("PM10", 5, "B")) == {
        ("PM_ORDER_SITE", "error")
    }
    assert found(local, reported("10000", 9), reported("14310", 1), reported("24310", 2)) == {
        ("PM_ORDER_SPECIES", "warning")
    }


@pytest.mark.parametrize(("fall", "is_wrong"), [(25, False), (25.5, False), (25.6, True), (None, True)])
def test_seasons_total_100(local, fall, is_wrong):
    source = types.Source(
        source_id="A", seasons={"winter_pct": 25, "spring_pct": 25, "summer_pct": 25, "fall_pct": fall}
    )
    assert found(local, source) == ({("SEASONS_SUM", "error")} if is_wrong else set())


@pytest.mark.parametrize(("citation", "count"), [("", 1), ("Gas analysis", 0)])
def test_a_cited_zero_factor_is_no_finding(local, citation, count):
    activity, factor = {"throughput": 5, "throughput_unit": "lb"}, {"value": 0, "unit": "lb/lb", "citation": citation}
    emission = types.Emission(source_id="A", pollutant_id="VOC", activity=activity, factor=factor)
    assert codes(local.unstored([emission]).check().findings).count("ZERO_EMISSIONS") == count


def test_mistyped_options_are_warnings(local):
    plant = local.unstored([types.Source(source_id="A"), reported("CO", 1)])
    assert "NO_STATE_CHECKS" in codes(plant.check(state="Texs").findings, "warning")
    assert "TX_CONTACT" in codes(plant.check(state="Texas").findings)
    assert "NO_STATE_CHECKS" in codes(plant.check(state="OH").findings, "info")
    assert codes(plant.totals(source="a").findings) == ["NO_SUCH_ID"]


@pytest.mark.parametrize("size", ["PM", "PM10", "PM25"])
def test_a_filterable_total_is_counted_once_with_what_it_overlaps(local, size):
    def total(*emissions):
        return tons(local.unstored([types.Source(source_id="A"), *emissions]))[size]

    filterable = reported(f"{size}-FIL", 4)
    nickel = reported("nickel", 1, size=size.lower())
    assert total(filterable, nickel) == 4  # the nickel is part of the filterable tons
    assert total(filterable, reported(size, 9)) == 9  # the filterable tons are part of the primary ones
    assert total(filterable, nickel, reported("PM-CON", 2)) == 6
    assert total(filterable.replace(process_id="1"), nickel.replace(process_id="2")) == 5
    assert total(filterable.replace(process_id="1"), reported(size, 9, process_id="2")) == 13
    assert total(reported(size, 9, convention="itemised"), filterable) == 13  # an itemised rest includes nothing
