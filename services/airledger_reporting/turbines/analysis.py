"""The analysis report: settings, summary, charts, episodes and hours."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from airledger_api.calculation.v1 import turbine_pb2 as api
from airledger_core.arrays import column_sets
from airledger_core.records.schema import optional
from airledger_core.rounding import fixed, significant
from airledger_core.turbines import hours
from airledger_reporting.document import Block, Cell, Column, Facts, Heading, Paragraph, Row, Table
from airledger_reporting.turbines.chart import chart
from airledger_reporting.turbines.unit import (
    EVENT_KINDS,
    NO_DATA,
    TITLES,
    Unit,
    episode_table,
    excess_cell,
    places_of,
    units_name,
)

_STATUS: dict[int, str] = {
    api.HOUR_STATUS_VALID: "Valid",
    api.HOUR_STATUS_DOWNTIME: "Downtime",
    api.HOUR_STATUS_INVALID: "Invalid",
    api.HOUR_STATUS_INVALID_FOR_PERMIT: "Valid(N)-Invalid(P)",
    api.HOUR_STATUS_INVALID_FOR_NSPS: "Invalid(N)-Valid(P)",
}
_UNTESTED = "U"
_OF_EXCESS = ("excess_hours", "excess_pct", "excess_duration", "excess_duration_pct", "episode_count")
_COUNTS_NOTE = (
    "These percents divide a count of hours by the summed operating time, as EPA's turbine tool does. "
    "They can pass 100. Those of 40 CFR 60.7 are in the excess emissions report."
)
Filters = tuple[str, str]
"""The labels of an `ExcessFilter` and a `StatusFilter`."""


def _cells(frame: column_sets.Frame, name: str) -> list[Any]:
    if name not in frame:
        return [None] * column_sets.length(frame)
    return [value if math.isfinite(value) else None for value in frame[name].tolist()]


def _hourly_cells(frame: column_sets.Frame) -> dict[str, list[Any]]:
    """Returns every hourly column under its name in the CSV file."""
    numbers = [name for name, dtype in column_sets.dtypes(api.HourlyResults.DESCRIPTOR).items() if dtype == "<f8"]
    fuel = frame.get("fuel")
    return {
        "date": (frame["hour"] // 24).astype("datetime64[D]").astype(str).tolist(),
        "hour": (frame["hour"] % 24).tolist(),
        "excess": [hours.EXCESS_LABELS[mark] for mark in hours.marks(frame).tolist()],
        "status": [_STATUS.get(code, "") for code in frame["status"].tolist()],
        "reason": [code or "" for code in frame["reason"].tolist()],
        **{name: _cells(frame, name) for name in numbers},
        "fuel": [fuel.values[code] for code in fuel.codes.tolist()] if fuel else [""] * column_sets.length(frame),
        "event": [EVENT_KINDS.get(code, "") for code in frame["event"].tolist()],
    }


def hourly_rows(units: Sequence[Unit], filters: Filters) -> Iterator[Sequence[Cell]]:
    """Yields the hourly CSV file's heading and rows, unrounded."""
    empty = {name: np.zeros(0, np.int32) for name in ("hour", "excess", "status", "reason", "event")}
    yield ["oris", "unit", *_hourly_cells(empty)]
    for unit in units:
        for cells in zip(*_hourly_cells(hours.filtered(unit.frame or empty, *filters)).values(), strict=True):
            yield [unit.result.oris, unit.result.unit, *cells]


def summary_rows(units: Sequence[Unit], left_out: Sequence[api.LeftOutUnit]) -> Iterator[Sequence[Cell]]:
    """Yields the summary CSV file's heading, and a row for each unit with its settings, or with why it was left out."""

    def plain(descriptor: Any) -> list[Any]:
        return [
            field for field in descriptor.fields if not (field.is_repeated or field.message_type or field.enum_type)
        ]

    def value(message: Any, field: Any) -> Any:
        if field.name in _OF_EXCESS and hours.is_untested(message):
            return None
        return None if field.has_presence and not message.HasField(field.name) else getattr(message, field.name)

    general = [field for field in plain(api.TurbineResult.DESCRIPTOR) if not field.name.startswith(tuple(TITLES))]
    each = plain(api.LimitSummary.DESCRIPTOR)
    heading = [*(field.name for field in general), *(f"{test}_{field.name}" for test in TITLES for field in each)]
    yield [*heading, "left_out"]
    for unit in units:
        tests = [value(unit.tests[test], field) if test in unit.tests else None for test in TITLES for field in each]
        yield [*(value(unit.result, field) for field in general), *tests, None]
    for omitted in left_out:
        yield [omitted.oris, omitted.unit, *[None] * (len(heading) - 2), omitted.cause.message]


def _hourly_table(unit: Unit, filters: Filters) -> Iterator[Block]:
    frame = hours.filtered(unit.frame, *filters)
    cells = _hourly_cells(frame)
    cells["status"] = [
        f"{status} {reason}".strip() for status, reason in zip(cells["status"], cells["reason"], strict=True)
    ]
    columns = {"date": Column("Date"), "hour": Column("Hour", 0), "operating_time": Column("Op. time", 2)}
    columns |= {"excess": Column("Excess"), "status": Column("Data status")}
    measured = {"nox_ppm": Column("NOx ppm", 1), "o2_pct": Column("O2 %", 1)}
    columns |= {name: column for name, column in measured.items() if any(cell is not None for cell in cells[name])}
    for test, summary in unit.tests.items():
        for part, word in (("value", "hourly"), ("average", "average"), ("limit", "limit")):
            places = places_of(summary)
            # A limit is not rounded, so it shows a further place where it has one.
            places += part == "limit" and not np.allclose(frame[f"{test}_limit"].round(places), frame[f"{test}_limit"])
            columns[f"{test}_{part}"] = Column(f"{TITLES[test]} {word} ({units_name(summary)})", places)
    columns |= {name: Column(name.title()) for name in ("fuel", "event") if any(cells[name])}
    rows = [
        Row(row, "" if row[3] in ("C", _UNTESTED) else "alert")
        for row in zip(*(cells[name] for name in columns), strict=True)
    ]
    chosen = ", ".join(f"{what}: {label}" for what, label in zip(("excess", "status"), filters, strict=True) if label)
    yield Heading(f"Operating hours of unit {unit.result.unit}" + f" ({chosen})" * bool(chosen), 2)
    codes = [f"Invalid {code}: {hours.REASONS.get(code)}." for code in sorted(set(cells["reason"]) - {""})]
    key = "N is above the NSPS limit, P above the permit limit, NP above both, and C above neither."
    key += " U is above neither, but had no average to test against one limit or both."
    yield Paragraph(" ".join([key, *codes]), is_note=True)
    yield Table(list(columns.values()), rows, if_empty="No hour passes the filter.")


def overview(units: Sequence[Unit]) -> Table:
    counts = ["Operating hours", "Downtime hours", "Invalid hours"]
    counts += [f"{title} {kind} hours" for title in TITLES.values() for kind in ("excess", "untested")]
    columns = [Column("ORIS"), Column("Unit"), Column("Operating time (hr)", 2), *(Column(name, 0) for name in counts)]
    rows = []
    for unit in units:
        result = unit.result
        cells: list[Cell] = [result.oris, result.unit, result.operating_time, result.operating_hours]
        cells += [NO_DATA] * 2 if unit.has_no_data else [result.downtime_hours, result.invalid_hours]
        for test in TITLES:
            cells.append(excess_cell(getattr(result, test), optional(result, f"{test}_excess_hours")))
            cells.append(optional(result, f"{test}_untested_hours"))
        cells.append(optional(result, "nox_tons"))
        rows.append(Row(cells, "alert" if result.nsps_excess_hours or result.permit_excess_hours else ""))
    return Table([*columns, Column("NOx (tons)", 3)], rows, name="Units")


def _tests_table(unit: Unit) -> Table:
    columns = [Column("Test"), Column("Limit"), Column("Averaging"), Column("Highest average", numeric=True)]
    columns += [
        Column("Hours tested", 0),
        Column("Hours not tested", 0),
        Column("Excess hours", 0),
        Column("Count as % of operating time", 1),
        Column("Episodes", 0),
    ]
    rows = []
    for name, test in unit.tests.items():
        highest = fixed(test.highest_average, places_of(test)) if test.averaged_hours else None
        cells: list[Cell] = [
            TITLES[name],
            test.limit,
            test.averaging,
            highest,
            test.averaged_hours,
            test.untested_hours,
        ]
        figures = (test.excess_hours, optional(test, "excess_pct"), test.episode_count)
        cells += [excess_cell(test, figure) for figure in figures]
        rows.append(Row(cells, "alert" if test.excess_hours else ""))
    return Table(columns, rows, name="Tests", if_empty="No limit was given, so no hour was tested.")


def derivation(unit: Unit) -> Iterator[Block]:
    for step in unit.result.trace.steps:
        amount = f"{significant(step.value, 7)} {step.unit}".strip() if step.HasField("value") else ""
        arithmetic = " = ".join(filter(None, [step.expression, amount]))
        yield Paragraph(f"{step.label}: {arithmetic + '. ' if arithmetic else ''}{step.note}", is_note=True)


def unit_blocks(unit: Unit, filters: Filters | None, on_new_page: bool) -> Iterator[Block]:
    """With no `filters`, the hours are left out."""
    result = unit.result
    share = (
        f" (that count is {fixed(result.downtime_pct, 1)}% of operating time)"
        if result.HasField("downtime_pct")
        else ""
    )
    more = f" and {len(result.sources) - 2} more" if len(result.sources) > 2 else ""
    yield Heading(unit.title, on_new_page=on_new_page)
    yield Facts(
        [
            ("Period", unit.period),
            ("Operating time", f"{fixed(result.operating_time)} hours, in {result.operating_hours:,} operating hours"),
            ("NOx mass", f"{fixed(result.nox_tons, 3)} tons" if result.HasField("nox_tons") else "Unknown"),
            ("Monitor downtime", NO_DATA if unit.has_no_data else f"{result.downtime_hours:,} hours{share}"),
            ("Invalid data", NO_DATA if unit.has_no_data else f"{result.invalid_hours:,} hours"),
            ("Files", ", ".join(result.sources[:2]) + more),
        ]
    )
    yield _tests_table(unit)
    yield Paragraph(_COUNTS_NOTE, is_note=True)
    yield from derivation(unit)
    if unit.frame:
        yield from (chart(unit, test) for test in unit.tests)
    for test in unit.tests:
        yield Heading(f"{TITLES[test]} excess episodes", 2)
        yield episode_table(unit, test, is_outage=False)
    if unit.frame and filters is not None:
        yield from _hourly_table(unit, filters)
