"""Permit limits, rolling totals and potential to emit."""

import pytest
from hypothesis import given, strategies

from airledger import types
from airledger.errors import InvalidInputError, NotFoundError
from support.helpers import codes, csv_file


def emission(pollutant, tons=None, source="A", **fields):
    return types.Emission(source_id=source, point_id="S", pollutant_id=pollutant, reported_tons=tons, **fields)


def statuses(result):
    return {row.key + "*" * row.is_category: row.long_term.status for row in result.points}


@pytest.mark.parametrize(
    ("suppress", "toluene", "expected", "count"),
    [
        (False, 1, ("exceeded", "within"), 1),
        (True, 1, ("suppressed", "within"), 0),
        (True, 3, ("suppressed", "exceeded"), 1),
    ],
)
def test_the_rule_for_speciated_chemicals(ledger, suppress, toluene, expected, count):
    shared = {"convention": "itemised", "permit_number": "7"}
    records = [
        emission("VOC", 8, allowable_tons=10, **shared),
        emission("toluene", toluene, allowable_tons=0, suppress_exceedance=suppress, **shared),
    ]
    result = ledger.unstored(records).permit_compliance("7")
    found = statuses(result)
    assert (found["TOLUENE"], found["VOC*"], found["VOC"], found["HAP*"]) == (*expected, "within", None)
    assert result.exceeded_count == count
    assert result.categories[0].long_term.headroom == 2 - toluene


def test_species_inside_a_total_are_not_added_again(local):
    records = [emission("VOC", 9, allowable_tons=10), emission("benzene", 2, allowable_tons=3)]
    (voc,) = local.unstored(records).permit_compliance(permitted_only=True).categories
    assert (voc.long_term.actual, voc.long_term.allowable) == (9, 10)


def test_one_sources_headroom_hides_no_others_excess(local):
    records = [emission("CO", 6, allowable_tons=5), emission("CO", 1, "B", allowable_tons=5), emission("CO", 50, "C")]
    result = local.unstored(records).permit_compliance()
    assert (result.points[0].long_term.actual, result.points[0].uncovered_tons, result.exceeded_count) == (7, 50, 1)
    assert "from A at S is 6 tons" in result.findings[0].message


def test_short_term_equal_and_unknown(local):
    records = [
        emission("CO", 0.1 + 0.2, allowable_tons=0.3, max_lb_per_hr=4.1, allowable_lb_per_hr=4),
        emission("NOX", allowable_tons=5, allowable_lb_per_hr=1),
    ]
    inventory = local.unstored(records)
    co, nox, *_ = inventory.permit_compliance().points
    assert (co.long_term.status, co.long_term.headroom, co.short_term.status) == ("within", 0, "exceeded")
    assert (nox.long_term.status, nox.long_term.headroom, nox.short_term.status) == ("unknown", None, "unknown")
    assert {"PERMIT_EXCEEDED", "LIMIT_NOT_TESTED"} <= set(codes(inventory.check().findings, "warning"))
    with pytest.raises(NotFoundError):
        inventory.permit_compliance("mistyped")


def test_caps(local):
    records = [
        types.Inventory(year=2025),
        *(emission("benzene", 6), emission("benzene", 5, "B"), emission("hexane", 9), emission("methane", 4)),
        types.PermitLimit(limit_id="1", pollutant_id="each-hap", allowable_tons=10),
        types.PermitLimit(limit_id="2", pollutant_id="HAP", allowable_tons=25, source_id="A", group_source_ids=["B"]),
        types.PermitLimit(limit_id="3", pollutant_id="CO2e", allowable_tons=100),
        types.PermitLimit(limit_id="4", pollutant_id="NOX", allowable_tons=1),
        types.PermitLimit(limit_id="5", allowable_tons=1),
    ]
    result = local.unstored(records).permit_compliance()
    assert [(row.key, row.long_term.headroom) for row in result.limits] == [
        *(("BENZENE", -1), ("HEXANE", 1), ("HAP", 5), ("CO2E", -12), ("NOX", None))
    ]
    assert codes(result.findings) == ["LIMIT_COVERS_NOTHING", "BAD_PERMIT_LIMIT", "PERMIT_EXCEEDED", "PERMIT_EXCEEDED"]


def boiler(year, factor, months=(), throughput=None, **fields):
    key = {"source_id": "B", "process_id": "1"}
    return [
        types.Inventory(year=year),
        types.Source(source_id="B"),
        types.Process(**key, activity={"throughput": throughput, "throughput_unit": "MMscf"}),
        types.Emission(**key, pollutant_id="NOX", factor={"value": factor, "unit": "lb/MMscf"}, **fields),
        *(
            types.MonthlyActivity(**key, year=year, month=month, throughput=amount)
            for month, amount in enumerate(months, 1)
            if amount is not None
        ),
    ]


@given(
    strategies.lists(strategies.integers(0, 40), min_size=13, max_size=24),
    strategies.sets(strategies.integers(0, 11), max_size=1),
)
def test_rolling_totals_match_a_plain_loop(local, amounts, gaps):
    amounts = [None if n in gaps else amount for n, amount in enumerate(amounts)]
    previous = local.unstored(boiler(2024, 1000, amounts[:12]))
    (series,) = (
        local.unstored(boiler(2025, 500, amounts[12:], allowable_tons=90)).rolling_totals(previous=previous).limits
    )
    assert len(series.months) == len(amounts) - 12
    for last, month in enumerate(series.months, 12):
        total, complete = 0, True
        for n in range(last - 11, last + 1):
            complete = complete and amounts[n] is not None
            total += (amounts[n] or 0) * (0.5 if n < 12 else 0.25)
        assert month.total.status == ("exceeded" if total > 90 else "within" if complete else "unknown")
        assert (month.total.known, month.total.headroom) == (total, 90 - total if complete else None)


def test_monthly_table_across_stored_years(ledger, site):
    limit = types.PermitLimit(
        limit_id="fuel", source_id="B", process_id="1", allowable_throughput=150_000, throughput_unit="Mcf"
    )
    ledger.inventory(site, 2024).write(boiler(2024, 200, throughput=120)[1:])
    inventory = ledger.inventory(site, 2025)
    inventory.write([*boiler(2025, 100, throughput=70, allowable_tons=12)[1:], limit])
    rows = [f"2024-{month:02},B,10," for month in range(1, 13)] + ["Jan-25,B,50000,Mcf", "45716,B,20,"]
    ledger.import_file(csv_file("month,source,throughput,unit", *rows), site=site)
    result = inventory.rolling_totals(include_trace=True)
    fuel, nox = result.limits
    assert [month.total.headroom for month in fuel.months] == [-10_000, -20_000]
    assert [month.total.actual for month in nox.months] == [13.5, 13.5]
    assert nox.months[0].trace.steps[0].label == "2024-02"
    found = codes(inventory.check().findings)
    assert found.count("ROLLING_TOTAL_EXCEEDED") == 2 and "PERMIT_EXCEEDED" not in found


def test_bad_monthly_rows_are_all_named(local, site):
    local.inventory(site, 2025).write(boiler(2025, 100)[1:])
    rows = ("2025-13,B,1", "2025-01,X,1", "2025-02,B,", "2025-03,B,1", "3/31/2025,B,2", "2023-01,B,1", "junk 2025,B,1")
    with pytest.raises(InvalidInputError) as refusal:
        local.import_file(csv_file("month,source,throughput", *rows), site=site)
    errors = [finding for finding in refusal.value.findings if finding.severity == "error"]
    assert [finding.location.row for finding in errors] == [2, 3, 4, 6, 7, 8]


def test_reported_totals_are_shared_out_and_measured_months_go_first(local):
    key = {"source_id": "B", "process_id": "1", "year": 2025}
    measured = types.MonthlyEmission(**key, pollutant_id="NOx", month=2, tons=7)
    result = local.unstored([*boiler(2025, 100, [10] * 12, 100, reported_tons=50), measured]).rolling_totals()
    assert [month.amount for month in result.categories[0].months[:3]] == [5, 7, 5]
    assert result.categories[0].months[0].total.actual is None
    assert codes(result.findings) == ["MONTHS_DISAGREE", "REPORTED_MISMATCH"]


def test_a_month_has_its_own_sulfur(local):
    key = {"source_id": "B", "process_id": "1"}
    records = [
        types.Inventory(year=2025),
        types.Process(**key, activity={"throughput_unit": "ton", "sulfur_pct": 1}),
        types.Emission(**key, pollutant_id="SO2", factor={"formula": "40*S", "unit": "lb/ton"}, control_pcts=[50]),
        types.MonthlyActivity(**key, year=2025, month=1, throughput=100),
        types.MonthlyActivity(**key, year=2025, month=2, throughput=100, sulfur_pct=3),
    ]
    assert [month.amount for month in local.unstored(records).rolling_totals().categories[0].months] == [1, 3]


@pytest.mark.parametrize(
    ("capacity", "more", "expected"),
    [
        ({}, [], (438, "major")),
        ({"controls_enforceable": True}, [], (87.6, "below_by_limits")),
        ({"hours_per_year": 1000}, [], (50, "below_by_limits")),
        ({"hours_per_year": 2000}, [], (100, "major")),
        ({"annual_throughput": 1000}, [], (50, "below")),
        ({}, [types.PermitLimit(limit_id="1", pollutant_id="NOX", allowable_tons=99)], (99, "below_by_limits")),
        ({}, [types.PermitLimit(limit_id="1", pollutant_id="NOX", allowable_lb_per_hr=10)], (43.8, "below_by_limits")),
        (
            {},
            [types.PermitLimit(limit_id="1", pollutant_id="NOX", allowable_tons=9, not_enforceable=True)],
            (438, "major"),
        ),
        (
            {},
            [types.PermitLimit(limit_id="1", source_id="B", allowable_throughput=800, throughput_unit="MMscf")],
            (40, "below_by_limits"),
        ),
        ({"controls_enforceable": True}, [types.MajorSourceThreshold(pollutant_id="NOx", tons=25)], (87.6, "major")),
        ({"controls_enforceable": True}, [emission("NOX", 1)], (None, "unknown")),
        ({}, [emission("NOX", 1)], (None, "major")),
        ({"controls_enforceable": True}, [emission("NOX", 1, allowable_tons=2)], (89.6, "below_by_limits")),
    ],
)
def test_potential_to_emit(local, capacity, more, expected):
    design = types.ProcessCapacity(source_id="B", process_id="1", hourly_throughput=1, **capacity)
    records = [*boiler(2025, 100, throughput=500, control_pcts=[80]), design, *more]
    (row,) = local.unstored(records).potential_to_emit(include_trace=True).rows
    assert (row.potential_tons, row.status) == (pytest.approx(expected[0]), expected[1])
    assert row.trace.steps[-2].value == row.potential_tons


def test_design_capacity_and_a_given_threshold(ledger):
    key = {"source_id": "B", "process_id": "1"}
    activity = {"throughput": 438, "throughput_unit": "MMscf", "heat_content": 1000, "heat_content_unit": "Btu/scf"}
    records = [
        types.Source(source_id="B", combustion={"design_capacity_mmbtu_per_hr": 100}),
        types.Process(**key, activity=activity),
        types.Emission(**key, pollutant_id="VOC", reported_tons=12),
        types.Emission(**key, pollutant_id="hexane", speciation={"total_pollutant_id": "VOC", "weight_pct": 50}),
    ]
    rows = ledger.unstored(records).potential_to_emit({"VOC": 20}).rows
    assert [(r.key, round(r.potential_tons, 9), r.status) for r in rows] == [
        *(("VOC", 24, "major"), ("HAP", 12, "below"), ("HEXANE", 12, "major"))
    ]


def dual_fuel(*more):
    """A 10 MMBtu/hr boiler: 87,600 MMBtu a year, at 0.1 lb of NOx on gas and 0.2 on oil."""
    records = [types.Source(source_id="B", combustion={"design_capacity_mmbtu_per_hr": 10}), *more]
    for fuel, factor in (("gas", 0.1), ("oil", 0.2)):
        key = {"source_id": "B", "process_id": fuel}
        records.append(types.Process(**key, activity={"throughput": 10, "throughput_unit": "MMBtu"}))
        records.append(types.Emission(**key, pollutant_id="NOX", factor={"value": factor, "unit": "lb/MMBtu"}))
    return records


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        (None, 87_600 * 0.2 / 2000),
        ({"process_id": "oil", "allowable_throughput": 20_000}, (20_000 * 0.2 + 67_600 * 0.1) / 2000),
        ({"allowable_throughput": 20_000}, 20_000 * 0.2 / 2000),
        ({"process_id": "oil", "pollutant_id": "NOX", "allowable_tons": 1}, 1 + 87_600 * 0.1 / 2000),
    ],
)
def test_fuels_share_one_capacity(local, limit, expected):
    limits = [types.PermitLimit(limit_id="1", source_id="B", throughput_unit="MMBtu", **limit)] if limit else []
    (row,) = local.unstored(dual_fuel(*limits)).potential_to_emit().rows
    assert (row.potential_tons, row.unrestricted_tons) == pytest.approx((expected, 8.76))


def test_a_limit_on_a_total_holds_its_species(local):
    key = {"source_id": "B", "process_id": "1"}
    records = [
        types.Process(**key, activity={"throughput": 876, "throughput_unit": "ton"}),
        types.ProcessCapacity(**key, hourly_throughput=1),
        types.Emission(**key, pollutant_id="VOC", reported_tons=12, allowable_tons=40),
        types.Emission(**key, pollutant_id="hexane", speciation={"total_pollutant_id": "VOC", "weight_pct": 20}),
        types.Emission(**key, pollutant_id="toluene", speciation={"total_pollutant_id": "VOC", "weight_pct": 5}),
    ]
    rows = local.unstored(records).potential_to_emit().rows
    assert {r.key: r.potential_tons for r in rows} == pytest.approx({"VOC": 40, "HAP": 10, "HEXANE": 8, "TOLUENE": 2})
    assert [r.status for r in rows] == ["below_by_limits"] * 3 + ["below"]


@pytest.mark.parametrize(("control", "enforceable", "expected"), [(90, False, 200), (90, True, 20), (100, False, None)])
def test_a_measured_total_does_not_bring_its_control_along(local, control, enforceable, expected):
    key = {"source_id": "B", "process_id": "1"}
    records = [
        types.Process(**key, activity={"throughput": 4380, "throughput_unit": "ton"}),
        types.ProcessCapacity(**key, hourly_throughput=1, controls_enforceable=enforceable),
        types.Emission(**key, pollutant_id="NOX", reported_tons=10, control_pcts=[control]),
    ]
    assert local.unstored(records).potential_to_emit(include_trace=True).rows[0].potential_tons == pytest.approx(
        expected
    )


def test_a_new_source_has_its_earlier_months_in_this_inventory(local):
    previous = local.unstored(
        [r.replace(source_id="Old") for r in boiler(2024, 100, [1] * 12)[1:]] + [types.Inventory(year=2024)]
    )
    idle = boiler(2024, 100, [0] * 12)[4:]
    result = local.unstored([*boiler(2025, 100, [40], allowable_tons=5), *idle]).rolling_totals(previous=previous)
    assert (result.limits[0].months[0].total.actual, codes(result.findings)) == (2, ["EARLIER_MONTHS_TWICE"])
    assert result.categories[0].months[0].total.actual == pytest.approx(2 + 11 * 0.05)


def test_command_line(cli, tmp_path):
    (tmp_path / "a.csv").write_text("site,year,source,pollutant,tons\nS,2025,B,NOx,12\n")
    cli("import", "a.csv")
    cli("permits", "limit", "S", 2025, "SC-1", "--pollutant", "NOx", "--tons", 10)
    assert "EXCEEDED" in cli("permits", "status", "S", 2025, exit_code=1).stdout
