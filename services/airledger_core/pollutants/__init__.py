"""The pollutant catalog: one identity for each pollutant, found by any of its spellings and codes."""

from airledger_core.pollutants.catalog import Catalog, Identity, catalog_of, standard
from airledger_core.pollutants.classes import (
    CATEGORIES,
    CO2E,
    CO2E_MEANING,
    JOINT_SIZES,
    PM_TOTALS,
    SIZE_CATEGORY,
    SIZE_NAMES,
    TOTALS,
    Size,
    display_name,
    is_greenhouse_gas,
    is_particulate_species,
)
from airledger_core.pollutants.spellings import Match, cas_number
from airledger_core.pollutants.table import built_in, built_in_table, read_table

__all__ = [
    "CATEGORIES",
    "CO2E",
    "CO2E_MEANING",
    "JOINT_SIZES",
    "PM_TOTALS",
    "SIZE_CATEGORY",
    "SIZE_NAMES",
    "TOTALS",
    "Catalog",
    "Identity",
    "Match",
    "Size",
    "built_in",
    "built_in_table",
    "cas_number",
    "catalog_of",
    "display_name",
    "is_greenhouse_gas",
    "is_particulate_species",
    "read_table",
    "standard",
]
