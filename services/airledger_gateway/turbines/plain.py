"""The plain hourly table."""

import numpy as np

from airledger_core.turbines import hours
from airledger_core.turbines.fleet import Piece
from airledger_gateway.tables.blocks import Block
from airledger_gateway.tables.bulk import Kind
from airledger_gateway.tables.layout import Column, Layout
from airledger_gateway.tables.table import Table
from airledger_gateway.turbines import tabular

_LAYOUT = Layout(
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
        Column("reported_nox_lb", numeric=True),
    ],
    sheet_names=("hourly", "hours"),
    least_headings=3,
)


def _modcs(table: Table, column: str) -> list[int]:
    return [hours.MEASURED_UNCODED if code is None else hours.modc_of(code) for code in table.integers(column)]


def _read(block: Block) -> list[Piece]:
    frame = {"hour": tabular.clock(block)} | tabular.figures(block, _LAYOUT)
    if "modc" in block:
        frame["modc"] = block.mapped("modc", _modcs, np.uint8)
    if "fuel" in block:
        frame["fuel"] = block.texts("fuel", tabular.fuel_codes)
    return list(tabular.by_unit(block, frame))


KIND = Kind(_LAYOUT, _read)
