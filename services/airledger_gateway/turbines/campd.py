"""CAMPD's hourly emissions: its download under either header, and the JSON of its API."""

import csv
import io
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from airledger_core.arrays.column_sets import Frame
from airledger_core.turbines import fuels, hours
from airledger_core.turbines.fleet import Piece
from airledger_gateway.tables import numbers
from airledger_gateway.tables.blocks import Block
from airledger_gateway.tables.bulk import Kind
from airledger_gateway.tables.layout import Column, Layout, fold
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload
from airledger_gateway.turbines import tabular

RATE_FROM_MASS = "rate_from_mass"
"""A key that a piece's description has, if its rates were worked out here."""
_CALCULATED = 250
"""An indicator that leaves the quality to another column. It never leaves this module."""
_BLANK = 249
"""No indicator. It never leaves this module either."""
_INDICATED = {
    "": _BLANK,
    "measured": hours.MEASURED_UNCODED,
    "calculated": _CALCULATED,
    "calc": _CALCULATED,
    "lme": hours.LOW_MASS_EMITTER,
}


class _CampdLayout(Layout):
    def column_for(self, heading: str) -> Column | None:
        """`unit_id` is a database key, which only its underscore tells from the unit's name."""
        return None if heading.strip().lower() == "unit_id" else super().column_for(heading)


_PLANTS = ("ORISPL_CODE", "Facility ID")
_RATES = ("NOX_RATE", "NOx Rate (lbs/mmBtu)")
_MASSES = ("NOX_MASS", "NOx Mass (lbs)")
_RATE_INDICATOR = Column("rate_indicator", ("NOX_RATE_MEASURE_FLG", "NOx Rate Measure Indicator"))
_MASS_INDICATOR = Column("mass_indicator", ("NOX_MASS_MEASURE_FLG", "NOx Mass Measure Indicator"))
_LAYOUT = _CampdLayout(
    "CAMPD hourly",
    [
        Column("oris", (*_PLANTS, "orisCode"), required=True),
        Column("unit", ("UNITID",), required=True),
        Column("date", ("OP_DATE",), required=True),
        Column("hour", ("OP_HOUR",), required=True, small=True),
        Column("operating_time", ("OP_TIME",), numeric=True, required=True),
        Column("nox_lb_per_mmbtu", _RATES, numeric=True),
        _RATE_INDICATOR,
        Column("heat_input", ("Heat Input (mmBtu)",), numeric=True),
        Column("heat_indicator", ("heatInputMeasureFlg", "Heat Input Measure Indicator")),
        Column("reported_nox_lb", _MASSES, numeric=True),
        _MASS_INDICATOR,
        Column("load_mw", ("GLOAD", "GLOAD (MW)", "Gross Load", "Gross Load (MW)"), numeric=True),
        Column("facility", ("Facility Name",)),
        Column("state", ("stateCode",)),
        Column("unit_type", ("unitTypeInfo",)),
        Column("stacks", ("Associated Stacks", "assocStacks")),
        Column("fuel", ("Primary Fuel Type", "primaryFuelInfo")),
        Column("secondary_fuel", ("Secondary Fuel Type", "secondaryFuelInfo")),
    ],
    note_unknown_columns=False,
)
_HAS_INDICATOR = Layout("", [_RATE_INDICATOR, _MASS_INDICATOR], least_headings=1)
_HAS_NOX = Layout("", [Column(_PLANTS[0], _PLANTS), Column(_RATES[0], (*_RATES, *_MASSES))])
_HAS_PLANT = Layout("", [Column(_PLANTS[0], _PLANTS), Column("UNITID"), Column("Heat Input (mmBtu)")], least_headings=3)
_HAS_PLAIN_NOX = Layout("", [Column("nox_ppm", ("nox ppmvd", "nox_lb_per_mmbtu", "nox lb/mmbtu"))], least_headings=1)
_HAS_MASS = Layout("", [Column("reported_nox_lb", _MASSES)], least_headings=1)


def _indicators(table: Table, column: str) -> list[int]:
    words = map(fold, table.texts(column))
    return [hours.SUBSTITUTE_UNCODED if "sub" in word else _INDICATED.get(word, hours.OTHER_MODC) for word in words]


def _indicated(block: Block, column: str, rows: int) -> Any:
    return block.mapped(column, _indicators, np.uint8) if column in block else np.full(rows, _CALCULATED, np.uint8)


def _quality(block: Block, rows: int) -> Any:
    """A Calculated rate was worked back from the mass, and is as good as that. If that is too, nothing tells.

    A rate with no indicator is downtime where the mass was substituted.
    """
    of_rate = _indicated(block, _RATE_INDICATOR.name, rows)
    is_calculated, is_blank = of_rate == _CALCULATED, of_rate == _BLANK
    if not (is_calculated.any() or is_blank.any()):
        return of_rate
    of_mass = _indicated(block, _MASS_INDICATOR.name, rows)
    of_mass[of_mass == _CALCULATED] = hours.QUALITY_UNSTATED
    quality = np.where(is_calculated | (is_blank & (of_mass == hours.SUBSTITUTE_UNCODED)), of_mass, of_rate)
    quality[quality == _BLANK] = hours.OTHER_MODC
    return quality


def _with_fuels(about: dict[str, str]) -> dict[str, str]:
    names = [about.pop(column, "") for column in ("fuel", "secondary_fuel")]
    return about | {"unit_fuels": fuels.codes_of("+".join(n for n in names if n.lower() not in numbers.BLANKS))}


def pieces_of(block: Block, frame: Frame) -> list[Piece]:
    """Finishes rows of CAMPD's data, whoever published them. `frame` has their clock hours and figures."""
    time = frame["operating_time"]
    frame["modc"] = _quality(block, len(time))
    frame["flags"] = np.full(len(time), hours.PPM_FROM_RATE, np.uint8)
    marks = {}
    if "heat_input" in frame:
        total = frame["heat_input"]  # for the hour, where the other layouts have a rate
        frame["heat_input"] = total / np.where(time > 1e-3, time, np.nan)
        if "nox_lb_per_mmbtu" not in frame and "reported_nox_lb" in frame:
            frame["nox_lb_per_mmbtu"] = frame["reported_nox_lb"] / np.where(total > 1e-3, total, np.nan)
            marks[RATE_FROM_MASS] = "yes"
    if "heat_indicator" in block:
        is_substitute = _indicated(block, "heat_indicator", len(time)) == hours.SUBSTITUTE_UNCODED
        frame["heat_input_modc"] = is_substitute * np.uint8(hours.SUBSTITUTE_UNCODED)
    if "fuel" in block:
        frame["fuel"] = block.texts("fuel", tabular.fuel_codes)
    units = tabular.by_unit(block, frame, ("facility", "state", "unit_type", "stacks", "fuel", "secondary_fuel"))
    return [(_with_fuels(about) | marks, part) for about, part in units]


def _read(layout: Layout, block: Block) -> list[Piece]:
    return pieces_of(block, {"hour": tabular.clock(block)} | tabular.figures(block, layout))


def kind_of(upload: Upload) -> Kind[list[Piece]] | None:
    """Returns None unless the table is CAMPD's. It needs the NOx rate or the NOx mass."""
    if not upload.has(_HAS_INDICATOR):
        is_like_campd = upload.has(_HAS_NOX) or upload.has(_HAS_PLANT)
        if not is_like_campd or upload.has(_HAS_PLAIN_NOX):
            return None
    layout = _LAYOUT
    if not upload.has(_HAS_MASS):
        columns = [replace(c, required=True) if c.name == "nox_lb_per_mmbtu" else c for c in layout.columns]
        layout = replace(layout, columns=columns)
    return Kind(layout, partial(_read, layout), date_order="mdy")


def api_records(content: Any) -> list[dict[str, Any]] | None:
    """Returns the records in an answer of the API: a list, bare or under `items`. Other JSON gives None."""
    records = content.get("items") if isinstance(content, dict) else content
    if isinstance(records, list) and all(isinstance(record, dict) for record in records):
        return records
    return None


def as_csv(records: list[dict[str, Any]]) -> bytes:
    """Returns the API's records as its download has them. With no records, that is a heading alone."""
    headings = dict.fromkeys(key for record in records for key in record)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(headings) or [column.name for column in _LAYOUT.columns])
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue().encode(errors="replace")
