"""Gas vented by pigging and blowdowns, and the work of engines. docs/methods/midstream.md states the assumptions."""

import math

from airledger_api.inventory.v1.midstream_pb2 import PiggingFigures, PiggingRow
from airledger_core.records import schema

GAS_CONSTANT = 10.7316
"""psia ft3 / (lb-mole °R)."""
ATMOSPHERE_PSIA = 14.7
RANKINE_AT_ZERO_F = 459.67
STANDARD_F = 60.0
SCF_PER_LB_MOLE = GAS_CONSTANT * (STANDARD_F + RANKINE_AT_ZERO_F) / ATMOSPHERE_PSIA
PIGGING_INPUTS = tuple(schema.rule_of(PiggingRow.DESCRIPTOR.fields_by_name["workbook"]).cleared_by)


def density_lb_per_ft3(psia: float, molecular_weight: float, temperature_f: float, compressibility: float = 1) -> float:
    """The real gas law: P M / (Z R T)."""
    return psia * molecular_weight / (compressibility * GAS_CONSTANT * (temperature_f + RANKINE_AT_ZERO_F))


def pigging(row: PiggingRow) -> PiggingFigures | None:
    """Returns the sheet's computed columns, or None if an input is missing or impossible."""
    is_whole = all(row.HasField(name) for name in PIGGING_INPUTS)  # type: ignore[arg-type]
    if not (is_whole and row.compressibility > 1e-3 and row.temperature_f > -RANKINE_AT_ZERO_F):
        return None
    volume, psia = math.pi / 4 * row.diameter_ft * row.diameter_ft * row.length_ft, row.pressure_psig + ATMOSPHERE_PSIA
    pressurized = density_lb_per_ft3(psia, row.molecular_weight, row.temperature_f, row.compressibility)
    atmospheric = density_lb_per_ft3(ATMOSPHERE_PSIA, row.molecular_weight, row.temperature_f)
    event_lb = volume * (pressurized - atmospheric)
    figures = PiggingFigures(
        chamber_volume_ft3=volume,
        gas_volume_ft3=volume * psia / ATMOSPHERE_PSIA,
        pressurized_density_lb_per_ft3=pressurized,
        atmospheric_density_lb_per_ft3=atmospheric,
        delta_density_lb_per_ft3=pressurized - atmospheric,
        event_lb=event_lb,
        total_lb=event_lb * row.event_count * max(row.purges_per_event, 1),
    )
    return figures if all(0 <= value < math.inf for _, value in figures.ListFields()) else None


def engine_work_hp_hr(total_hp: float, unit_count: float, load_pct: float, hours: float) -> float:
    """Returns the work that a row's engines delivered, in horsepower-hours.

        work = total hp / engines x load / 100 x hours

    Args:
        total_hp: the power of all the engines together.
        unit_count: how many like engines the row combines. Above 0.
        load_pct: their mean load while running.
        hours: the hours of all of them, added up.

    Source: the columns of the Stationary Engines sheet, in DEP's guide of 18 November 2016.
    """
    return total_hp / unit_count * load_pct / 100 * hours
