"""The results of a process simulator, as a dehydrator's record gives them."""

import math
from typing import NamedTuple

from airledger_api.inventory.v1.dehydrator_model_pb2 import DehydratorModel
from airledger_calculation.models.oil_gas.control import VentControl
from airledger_calculation.models.worksheet import Worksheet
from airledger_core.rounding import significant as show
from airledger_core.units import LB_PER_TON

Sheet = Worksheet[DehydratorModel]
_POLLUTANTS = {
    "voc": "VOC",
    "methane": "CH4",
    "co2": "CO2",
    "benzene": "BENZENE",
    "toluene": "TOLUENE",
    "ethylbenzene": "ETHYLBENZENE",
    "xylenes": "XYLENES",
    "hexane": "HEXANE",
    "trimethylpentane": "2-2-4-TRIMETHYLPENTANE",
    "h2s": "H2S",
}
"""By the start of their fields' names."""


class Figure(NamedTuple):
    field: str
    value: float

    @property
    def is_hourly(self) -> bool:
        return self.field.endswith("_lb_per_hr")

    def multiplier(self, hours: float) -> float:
        """Returns what turns it into the year's pounds."""
        return hours if self.is_hourly else LB_PER_TON


def figures_of(record: DehydratorModel) -> dict[str, list[Figure]]:
    """Returns the results that a record has, by pollutant."""
    given = {field.name: value for field, value in record.ListFields()}
    found: dict[str, list[Figure]] = {}
    for start, pollutant_id in _POLLUTANTS.items():
        for field in (f"{start}_lb_per_hr", f"{start}_tons"):
            if field in given:
                found.setdefault(pollutant_id, []).append(Figure(field, given[field]))
    return found


def _only_figures(sheet: Sheet) -> dict[str, Figure]:
    found = figures_of(sheet.record)
    for figures in found.values():
        if len(figures) > 1:
            sheet.refuse(figures[1].field, "The pollutant is given both in lb/hr and in tons.", "Give one of the two.")
    return {pollutant_id: figures[0] for pollutant_id, figures in found.items()}


def _refuse_excess_species(sheet: Sheet, figures: dict[str, Figure], hours: float) -> None:
    if "VOC" not in figures:
        return
    pounds = {key: figure.value * figure.multiplier(hours) for key, figure in figures.items()}
    voc = pounds.pop("VOC")
    catalog = sheet.site.snapshot.catalog
    species = math.fsum(lb for key, lb in pounds.items() if catalog.find(key).pollutant.category == "VOC")
    if species > voc and not math.isclose(species, voc):
        message = f"VOC comes to {show(voc, 6)} lb, and its species to {show(species, 6)}."
        sheet.refuse(figures["VOC"].field, message, "VOC includes them. Correct it.")


def emit(sheet: Sheet, hours: float, control: VentControl) -> None:
    """Emits each pollutant that the record has a result for."""
    figures = _only_figures(sheet)
    _refuse_excess_species(sheet, figures, hours)
    origin = f"From {sheet.record.simulator or 'the simulator'}, {sheet.record.results_basis.replace('_', ' ')}"
    for pollutant_id, figure in figures.items():
        inputs = (figure.value, figure.multiplier(hours))
        note = f"{origin}: {'lb/hr × hours' if figure.is_hourly else 'tons × lb/ton'}."
        sheet.emit(pollutant_id, math.prod(inputs), "{} × {}", *inputs, note=note, control=control.of(pollutant_id))
