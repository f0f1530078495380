"""A test is unknown wherever unknown tons could decide it, and its threshold goes by place and year."""

import pytest

from airledger import types
from support.helpers import codes


def potential(local, amounts, *more, state="TX", year=2025):
    """Each source runs at its capacity. A key is a pollutant, or a source and a pollutant."""
    records = [types.Site(site_id="S", state=state), types.Inventory(year=year), *more]
    pairs = {key if isinstance(key, tuple) else ("A", key): amount for key, amount in amounts.items()}
    for source in {source for source, _ in pairs}:
        key = {"source_id": source, "process_id": "1"}
        records.append(types.Process(**key, activity={"throughput": 8760, "throughput_unit": "ton"}))
        records.append(types.ProcessCapacity(**key, hourly_throughput=1))
    for (source, pollutant), amount in pairs.items():
        records.append(types.Emission(source_id=source, process_id="1", pollutant_id=pollutant, reported_tons=amount))
    return local.unstored(records).potential_to_emit()


def statuses(result):
    return {row.key: row.status for row in result.rows if row.threshold_tons}


@pytest.mark.parametrize(
    ("amounts", "expected"),
    [
        (
            {"toluene": 1, "Solvent 9": 26},
            {"VOC": "below", "HAP": "unknown", "TOLUENE": "unknown", "EACH-HAP": "unknown"},
        ),
        ({"toluene": 1, "Solvent 9": 2}, {"VOC": "below", "HAP": "below", "TOLUENE": "below"}),
        ({"Solvent 9": 12}, {"EACH-HAP": "unknown"}),
        ({"NOx": 99, "Solvent 9": 2}, {"NOX": "unknown"}),
        ({"VOC": 99, "Solvent 9": 2}, {"VOC": "below"}),
        ({"HAP": 15}, {"HAP": "below", "EACH-HAP": "unknown"}),
        ({"HAP": 15, "HCl": 8}, {"HAP": "below", "HCL": "below"}),
        ({("A", "HCl"): 8, ("B", "HAP"): 3}, {"HAP": "below", "HCL": "unknown"}),
        ({("A", "PM10"): 60, ("B", "PM2.5"): 45}, {"PM10": "unknown", "PM25": "unknown"}),
        ({"nickel": 6, ("B", "nickel oxide"): 5}, {"PM": "below", "HAP": "below", "NICKEL-COMPOUNDS": "major"}),
        ({"hexane": 6, "TCEQ:56730": 5}, {"VOC": "below", "HAP": "below", "HEXANE": "major"}),
        ({"acid mist": 120, "PM10": 130, "PM2.5": 1}, {"PM10": "major", "PM25": "below", "SULFURIC-ACID": "major"}),
    ],
)
def test_statuses(local, amounts, expected):
    result = potential(local, amounts)
    assert statuses(result) == expected
    assert ("POTENTIAL_UNKNOWN" in codes(result.findings)) == ("unknown" in expected.values())


def test_a_limit_on_the_site_holds_unplaced_tons_too(local):
    limit = types.PermitLimit(limit_id="1", pollutant_id="EACH-HAP", allowable_tons=9.9)
    assert statuses(potential(local, {"HAP": 15, "HCl": 1}, limit)) == {"HAP": "below", "HCL": "below"}


def test_a_limit_on_each_hap_covers_a_group(local):
    limit = types.PermitLimit(limit_id="1", pollutant_id="EACH-HAP", allowable_tons=9.9)
    result = potential(local, {"o-xylene": 6, "p-xylene": 6}, limit)
    assert [(row.key, row.group_key) for row in result.rows[2:]] == [
        ("XYLENES", ""),
        ("O-XYLENE", "XYLENES"),
        ("P-XYLENE", "XYLENES"),
    ]
    assert (result.rows[2].potential_tons, result.rows[2].actual_tons, result.rows[2].status) == (9.9, 12, "major")


@pytest.mark.parametrize(
    ("state", "status", "said"),
    [
        ("PA", "major", []),
        ("Pennsylvania", "major", []),
        ("NJ", "major", ["UNCONFIRMED"]),
        ("TX", "below", []),
        ("VA", "below", ["THRESHOLD_DEPENDS_ON_PLACE"]),
    ],
)
def test_the_ozone_transport_region(local, state, status, said):
    result = potential(local, {"VOC": 50}, state=state)
    assert (statuses(result), codes(result.findings)) == ({"VOC": status}, ["DEFAULT_THRESHOLDS", *said])


def test_a_pollutant_with_no_threshold_is_named(local):
    assert "NO_THRESHOLD" in codes(potential(local, {"acetone": 100}).findings)
    added = types.FeeSetting(state="TX", first_year=2020, regulated_pollutants=["ACETONE"])
    assert statuses(potential(local, {"acetone": 100}, added)) == {"ACETONE": "major"}


def test_a_year_before_the_rule_has_no_threshold(local):
    result = potential(local, {"VOC": 500}, year=1991)
    assert (statuses(result), codes(result.findings)) == ({}, ["NO_THRESHOLD"])
