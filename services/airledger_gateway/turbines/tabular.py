"""The plain hourly table, and CAMPD's hourly download under either of its headers."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from airledger_core.arrays import column_sets
from airledger_core.arrays.column_sets import Frame
from airledger_core.arrays.columns import Texts
from airledger_core.findings import quoted
from airledger_core.turbines import hours
from airledger_core.turbines.fleet import Piece
from airledger_gateway.tables import numbers
from airledger_gateway.tables.blocks import Block, Read
from airledger_gateway.tables.bulk import Kind
from airledger_gateway.tables.layout import Column, Layout, fold
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_NO_DATE, _NO_HOUR = np.iinfo(np.int32).min, -1
_LARGEST = 1e9
_CLOCK = re.compile(r"(\d\d?):00(?::00)?\s*([ap]m)?", re.IGNORECASE | re.ASCII)

PLAIN = Layout(
    "plain hourly",
    [
        Column("unit", ("unit id", "turbine"), required=True),
        Column("date", ("op date",), required=True),
        Column("hour", ("op hour",), required=True, small=True),
        Column("operating_time", ("op time",), numeric=True, required=True),
        Column("nox_ppm", ("nox ppmvd",), numeric=True),
        Column("o2_pct", ("o2",), numeric=True, percent=True),
        Column("nox_lb_per_mmbtu", ("nox lb/mmbtu",), numeric=True),
        Column("heat_input", ("heat input mmbtu/hr", "heat_input_mmbtu_per_hr"), numeric=True),
        Column("fuel", ("fuel code",)),
        Column("modc", small=True),
        Column("oris", ("oris code",)),
        Column("load_mw", numeric=True),
        Column("nsps_limit", numeric=True),
    ],
    sheet_names=("hourly", "hours"),
    least_headings=3,
)


class _CampdLayout(Layout):
    def column_for(self, heading: str) -> Column | None:
        """`unit_id` is a database key, which only its underscore tells from the unit's name."""
        return None if heading.strip().lower() == "unit_id" else super().column_for(heading)


_INDICATOR = Column("rate_indicator", ("NOX_RATE_MEASURE_FLG", "NOx Rate Measure Indicator"), required=True)
CAMPD = _CampdLayout(
    "CAMPD hourly",
    [
        Column("oris", ("ORISPL_CODE", "Facility ID"), required=True),
        Column("unit", ("UNITID",), required=True),
        Column("date", ("OP_DATE",), required=True),
        Column("hour", ("OP_HOUR",), required=True, small=True),
        Column("operating_time", ("OP_TIME",), numeric=True, required=True),
        Column("nox_lb_per_mmbtu", ("NOX_RATE", "NOx Rate (lbs/mmBtu)"), numeric=True, required=True),
        _INDICATOR,
        Column("heat_input", ("Heat Input (mmBtu)",), numeric=True),
        Column("reported_nox_lb", ("NOX_MASS", "NOx Mass (lbs)"), numeric=True),
        Column("load_mw", ("GLOAD", "GLOAD (MW)", "Gross Load (MW)"), numeric=True),
        Column("facility", ("Facility Name",)),
        Column("state"),
        Column("unit_type"),
        Column("stacks", ("Associated Stacks",)),
        Column("fuel", ("Primary Fuel Type",)),
    ],
    note_unknown_columns=False,
)
_CAMPD_FUELS = {
    "pipelinenaturalgas": "PNG",
    "naturalgas": "NNG",
    "dieseloil": "DSL",
    "residualoil": "OIL",
    "otheroil": "OOL",
}


def _stamps(table: Table, column: str) -> list[int]:
    return [_NO_DATE if moment is None else hours.number_of(moment) for moment in table.dates(column)]


def _hours(table: Table, column: str) -> list[int]:
    def read(cell: str) -> int:
        if clock := _CLOCK.fullmatch(cell.strip()):
            hour = float(int(clock[1]) % 12 + 12 * (clock[2].lower() == "pm") if clock[2] else clock[1])
        else:
            hour = float(table.number_text(column, cell) or _NO_HOUR)
        if hour not in range(24):
            fix = "Give the hour that begins, from 0 to 23. If the file counts from 1 to 24, subtract one from each."
            raise numbers.NumberError("BAD_HOUR", f"{quoted(cell)} is not an hour of the day.", fix)
        return int(hour)

    return [_NO_HOUR if hour is None else hour for hour in table.convert(column, read)]


def _modcs(table: Table, column: str) -> list[int]:
    return [hours.MEASURED_UNCODED if code is None else hours.modc_of(code) for code in table.integers(column)]


def _indicators(table: Table, column: str) -> list[int]:
    measured = dict.fromkeys(("measured", "calculated", "calc"), hours.MEASURED_UNCODED)
    words = map(fold, table.texts(column))
    return [hours.SUBSTITUTE_UNCODED if "sub" in word else measured.get(word, hours.OTHER_MODC) for word in words]


def _fuels(table: Table, column: str) -> list[str]:
    texts = table.texts(column)
    codes = {text: "" if text.lower() in numbers.BLANKS else hours.fuels_of(text) for text in set(texts)}
    return [codes[text] for text in texts]


def _primary_fuels(table: Table, column: str) -> list[str]:
    return ["+".join(_CAMPD_FUELS.get(fold(fuel), fuel) for fuel in text.split("+")) for text in _fuels(table, column)]


def _oris_codes(table: Table, column: str) -> list[str]:
    return [hours.oris_of(text) for text in table.texts(column)]


def _clock(block: Block) -> Any:
    stamps, codes = block.coded("date", _stamps)
    stamp, hour = np.array(stamps, np.int32), block.mapped("hour", _hours, np.int32)
    is_dated = stamp != _NO_DATE
    if not is_dated.all():
        block.refuse(~is_dated[codes], "date", "MISSING_VALUE", "The date is blank.", "Give the day.")
    block.refuse(hour == _NO_HOUR, "hour", "MISSING_VALUE", "The hour is blank.", "Give it, from 0 to 23.")
    if (time := stamp % 24 * is_dated).any():
        differs = (time[codes] > 0) & (time[codes] != hour)
        block.refuse(differs, "date", "BAD_HOUR", "The date has a time that is not the row's hour.", "Correct one.")
    return (stamp - time).take(codes) + hour


def _common(block: Block, layout: Layout) -> Frame:
    frame = {"hour": _clock(block)}
    for name in (column.name for column in layout.columns if column.numeric and column.name in block):
        values = frame[name] = block.numbers(name)
        least, most = np.fmin.reduce(values), np.fmax.reduce(values)
        if least < 0 and name in ("operating_time", "nsps_limit"):
            block.refuse(values < 0, name, "OUT_OF_RANGE", "The value is negative.", "Correct it.")
        if max(-least, most) > _LARGEST:
            block.refuse(abs(values) > _LARGEST, name, "OUT_OF_RANGE", "The value is too large.", "Correct it.")
    return frame


def _by_unit(block: Block, frame: Frame, described: tuple[str, ...] = ()) -> Iterator[Piece]:
    readers: dict[str, Read[str]] = {"unit": Table.texts, "oris": _oris_codes, **dict.fromkeys(described, Table.texts)}
    about: dict[str, Texts] = {name: block.texts(name, read) for name, read in readers.items() if name in block}
    unit = about["unit"]
    if "" in unit.values:
        block.refuse(unit.codes == unit.values.index(""), "unit", "MISSING_VALUE", "The unit is blank.", "Give its id.")
    keys = about["oris"].codes.astype(np.int64) * len(unit.values) + unit.codes if "oris" in about else unit.codes
    for row, part in column_sets.groups(frame, keys):
        yield {"oris": ""} | {name: texts[row] for name, texts in about.items()}, part


def _idle_where_blank(frame: Frame) -> None:
    """A row with no operating time and no NOx is an idle hour. With NOx it operated, for a time that is unknown."""
    if (blank := np.isnan(frame["operating_time"])).any():
        for name in ("nox_ppm", "nox_lb_per_mmbtu", "heat_input"):
            blank &= np.isnan(frame.get(name, np.nan))
        frame["operating_time"] = np.where(
            blank & (frame.get("modc", 0) % hours.OTHER_MODC == 0), 0, frame["operating_time"]
        )


def _read_plain(block: Block) -> list[Piece]:
    frame = _common(block, PLAIN)
    if "modc" in block:
        frame["modc"] = block.mapped("modc", _modcs, np.uint8)
    if "fuel" in block:
        frame["fuel"] = block.texts("fuel", _fuels)
    _idle_where_blank(frame)
    return list(_by_unit(block, frame))


def _read_campd(block: Block) -> list[Piece]:
    frame = _common(block, CAMPD)
    frame["modc"] = block.mapped(_INDICATOR.name, _indicators, np.uint8)
    _idle_where_blank(frame)
    time = frame["operating_time"]
    if "heat_input" in frame:  # a total for the hour, where the other layouts have a rate
        frame["heat_input"] = frame["heat_input"] / np.where(time > 1e-3, time, np.nan)
    if "fuel" in block:
        frame["fuel"] = block.texts("fuel", _primary_fuels)
    frame["flags"] = np.full(len(time), hours.PPM_FROM_RATE, np.uint8)
    return list(_by_unit(block, frame, ("facility", "state", "unit_type", "stacks")))


def kind_of(upload: Upload) -> Kind[list[Piece]]:
    if upload.has(Layout("", [_INDICATOR], least_headings=1)):
        return Kind(CAMPD, _read_campd, date_order="mdy")
    return Kind(PLAIN, _read_plain)
