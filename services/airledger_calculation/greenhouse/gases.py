"""Which of an inventory's emissions are greenhouse gases."""

from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import pollutants


def is_greenhouse_gas(evaluation: Evaluation, row: int) -> bool:
    pollutant = evaluation.items[row].pollutant
    setting = evaluation.snapshot.catalog.settings.get(pollutant.pollutant_id)
    if setting is not None and setting.HasField("greenhouse_gas"):
        return setting.greenhouse_gas
    return pollutants.is_greenhouse_gas(pollutant)


def biogenic_fraction(evaluation: Evaluation, row: int) -> float:
    is_co2 = evaluation.items[row].pollutant.pollutant_id == "CO2"
    return evaluation.emissions[row].biogenic_pct / 100 if is_co2 else 0
