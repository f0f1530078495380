"""Gas that leaks or is vented: fugitives, pigging and blowdowns."""

from collections.abc import Iterable
from typing import NamedTuple

from airledger_api.inventory.v1.midstream_pb2 import StreamAnalysis
from airledger_core import pollutants
from airledger_core.findings import error, info, quoted, warning
from airledger_core.records.schema import optional
from airledger_core.rounding import significant
from airledger_states.pennsylvania import equations, layout, leak_factors
from airledger_states.pennsylvania.outcome import Outcome

_ADD_ANALYSIS = "Import the site's own as a stream named after the product, such as Gas."

_PLAUSIBLE = {
    "diameter_ft": (5, "ft is wider than a pipeline.", "If it is in inches, divide it by 12."),
    "temperature_f": (250, "°F is hotter than a pipeline.", "If it is in °R or K, give it in °F."),
}


class Composition(NamedTuple):
    fractions: dict[str, float | None]
    molecular_weight: float | None
    citation: str
    problem: str = ""


Analyses = dict[str, Composition]
"""The site's own compositions, by product."""
_DEP = Composition(
    {**leak_factors.DEP_FRACTIONS}, leak_factors.DEP_MOLECULAR_WEIGHT, f"Weight fraction from {leak_factors.GUIDE}."
)


def _composition(analysis: StreamAnalysis, catalog: pollutants.Catalog) -> Composition:
    given = [(catalog.find(name), share) for name, share in sorted(analysis.weight_fractions.items())]
    shares = {match.pollutant.pollutant_id: share for match, share in given}
    species = sum(s for m, s in given if m.pollutant.category == "VOC" and m.pollutant.pollutant_id != "VOC")
    voc = shares.get("VOC", species)
    problems = {
        "is empty": not given,
        "names a pollutant that is not in the catalog": not all(match.known for match, _ in given),
        "names a pollutant twice": len(shares) < len(given),
        "has a fraction outside 0 to 1": not all(0 <= share <= 1 for share in shares.values()),
        "has less VOC than its species": voc < species * 0.995,
        "totals more than 1": voc + sum(s for m, s in given if m.pollutant.category != "VOC") > 1.005,
    }
    problem = next((text for text, holds in problems.items() if holds), "")
    citation = f"Weight fraction from the site's analysis of {analysis.product.lower()}. {analysis.citation}".strip()
    fractions: dict[str, float | None] = {"VOC": None} if problem else {**shares, "VOC": voc}
    return Composition(fractions, optional(analysis, "molecular_weight"), citation, problem)


def analyses_of(records: Iterable[StreamAnalysis], catalog: pollutants.Catalog) -> Analyses:
    return {analysis.product: _composition(analysis, catalog) for analysis in records}


def _speciate(outcome: Outcome, product: str, analyses: Analyses) -> Composition:
    composition = analyses.get(product) or (
        _DEP if product == leak_factors.GAS else Composition({"VOC": None}, None, "")
    )
    if composition is _DEP:
        message = "The site has no gas analysis, so the composition in DEP's fugitives example was used."
        outcome.findings.append(warning("PA_DEFAULT_GAS", message, _ADD_ANALYSIS))
    elif composition.problem:
        message = f"The stream analysis of {product.lower()} {composition.problem}."
        outcome.findings.append(error("PA_NO_ANALYSIS", message, "Correct it. Write 81.32% as 0.8132."))
    elif product not in analyses and not outcome.row.reported_tons:
        message = f"There is no composition for the product {quoted(product)}."
        outcome.findings.append(error("PA_NO_ANALYSIS", message, _ADD_ANALYSIS, field="product"))
    outcome.fractions, outcome.citation = dict(composition.fractions), composition.citation
    return composition


def _leak_factor(outcome: Outcome, component: str | None, product: str | None) -> float | None:
    label, unit = "Leak factor", "lb/day/component"
    if (component, product) == (leak_factors.CONNECTOR, leak_factors.GAS):
        return outcome.step(label, leak_factors.DEP_CONNECTOR_LB_PER_DAY, unit, note=f"{leak_factors.GUIDE}.")
    rate = (
        leak_factors.LEAK_KG_PER_HR[component][leak_factors.PRODUCTS.index(product)] if component and product else None
    )
    if rate is None:
        if not outcome.row.reported_tons:
            message = f"There is no leak factor for {quoted(outcome.row.component)} in {quoted(outcome.row.product)}."
            fix = f"Give your own tons, or use one of {', '.join(leak_factors.LEAK_KG_PER_HR)} with a listed product."
            outcome.findings.append(error("PA_NO_LEAK_FACTOR", message, fix, field="component"))
        return None
    note = f"{leak_factors.PROTOCOL}, in kg/hr. DEP's own factor is not published, and may differ."
    if product != leak_factors.GAS:
        note += " The table's liquid values are unconfirmed, and were not checked against it."
    outcome.findings.append((info if product == leak_factors.GAS else warning)("PA_EPA_LEAK_FACTOR", f"Uses {note}"))
    return outcome.step(
        label, rate * 24 * leak_factors.LB_PER_KG, unit, "{} × 24 × {}", rate, leak_factors.LB_PER_KG, note=note
    )


def fugitives(outcome: Outcome, analyses: Analyses) -> None:
    row = outcome.row
    component, product = (
        layout.listed(row.component, (*leak_factors.LEAK_KG_PER_HR,)),
        layout.listed(row.product, leak_factors.PRODUCTS),
    )
    factor, outcome.material = _leak_factor(outcome, component, product), "Total hydrocarbon leaked"
    if factor is not None and outcome.given("component_count", "operating_days"):
        inputs = (row.component_count, factor, row.operating_days)
        pounds = inputs[0] * inputs[1] * inputs[2]
        note = "Components × leak factor × days."
        outcome.settle(outcome.step(outcome.material, pounds, "lb", "{} × {} × {}", *inputs, note=note), "lb")
    if (component, product) == (leak_factors.CONNECTOR, leak_factors.GAS):
        outcome.fractions, outcome.citation = dict(_DEP.fractions), _DEP.citation
    elif factor is None:
        outcome.fractions = {"VOC": None}
    else:
        _speciate(outcome, product or row.product, analyses)
    for pollutant_id in leak_factors.DEP_FRACTIONS.keys() & set(row.reported_tons):
        outcome.fractions.setdefault(pollutant_id, None)


def _compare(outcome: Outcome) -> None:
    for field in (field for field in outcome.sheet.fields if field.kind == "computed"):
        theirs, ours = field.get(outcome.row), getattr(outcome.pigging, field.path.partition(".")[2])
        if theirs is not None and abs(theirs - ours) > 0.01 * ours:
            message = f"The workbook has {significant(theirs, 6)}, and its inputs give {significant(ours, 6)}."
            fix = "The workbook's value is kept. Recalculate the workbook, or clear the cell to use airledger's."
            outcome.findings.append(warning("PA_PIGGING_DIFFERS", message, fix, field=field.path))


def pigging(outcome: Outcome, analyses: Analyses) -> None:
    row, step, outcome.material = outcome.row, outcome.step, "Gas vented"
    _speciate(outcome, leak_factors.GAS, analyses)
    for name, (most, message, fix) in _PLAUSIBLE.items():
        if (value := getattr(row, name)) > most:
            outcome.findings.append(warning("PA_IMPLAUSIBLE", f"{significant(value)} {message}", fix, field=name))
    ours = outcome.pigging = equations.pigging(row)
    if ours is not None:
        air, constant = equations.ATMOSPHERE_PSIA, equations.GAS_CONSTANT
        psia, rankine = row.pressure_psig + air, row.temperature_f + equations.RANKINE_AT_ZERO_F
        volume, delta, weight = ours.chamber_volume_ft3, ours.delta_density_lb_per_ft3, row.molecular_weight
        dense, thin = ours.pressurized_density_lb_per_ft3, ours.atmospheric_density_lb_per_ft3
        step("Chamber volume", volume, "ft3", "π ÷ 4 × {}^2 × {}", row.diameter_ft, row.length_ft)
        step("Absolute pressure", psia, "psia", "{} + {}", row.pressure_psig, air, note="Air is taken as 14.7 psia.")
        step("Absolute temperature", rankine, "°R", "{} + 459.67", row.temperature_f, note="The sheet's is read as °F.")
        step("Pressurized gas", ours.gas_volume_ft3, "ft3", "{} × {} ÷ {}", volume, psia, air, note="Ideal gas.")
        inputs = (psia, weight, row.compressibility, constant, rankine)
        step("Pressurized density", dense, "lb/ft3", "{} × {} ÷ ({} × {} × {})", *inputs, note="P M ÷ (Z R T).")
        step(
            "Atmospheric density", thin, "lb/ft3", "{} × {} ÷ ({} × {})", air, weight, constant, rankine, note="Z is 1."
        )
        step("Delta density", delta, "lb/ft3", "{} - {}", dense, thin)
        step(
            "Vented in an event", ours.event_lb, "lb", "{} × {}", volume, delta, note="Chamber volume × delta density."
        )
        counts = (ours.event_lb, row.event_count, max(row.purges_per_event, 1))
        note = "Per event × events × purges. An event vents at least once."
        outcome.settle(step("Gas vented", ours.total_lb, "lb", "{} × {} × {}", *counts, note=note), "lb")
        _compare(outcome)
    if row.workbook.HasField("total_lb") and row.workbook.total_lb >= 0:
        note = "The workbook's own total overrides the calculated one."
        outcome.settle(step("Gas vented, by the workbook", row.workbook.total_lb, "lb", note=note), "lb")


def blowdowns(outcome: Outcome, analyses: Analyses) -> None:
    row, outcome.material = outcome.row, "Gas vented"
    weight = _speciate(outcome, leak_factors.GAS, analyses).molecular_weight
    if row.controlled and not row.HasField("control_pct"):
        message = "The sheet gives no efficiency for the control, so no credit is taken for it."
        outcome.findings.append(warning("PA_NO_EFFICIENCY", message, "Set the row's control_pct.", field="controlled"))
    if weight is None:
        message = "The stream analysis of gas has no molecular weight, which turns the volume into a mass."
        outcome.findings.append(error("PA_NO_ANALYSIS", message, "Give its molecular_weight."))
    if outcome.given("event_count", "rate_scf_per_hr", "length_hr"):
        inputs = (row.event_count, row.rate_scf_per_hr, row.length_hr)
        volume = inputs[0] * inputs[1] * inputs[2]
        outcome.step("Volume vented", volume, "scf", "{} × {} × {}", *inputs, note="Blowdowns × rate × length.")
        if weight is not None:
            molar, note = (
                equations.SCF_PER_LB_MOLE,
                "Volume ÷ scf per lb-mole at 60 °F and 14.7 psia × molecular weight.",
            )
            pounds = volume / molar * weight
            outcome.settle(
                outcome.step("Gas vented", pounds, "lb", "{} ÷ {} × {}", volume, molar, weight, note=note), "lb"
            )
