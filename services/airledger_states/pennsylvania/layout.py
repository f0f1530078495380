"""The workbook's sheets and columns, with the limits that DEP's guide of 18 November 2016 puts on each."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from airledger_core.records import models, schema
from airledger_core.records.schema import optional
from airledger_states.pennsylvania import leak_factors

STATION, PIGGING_ONLY = "station", "pigging"
MARK = models.KEPT_MARK
"""The attribute that holds a process's sheet, or an emission's role."""


@dataclass(frozen=True)
class Field:
    """A column. `path` is its field in the row's record: `hours`, `workbook.total_lb` or `reported_tons.VOC`."""

    heading: str
    path: str
    kind: Literal["text", "number", "whole", "flag", "computed", "link"] = "text"
    low: float = 0
    high: float = math.inf
    """With `low`, the range of a number or the length of a text."""
    choices: tuple[str, ...] = ()
    is_open: bool = False
    """DEP's list is not published, so other values are allowed too."""
    required: bool = True
    limit: Literal["", "hours", "unit-hours", "days"] = ""
    """What of the reporting period bounds it: its hours, its hours for each unit, or its days."""
    aliases: tuple[str, ...] = ()

    @property
    def is_number(self) -> bool:
        return self.kind in ("number", "whole", "computed")

    def get(self, row: Any) -> Any:
        """Returns a row's value, or None where it is blank."""
        name, _, inner = self.path.partition(".")
        if self.kind == "link":
            return None
        if name == "reported_tons":
            return row.reported_tons.get(inner)
        holder, name = (getattr(row, name), inner) if inner else (row, name)
        return getattr(holder, name) or None if self.kind == "text" else optional(holder, name)

    def set(self, row: Any, value: Any) -> None:
        name, _, inner = self.path.partition(".")
        if name == "reported_tons":
            row.reported_tons[inner] = value
        else:
            setattr(getattr(row, name) if inner else row, inner or name, value)


@dataclass(frozen=True)
class Sheet:
    """A sheet of equipment. Each row is one record."""

    title: str
    collection: str
    own_fields: tuple[Field, ...]
    named_by: tuple[str, ...] = ()
    """The fields that an imported row's id is made of."""
    aliases: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[Field, ...]:
        return (SOURCE, *self.own_fields)

    @property
    def kind(self) -> schema.Kind:
        return schema.KINDS[self.collection]

    def rows(self, records: Any) -> list[Any]:
        """Returns its rows in the order of the sheet."""
        return sorted(getattr(records, self.collection), key=lambda r: (r.position or math.inf, r.source_id, r.row_id))

    def process_id(self, row: Any) -> str:
        return models.process_id_of_row(row)


def _computed(heading: str, name: str, *aliases: str) -> Field:
    return Field(heading, f"workbook.{name}", "computed", required=False, aliases=aliases)


def _control(*types: str) -> tuple[Field, ...]:
    return (
        Field("Controlled", "controlled", "flag", choices=("Y", "N")),
        Field("Control Type", "control_type", choices=types, required=False),
        Field(
            "Total Hours of Controlled Operations (hrs)",
            "controlled_hours",
            "whole",
            required=False,
            aliases=("Total Hours of Controlled Operation (hrs)",),
        ),
    )


_MOST = 99_999_999
_ANY_CONTROL = _control("VRU", "Flared", "Other")
_GAS = Field("Gas Processed (mcf)", "gas_mcf", "whole", 1, _MOST)
SOURCE = Field(
    "AIMS Source ID - Name",
    "source_id",
    aliases=("Source ID - Name", "Station ID - Name", "AIMS Source ID", "Source ID"),
)
SUMMARY_TITLE, SOURCES_TITLE = "Summary", "Source ID - Name"
SUMMARY = (
    Field("PF ID", "facility_id", aliases=("Primary Facility ID",)),
    Field("Primary Facility Name", "facility_name", aliases=("Facility Name",)),
    Field("AQ Reporting Year", "year", "whole", 1900, 2200, aliases=("Reporting Year",)),
    Field("Start Date", "start_date", required=False),
    Field("End Date", "end_date", required=False),
    Field("Contact Name", "contact_name", aliases=("Contact Name, address, phone number, and email address",)),
    Field("Contact Address", "contact_address", aliases=("Address",)),
    Field("Contact Phone Number", "contact_phone", aliases=("Contact Phone", "Phone Number", "Phone")),
    Field("Contact Email Address", "contact_email", aliases=("Contact Email", "Email Address", "Email")),
    Field("Report Comments", "report_comments", required=False, aliases=("Comments",)),
)
PIGGING = Sheet(
    "Pigging Operations",
    "pigging_rows",
    (
        Field("Type", "operation", choices=("Launch", "Receiving")),
        Field("Chamber Length (Ft.)", "length_ft", "number"),
        Field("Chamber Diam. (Ft.)", "diameter_ft", "number", aliases=("Chamber Diameter (Ft.)",)),
        _computed("Volume of Chamber (Ft³)", "chamber_volume_ft3"),
        Field("PSIG of Chamber", "pressure_psig", "number"),
        _computed("Volume of Pressurized Gas (Ft³)", "gas_volume_ft3"),
        Field("Temp. of Chamber", "temperature_f", "number", -459, aliases=("Temp. of Chamber (°F)",)),
        Field("Molecular Weight of gas mixture (lb/lb-mole)", "molecular_weight", "number", 1),
        Field("Compressibility Factor", "compressibility", "number", 0.01),
        _computed("Pressurized Density (lb/ft³)", "pressurized_density_lb_per_ft3"),
        _computed("Atmospheric Density (lb/ft³)", "atmospheric_density_lb_per_ft3"),
        _computed("Delta Density (lb/ft³)", "delta_density_lb_per_ft3"),
        _computed("Amount Gas Vented (lbs) Per Event", "event_lb", "Amount Gas Vented (lbs) Per"),
        Field("# of Events", "event_count", "whole", aliases=("Number of Events",)),
        Field("# of Purges Per Event", "purges_per_event", "number", aliases=("Number of Purges Per Event",)),
        _computed("Total Amount Gas Vented (lbs)", "total_lb"),
    ),
    ("operation",),
    ("Pigging",),
)
ENGINES = Sheet(
    "Stationary Engines",
    "engine_rows",
    (
        Field("Engine Make", "make", low=1, high=25),
        Field("Engine Model", "model", low=1, high=25),
        Field("Engine Model Year", "model_year", low=4, high=4),
        Field("Engine Type", "engine_type", choices=("Rich Burn", "Lean Burn")),
        Field("Number of Engines", "unit_count", "whole", 1, 99),
        Field("Fuel Type", "fuel_type", choices=("Natural Gas", "Diesel"), is_open=True),
        Field("Total Fuel Quantity", "fuel_quantity", "number", 0.01, 999_999.99),
        Field("Fuel % Sulfur", "sulfur_pct", "number", 0, 99.99),
        Field("Total hp (hp)", "total_hp", "number", 0, 999_999.99),
        Field("Average Load (%)", "load_pct", "number", 0.01, 100),
        Field("Total Hours (hrs)", "hours", "whole", limit="unit-hours"),
        Field("Emissions Factor Basis", "factor_basis", high=50, aliases=("Emission Factor Basis",)),
        Field("Type of Control", "control_description", high=50, required=False),
    ),
    ("model",),
    ("Engines",),
)
HEATERS = Sheet(
    "Heaters-Reboilers",
    "heater_rows",
    (
        Field("Heater/Reboiler Hours", "hours", "whole", limit="unit-hours"),
        Field("Total MMBTU/hr", "total_mmbtu_per_hr", "number", 0.01, 99_999.99),
        Field("Number of Units", "unit_count", "whole", 1),
    ),
)
VESSELS = Sheet(
    "Tanks-Vessels",
    "vessel_rows",
    (
        Field("Unit Type", "unit_type", choices=("Tank", "Impoundments", "Pressurized Vessels")),
        Field("Number of Units", "unit_count", "whole", 1, 999),
        Field("Total Hours Operated (hrs)", "hours", "whole", limit="unit-hours"),
        *_ANY_CONTROL,
    ),
    ("unit_type",),
)
DEHYDRATORS = Sheet(
    "Dehydrators",
    "dehydrator_rows",
    (
        _GAS,
        Field("Dehydration Unit design Rating (MMSCFD)", "rating_mmscf_per_day", "whole", 1, _MOST),
        Field("Actual Operating Hours (hrs)", "hours", "whole", 1, limit="hours"),
        Field("Actual Lean Glycol Circulation Rate (gpm)", "glycol_gal_per_min", "whole", 1, _MOST),
        *_ANY_CONTROL,
    ),
    aliases=("Dehys", "Dehys (dehydration)"),
)
PNEUMATICS = Sheet(
    "Pneumatic Pumps",
    "pneumatic_rows",
    (
        _GAS,
        Field("Condensate Processed (bbls)", "condensate_bbl", "whole", 0, _MOST),
        Field("Unit Type", "unit_type", choices=("Pumps", "Controllers", "Valves")),
        Field("Number of Devices", "unit_count", "whole", 1, 999, aliases=("Number of Pumps",)),
        Field("Total Operated Hours", "hours", "whole", 1, limit="unit-hours"),
        *_ANY_CONTROL,
    ),
    ("unit_type",),
    ("Pneumatic Devices",),
)
BLOWDOWNS = Sheet(
    "Venting-Blowdowns",
    "blowdown_rows",
    (
        Field("Number of Blowdowns", "event_count", "whole", 1, 999),
        Field("Purpose of Blowdown", "purpose"),
        Field("Average Blowdown rate (scf/hr)", "rate_scf_per_hr", "whole", 1, _MOST),
        Field("Average Blowdown Length (hrs)", "length_hr", "whole", 1, limit="hours"),
        *_control("VRU", "Flared"),
    ),
    ("purpose",),
)
OVERRIDES = tuple(
    Field(
        f"{item.label} Tons",
        f"reported_tons.{item.pollutant_id}",
        "number",
        required=False,
        aliases=(item.label, *(("VOC", "VOC Tons") if item.pollutant_id == "VOC" else ())),
    )
    for item in leak_factors.CONSTITUENTS
)
FUGITIVES = Sheet(
    "Fugitives",
    "fugitive_rows",
    (
        Field("Component Type", "component", choices=tuple(leak_factors.LEAK_KG_PER_HR), is_open=True),
        Field("Product", "product", choices=leak_factors.PRODUCTS, is_open=True, aliases=("Product Type",)),
        Field("Component Count", "component_count", "whole", 1, 999_999),
        Field("Operating Days per year", "operating_days", "whole", 1, limit="days", aliases=("Operating (day/year)",)),
        Field("See Emissions Calculations", "link", "link", required=False),
        *OVERRIDES,
    ),
    ("component", "product"),
)
SHEETS = (PIGGING, ENGINES, HEATERS, VESSELS, DEHYDRATORS, PNEUMATICS, BLOWDOWNS, FUGITIVES)


def listed(text: str, choices: tuple[str, ...]) -> str | None:
    """Returns the choice that a text stands for, whatever its case, punctuation or plural."""

    def fold(word: str) -> str:
        return "".join(filter(str.isalnum, word)).casefold().removesuffix("s")

    return next((choice for choice in choices if fold(choice) == fold(text)), None)


def has_rows(records: Any) -> bool:
    return any(getattr(records, sheet.collection) for sheet in SHEETS)
