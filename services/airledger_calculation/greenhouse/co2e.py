"""An inventory's greenhouse gas emissions as CO2 equivalent: 40 CFR 98.2, equation A-1."""

import math
from collections import defaultdict
from collections.abc import Iterator

from airledger_api.calculation.v1 import greenhouse_gas_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.checks import doubts
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.estimates.batches import known
from airledger_calculation.greenhouse import co2e_rows, fuel_emissions, tables
from airledger_calculation.greenhouse.gases import biogenic_fraction
from airledger_calculation.greenhouse.tables import METRIC_TONS_PER_TON
from airledger_core import names, pollutants
from airledger_core.findings import error, info, listed, warning
from airledger_core.rounding import significant as show

_CATEGORIES = ("CO2", "CH4", "N2O", "FGAS")
Share = tuple[int, float]
"""An emission's row, and the fraction of it that is meant."""


def _trace(evaluation: Evaluation, shares: list[Share], result: api.Co2eRow, citation: str) -> Trace:
    trace = Trace()
    for row, fraction in shares:
        tons = float(evaluation.tons[row])
        arithmetic = "" if fraction == 1 or math.isnan(tons) else f"{show(tons)} × {show(fraction)}"
        label = names.describe(evaluation.name(row))
        trace.steps.add(label=label, expression=arithmetic, value=known(tons * fraction), unit="tons")
    if result.HasField("co2e_tons"):
        if len(shares) > 1:
            terms = " + ".join(show(step.value) for step in trace.steps)
            trace.steps.add(label="Sum", expression=terms, value=result.tons, unit="tons")
        arithmetic = f"{show(result.tons)} × {show(result.warming_potential)}"
        trace.steps.add(label="CO2e", expression=arithmetic, value=result.co2e_tons, unit="tons", note=citation + ".")
        arithmetic = f"{show(result.co2e_tons)} × {show(METRIC_TONS_PER_TON)}"
        trace.steps.add(label="CO2e", expression=arithmetic, value=result.co2e_metric_tons, unit="metric tons")
    return trace


def _rows(
    evaluation: Evaluation, rows: list[int], potentials: tables.Potentials, *, by_source: bool, include_trace: bool
) -> Iterator[api.Co2eRow]:
    groups: dict[tuple[str, int, str, bool], list[Share]] = defaultdict(list)
    for row in rows:
        item, biogenic = evaluation.items[row], biogenic_fraction(evaluation, row)
        gas = item.pollutant.pollutant_id
        order = _CATEGORIES.index(gas) if gas in _CATEGORIES else len(_CATEGORIES)
        for is_biogenic, fraction in ((False, 1 - biogenic), (True, biogenic)):
            if fraction:
                groups[item.source if by_source else "", order, gas, is_biogenic].append((row, fraction))
    for (source_id, _, gas, is_biogenic), shares in sorted(groups.items()):
        tons = math.fsum(evaluation.tons[row] * fraction for row, fraction in shares)
        result = api.Co2eRow(
            source_id=source_id,
            pollutant_id=gas,
            pollutant_name=pollutants.display_name(evaluation.items[shares[0][0]].pollutant),
            biogenic=is_biogenic,
            tons=known(tons),
            metric_tons=known(tons * METRIC_TONS_PER_TON),
            warming_potential=known(potentials.of(gas)),
            co2e_tons=known(tons * potentials.of(gas)),
            co2e_metric_tons=known(tons * potentials.of(gas) * METRIC_TONS_PER_TON),
        )
        if include_trace:
            result.trace.CopyFrom(_trace(evaluation, shares, result, potentials.citation))
        yield result


def _findings(evaluation: Evaluation, rows: list[int], potentials: tables.Potentials, year: int) -> Iterator[Finding]:
    yield from fuel_emissions.out_of_step(evaluation)
    if unknown := sorted({i.pollutant.pollutant_id for i in evaluation.items if i.pollutant.category == "UNKNOWN"}):
        message = f"These are not in the catalog, so any that is a greenhouse gas is left out: {listed(unknown, 5)}."
        yield warning("GASES_MAY_BE_LEFT_OUT", message, "Correct their spelling. Give a blend by its gases.")
    if not rows:
        yield info("NO_GREENHOUSE_GASES", "The inventory has no greenhouse gas emissions, so its CO2e is unknown.")
        return
    yield potentials.finding
    yield from co2e_rows.findings(evaluation, year)
    for gas in dict.fromkeys(evaluation.items[row].pollutant.pollutant_id for row in rows):
        if potentials.values and gas not in potentials.values:
            message = f"airledger has no warming potential for {gas} in {year}, so the total CO2e is unknown."
            yield error(
                "NO_WARMING_POTENTIAL", message, "Give the gas by its species, or name another year's potentials."
            )
    for row in rows:
        if math.isnan(evaluation.tons[row]):
            yield from evaluation.findings.get(row, ())
    if any(evaluation.emissions[row].event_tons or evaluation.emissions[row].smss_tons for row in rows):
        yield warning("EVENTS_LEFT_OUT", "CO2e is of routine tons. Tons from events and maintenance are left out.")


def compute(evaluation: Evaluation, year: int, *, include_trace: bool = False) -> api.ComputeCo2eResponse:
    """Converts every greenhouse gas with the warming potentials of a reporting year."""
    potentials = tables.potentials(year, evaluation.snapshot)
    rows = co2e_rows.counted_rows(evaluation)
    response = api.ComputeCo2eResponse(
        gases=_rows(evaluation, rows, potentials, by_source=False, include_trace=include_trace),
        sources=_rows(evaluation, rows, potentials, by_source=True, include_trace=include_trace),
        potentials_year=year,
        citation=potentials.citation,
        findings=_findings(evaluation, rows, potentials, year),
    )
    response.findings.extend(doubts.beside(response.findings, doubts.of_rows(evaluation, rows)))
    for total, field, is_biogenic in (("co2e", "co2e_tons", False), ("biogenic_co2", "tons", True)):
        parts = [gas for gas in response.gases if gas.biogenic == is_biogenic]
        if rows and all(gas.HasField(field) for gas in parts):  # type: ignore[arg-type]
            tons = math.fsum(getattr(gas, field) for gas in parts)
            setattr(response, f"{total}_tons", tons)
            setattr(response, f"{total}_metric_tons", tons * METRIC_TONS_PER_TON)
    return response
