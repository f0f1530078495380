"""The columns of the `lines` table."""

from airledger_gateway.tables.layout import Column, Layout

CONTROLS = ("control_pct", "control2_pct", "control3_pct", "control4_pct")
SEASONS = ("winter_pct", "spring_pct", "summer_pct", "fall_pct")
EMISSION_NUMBERS = (
    "uncontrolled_tons",
    "ozone_lb_per_day",
    "max_lb_per_hr",
    "uncontrolled_lb_per_hr",
    "event_tons",
    "smss_tons",
    "allowable_tons",
    "allowable_lb_per_hr",
)
EMISSION_TEXTS = ("permit_number", "comment")
EMISSION_FLAGS = ("manual_entry", "ignore_path_controls", "confidential")
"""Columns that hold the emission's field of the same name."""
UNIT_OF = {
    **dict.fromkeys(("tons", "uncontrolled_tons", "event_tons", "smss_tons", "allowable_tons"), "tons"),
    **dict.fromkeys(("max_lb_per_hr", "uncontrolled_lb_per_hr", "allowable_lb_per_hr"), "lb/hr"),
    "ozone_lb_per_day": "lb/day",
}
"""The unit that each of these columns is in."""


def _percent(name: str, *aliases: str) -> Column:
    return Column(name, (*aliases, *(f"{alias} %" for alias in aliases)), numeric=True, percent=True)


LAYOUT = Layout(
    name="lines",
    sheet_names=("lines",),
    columns=[
        Column("site", ("site id", "facility id", "account")),
        Column("year", ("inventory year", "reporting year")),
        Column("source", ("source id", "FIN", "emission unit", "unit id")),
        Column("point", ("point id", "EPN", "emission point", "release point")),
        Column("scc", ("SCC code",)),
        Column("pollutant", ("pollutant code", "contaminant", "contaminant code")),
        Column("throughput", ("annual throughput",), numeric=True),
        Column("throughput_unit", ("throughput units", "throughput UOM")),
        Column("factor", ("emission factor", "EF"), numeric=True),
        Column("factor_unit", ("factor units", "emission factor unit", "emission factor units", "EF unit", "EF units")),
        Column("factor_status", ("control status",)),
        _percent("capture_pct", "capture", "capture efficiency"),
        _percent("control_pct", "control", "control efficiency", "control1", "efficiency"),
        *(_percent(name, name.removesuffix("_pct"), name.replace("_pct", " efficiency")) for name in CONTROLS[1:]),
        _percent("sulfur_pct", "sulfur", "sulphur", "sulfur content"),
        _percent("ash_pct", "ash", "ash content"),
        Column("heat_content", ("heating value",), numeric=True),
        Column("heat_content_unit", ("heat content units",)),
        *(_percent(name, name.removesuffix("_pct")) for name in SEASONS),
        Column("tons", ("reported tons", "tpy", "tons/yr", "tons per year", "annual tons"), numeric=True),
        Column("rate", numeric=True),
        Column("rate_unit"),
        Column("load_pct", numeric=True),
        Column("count", numeric=True),
        Column("weight_pct", numeric=True),
        Column("process", ("process id",)),
        Column("size"),
        Column("convention"),
        Column("method", ("determination method",)),
        Column("variables"),
        Column("factor_citation", ("factor source", "factor reference")),
        Column("factor_id"),
        *(Column(name, numeric=True) for name in EMISSION_NUMBERS),
        Column("permit_number", ("permit",)),
        Column("comment", ("comments", "note", "notes", "remarks")),
        *(Column(name) for name in EMISSION_FLAGS),
        Column("source_description", ("source name",)),
        Column("point_description", ("point name",)),
        Column("site_name"),
        Column("state"),
        Column("calculated_tons"),  # written on export for the reader's eye; never read
    ],
)
