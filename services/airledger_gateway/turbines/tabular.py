"""What the readers of hourly tables share: dates, hours, figures, fuels and units."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from airledger_core.arrays import column_sets
from airledger_core.arrays.column_sets import Frame
from airledger_core.arrays.columns import Texts
from airledger_core.findings import quoted
from airledger_core.turbines import fuels, hours
from airledger_core.turbines.fleet import Piece
from airledger_gateway.tables import numbers
from airledger_gateway.tables.blocks import Block, Read
from airledger_gateway.tables.layout import Layout
from airledger_gateway.tables.table import Table

NO_DATE = np.iinfo(np.int32).min
_NO_HOUR = -1
_LARGEST = 1e9
_CLOCK = re.compile(r"(\d\d?):00(?::00)?\s*([ap]m)?", re.IGNORECASE | re.ASCII)


def _stamps(table: Table, column: str) -> list[int]:
    return [NO_DATE if moment is None else hours.number_of(moment) for moment in table.dates(column)]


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


def fuel_codes(table: Table, column: str) -> list[str]:
    texts = table.texts(column)
    codes = {text: "" if text.lower() in numbers.BLANKS else fuels.codes_of(text) for text in set(texts)}
    return [codes[text] for text in texts]


def _oris_codes(table: Table, column: str) -> list[str]:
    return [hours.oris_of(text) for text in table.texts(column)]


def clock(block: Block) -> Any:
    """Returns the clock hours of the columns `date` and `hour`."""
    stamps, codes = block.coded("date", _stamps)
    stamp, hour = np.array(stamps, np.int32), block.mapped("hour", _hours, np.int32)
    is_dated = stamp != NO_DATE
    if not is_dated.all():
        block.refuse(~is_dated[codes], "date", "MISSING_VALUE", "The date is blank.", "Give the day.")
    block.refuse(hour == _NO_HOUR, "hour", "MISSING_VALUE", "The hour is blank.", "Give it, from 0 to 23.")
    if (time := stamp % 24 * is_dated).any():
        differs = (time[codes] > 0) & (time[codes] != hour)
        block.refuse(differs, "date", "BAD_HOUR", "The date has a time that is not the row's hour.", "Correct one.")
    return (stamp - time).take(codes) + hour


def figures(block: Block, layout: Layout) -> Frame:
    """Returns the layout's numeric columns."""
    frame: Frame = {}
    for name in (column.name for column in layout.columns if column.numeric and column.name in block):
        values = frame[name] = block.numbers(name)
        least, most = np.fmin.reduce(values), np.fmax.reduce(values)
        if least < 0 and name in ("operating_time", "nsps_limit"):
            block.refuse(values < 0, name, "OUT_OF_RANGE", "The value is negative.", "Correct it.")
        if max(-least, most) > _LARGEST:
            block.refuse(abs(values) > _LARGEST, name, "OUT_OF_RANGE", "The value is too large.", "Correct it.")
    return frame


def by_unit(block: Block, frame: Frame, described: tuple[str, ...] = ()) -> Iterator[Piece]:
    readers: dict[str, Read[str]] = {"unit": Table.texts, "oris": _oris_codes, **dict.fromkeys(described, Table.texts)}
    about: dict[str, Texts] = {name: block.texts(name, read) for name, read in readers.items() if name in block}
    unit = about["unit"]
    if "" in unit.values:
        block.refuse(unit.codes == unit.values.index(""), "unit", "MISSING_VALUE", "The unit is blank.", "Give its id.")
    keys = about["oris"].codes.astype(np.int64) * len(unit.values) + unit.codes if "oris" in about else unit.codes
    for row, part in column_sets.groups(frame, keys):
        yield {"oris": ""} | {name: texts[row] for name, texts in about.items()}, part
