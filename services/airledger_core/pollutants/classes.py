"""The categories and sizes, and the kinds of pollutant that rules tell apart."""

from typing import TypeAlias

from airledger_api.inventory.v1 import pollutant_pb2 as pb

Size: TypeAlias = pb.SizeFraction.ValueType

CATEGORIES = {
    "NOX": "Nitrogen oxides",
    "CO": "Carbon monoxide",
    "VOC": "Volatile organic compounds",
    "SO2": "Sulfur dioxide",
    "PM": "Total particulate",
    "PM10": "Particulate to 10 microns",
    "PM25": "Particulate to 2.5 microns",
    "PB": "Lead",
    "NH3": "Ammonia",
    "HAP": "Hazardous air pollutants",
    "CO2": "Carbon dioxide",
    "CH4": "Methane",
    "N2O": "Nitrous oxide",
    "FGAS": "Fluorinated greenhouse gases",
    "OTHER": "Other pollutants",
    "UNKNOWN": "Not in the catalog",
}
"""Every category, in the order that tables show them."""
SIZE_CATEGORY = {pb.SIZE_FRACTION_PM: "PM", pb.SIZE_FRACTION_PM10: "PM10", pb.SIZE_FRACTION_PM25: "PM25"}
SIZE_NAMES = {pb.SIZE_FRACTION_PM: "total PM", pb.SIZE_FRACTION_PM10: "PM10", pb.SIZE_FRACTION_PM25: "PM2.5"}
JOINT_SIZES = {
    "PM-IN-ALL-SIZES": ("PM", "PM10", "PM25"),
    "PM-ALL-IN-PM10": ("PM", "PM10"),
    "PM10-ALL-IN-PM25": ("PM10", "PM25"),
}
"""The pollutants that give one figure for several sizes."""
PM_TOTALS = frozenset({"PM", "PM10", "PM25", "PM-FIL", "PM10-FIL", "PM25-FIL", "PM-CON", *JOINT_SIZES})
"""The pollutants that name their own size."""
TOTALS = PM_TOTALS | {"VOC", "HAP"}
"""The pollutants that are totals of others, and no species themselves."""
CO2E = "CO2E"
CO2E_MEANING = (
    "CO2e is the greenhouse gases weighted by their warming potentials. It is in no category's total, "
    "and is never added to the gases beside it."
)


def is_particulate_species(pollutant: pb.Pollutant) -> bool:
    return pollutant.category in ("PM", "PM10", "PM25", "PB") and pollutant.pollutant_id not in PM_TOTALS


def is_greenhouse_gas(pollutant: pb.Pollutant) -> bool:
    return pollutant.greenhouse_gas or pollutant.category in ("CO2", "CH4", "N2O", "FGAS")


def display_name(pollutant: pb.Pollutant, size: Size = pb.SIZE_FRACTION_UNSPECIFIED) -> str:
    name = pollutant.display_name or pollutant.pollutant_id
    return f"{name} (in {SIZE_NAMES[size]})" if size in SIZE_NAMES else name
