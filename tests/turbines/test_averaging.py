"""Averages, against the guide's tables and an independent version in exact fractions."""

from datetime import datetime, timedelta
from fractions import Fraction
from math import floor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.helpers import codes
from support.turbines import listed, row, series, table

PERIODS = (1, 2, 3, 4, 6, 8, 12, 24)
METHODS = ("block", "rolling-valid", "rolling-operating")


def permit(ledger, file, limit=9, **limits):
    return ledger.analyze_turbines(file, limits={"permit_limit": limit, **limits}, hourly=True)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("rolling-valid", [None, None, 2, 2, None, 3.5, 3.5, 2.5, None, None, 3, None, None]),
        # The guide prints 2.0 and 3.0 in hours 07 and 08, against its own method column.
        ("rolling-operating", [None, 2, 2, 2, 2, 5, 3.5, 2.5, 3, None, 3, 3, None]),
    ],
)
def test_table_5(ledger, method, expected):
    values = [2, "", 2, 2, "down", 5, 2, 3, "", "down", 3, "", "down"]
    file = table(row(n, 99, modc=11) if ppm == "down" else row(n, ppm) for n, ppm in enumerate(values, 1))
    run = permit(ledger, file, period_hours=2, method=method)
    assert listed(run.hours()["permit_average"]) == expected
    assert (run.units[0].downtime_hours, run.units[0].invalid_hours) == (3, 3)


TABLE_4 = {
    2: "0-1 2-3 4-5 6-7 8-9 10-11 12-13 14-15 16-17 18-19 20-21 22-23",
    3: "0-2 3-5 6-8 9-11 12-14 15-17 18-20 21-23",
    4: "0-3 4-7 8-11 12-15 16-19 20-23",
    6: "0-5 6-11 12-17 18-23",
    8: "0-7 8-15 16-23",
    12: "0-11 12-23",
    24: "0-23",
}


@pytest.mark.parametrize("period", TABLE_4)
def test_table_4(local, period):
    blocks = [[int(end) for end in block.split("-")] for block in TABLE_4[period].split()]
    run = permit(local, series(*range(1, 25)), period_hours=period, method="block")
    assert listed(run.hours()["permit_average"]) == [(a + b) / 2 + 1 for a, b in blocks for _ in range(a, b + 1)]


def by_loop(hours, method, period):
    """Takes each operating hour's time, and its value or None."""
    averages = []
    for n, (moment, value) in enumerate(hours):
        if method == "block":
            chosen = [v for m, v in hours if m.date() == moment.date() and m.hour // period == moment.hour // period]
        elif method == "rolling-operating":
            chosen = [v for _, v in hours[n + 1 - period : n + 1]] if n + 1 >= period else []
        else:
            chosen = [v for _, v in hours[: n + 1] if v is not None][-period:]
            chosen = chosen if value is not None and len(chosen) == period else []
        chosen = [v for v in chosen if v is not None]
        averages.append(sum(chosen) / len(chosen) if chosen else None)
    return averages


HOUR = st.tuples(
    st.sampled_from([1, 1, 1, 1, 2, 7, 30]),
    st.sampled_from(["1", "1", "1", "0.25", "0"]),
    st.integers(0, 12).map(lambda n: f"{n and 8.4 + n / 10:.1f}"),
    st.sampled_from(["15", "15", "15", "14.2", "19.7", "20.9"]),
    st.sampled_from([1, 1, 1, 1, 2, 6, 40]),
)


@settings(max_examples=20)
@given(st.lists(HOUR, min_size=30, max_size=70), st.sampled_from([(2024, 3, 30), (2024, 12, 30)]), st.randoms())
def test_every_method_and_period_agrees_with_a_plain_loop(local, steps, day, random):
    cases = {f"{method}{period}": (method, period) for method in METHODS for period in PERIODS}
    rows, hours, clock, start = [], [], 0, datetime(*day)
    for step, time, ppm, o2, modc in steps:
        clock += step
        rows += [row(clock, ppm, time=time, o2=o2, modc=modc, unit=unit, start=start) for unit in cases]
        if time != "0":
            is_valid = modc in (1, 2) and ppm != "0.0" and o2 != "20.9"
            value = Fraction(ppm) * Fraction("5.9") / (Fraction("20.9") - Fraction(o2)) if is_valid else None
            hours.append((start + timedelta(hours=clock), value))
    rows = rows[1::2][::-1] + rows[::2] if random.random() < 0.7 else rows
    own = {unit: {"method": method, "period_hours": period} for unit, (method, period) in cases.items()}
    files = table(rows[:100], "a.csv"), table(rows[100:], "b.csv")
    run = local.analyze_turbines(*files, limits={"permit_limit": 9, "nsps_limit": 9}, unit_limits=own, hourly=True)
    for result in run.units:
        for test, case in (("permit", cases[result.unit]), ("nsps", ("rolling-operating", 4))):
            expected = by_loop(hours, *case)
            excess = sum(floor(10 * mean + Fraction(1, 2)) > 90 for mean in expected if mean is not None)
            assert getattr(result, f"{test}_excess_hours") == excess
            assert listed(run.hours(result.unit)[f"{test}_average"]) == pytest.approx(expected)
        assert result.operating_time == sum(float(step[1]) for step in steps)


@pytest.mark.parametrize(("values", "excess"), [((9.0, 9.1), 1), ((9.0, 9.09), 0), ((1.1, 17.0), 1), ((9, 9), 0)])
def test_an_average_is_rounded_half_up_before_it_is_compared(local, values, excess):
    assert permit(local, series(*values), period_hours=2).units[0].permit_excess_hours == excess


def test_a_downtime_hour_can_be_excess(local):
    file = table([*(row(n, 30) for n in range(3)), row(3, 1, modc=12)])
    hours = local.analyze_turbines(file, limits={"nsps_limit": 25, "permit_limit": 25}).hours()
    assert list(zip(hours["excess"], hours["status"], strict=True))[2:] == [("P", "valid"), ("N", "downtime")]


def test_kkkk_needs_three_valid_hours_and_blends_its_limits(local):
    fuels, values = ["PNG", "PNG", "PNG", "DSL/PNG", "PNG", "PNG"], [30, 30, 30, 70, "", ""]
    file = table(row(n, ppm, fuel=fuel) for n, (ppm, fuel) in enumerate(zip(values, fuels, strict=True)))
    limits = {"subpart": "kkkk-4-hour", "nsps_limit": 25, "nsps_fuel_limits": {"dsl": 74}}
    hours = local.analyze_turbines(file, limits=limits).hours()
    assert listed(hours["nsps_average"])[3:] == [40, pytest.approx(130 / 3), None]
    assert listed(hours["nsps_limit"])[3:] == [37.25] * 3
    assert hours["excess"].tolist() == ["U", "U", "U", "N", "N", "U"]


def test_kkkk_30_operating_days_need_75_percent(local):
    """It runs four hours on every other day. One is always down; on the last day, two are."""
    rows = [
        row(48 * day + hour, 10 + day, modc=6 if hour < 1 + (day == 31) else 1)
        for day in range(32)
        for hour in range(4)
    ]
    run = local.analyze_turbines(table(rows), limits={"subpart": "kkkk-30-day", "nsps_limit": 25})
    assert listed(run.hours()["nsps_average"]) == [None] * 116 + [24.5] * 4 + [25.5] * 4 + [None] * 4
    assert run.units[0].nsps_excess_hours == 4


def test_kkkk_output_limit_with_part_load(local):
    columns = {"unit": "A", "date": ["2025-01-01"] * 4, "hour": range(4), "operating_time": 1, "heat_input": 1000}
    columns |= {"nox_lb_per_mmbtu": 0.1, "load_mw": [50, 100, 100, 0]}
    limits = {"subpart": "kkkk-4-hour", "nsps_units": "lb/MWh", "nsps_limit": 1.2}
    hours = local.analyze_turbine_hours(
        columns, limits=limits | {"part_load_limit": 4.7, "part_load_below_mw": 75}
    ).hours()
    assert (listed(hours["nsps_value"]), hours["reason"][3], hours["nsps_limit"][3]) == ([2, 1, 1, None], 11, 2.95)


def test_hours_before_the_period_feed_its_averages(local):
    file = table([row(21, 40), row(22, 40), row(23, 40), row(24, 4), row(48, 99)])
    run = local.analyze_turbines(file, limits={"nsps_limit": 30}, first_date="2025-01-02", last_date="2025-01-02")
    assert (run.units[0].operating_hours, listed(run.hours()["nsps_average"])) == (1, [31])
    assert codes(run.findings) == ["DATA_GAP"]
