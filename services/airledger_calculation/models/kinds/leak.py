"""Leaks from valves, pumps and other components."""

import math

from airledger_api.inventory.v1.leak_model_pb2 import LeakModel
from airledger_calculation.models import entries, streams
from airledger_calculation.models.leaks import counted, credits, makeup, populations, rates, readings
from airledger_calculation.models.leaks.populations import Part, Population, Sheet
from airledger_calculation.models.registry import Model
from airledger_calculation.models.streams import Stream
from airledger_calculation.models.worksheet import NO_CONTROL
from airledger_core.rounding import significant as show

_PROFILE_METHODS = {"Correlation equations": "correlation", "SOCMI leak/no leak": "screening"}
_ONLY_FOR = {
    "average": ("credit_pct",),
    "screening": ("leaking_count", "leaking_kg_per_hr", "not_leaking_kg_per_hr"),
    "correlation": ("correlation_a", "correlation_b", "zero_kg_per_hr", "pegged_kg_per_hr"),
}
"""The inputs that no other method uses."""
_OF_ONE_TYPE = ("factor_kg_per_hr", "factor_lb_per_hr", *_ONLY_FOR["screening"], *_ONLY_FOR["correlation"])


def _method(sheet: Sheet, found: list[Population]) -> str:
    has_readings = any(population.readings for population in found)
    method = sheet.record.method
    if not method:
        if has_readings:
            method = "correlation"
        elif sheet.has("leaking_count"):
            method = "screening"
        elif counted.has_own_factor(sheet):
            method = "average"
        else:
            method = _PROFILE_METHODS.get(sheet.source.leaks.calculation_method, "average")
        sheet.assume("Method", f"{method}.")
    if method == "correlation" and not has_readings:
        sheet.lacks("readings", "Correlations need them. Import the leak_reading table, or set method to average.")
    if method != "correlation" and has_readings:
        message = f"The source's readings are not used by the {method} method."
        sheet.doubt("method", message, "An agency may want correlations wherever there are readings.")
    if method != "average" and credits.program(sheet):
        sheet.assume("Credit", "none, since a program's credit is only for average factors.")
    return method


def _refuse_misplaced_inputs(sheet: Sheet, method: str, found: list[Population]) -> None:
    for other, fields in _ONLY_FOR.items():
        for field in filter(sheet.has, fields):
            if other != method:
                sheet.refuse(field, f"It is for the {other} method, and the row's is {method}.", "Clear one of them.")
    for field in filter(sheet.has, _OF_ONE_TYPE):
        if not sheet.record.component:
            sheet.lacks("component", f"A {field} is for one type of component.")
    if sheet.has("leaking_count") and len(found) > 1:
        sheet.lacks("service", "A leaking_count is for one service.")


def _with_methane(sheet: Sheet, part: Part, lb: float, stream: Stream | None) -> float:
    """Adds methane to what was worked out from a published rate, where that is a refinery's."""
    ratio = makeup.methane_ratio(sheet, stream) if rates.industry(sheet) == "refinery" else 1
    return lb if ratio == 1 else sheet.step(part.label("With methane"), lb * ratio, "lb", "{} × {}", lb, ratio)


def _averaged(sheet: Sheet, part: Part, lb: float, stream: Stream | None) -> float:
    return lb if counted.has_own_factor(sheet) else _with_methane(sheet, part, lb, stream)


def _of_the_stream(sheet: Sheet, part: Part, toc_lb: float, stream: Stream | None) -> float:
    toc = makeup.toc_fraction(sheet, stream)
    note = "Organic compounds ÷ their weight fraction."
    return sheet.step(part.label("Leaked"), toc_lb / toc, "lb", "{} ÷ {}", toc_lb, toc, note=note)


def _unread_count(sheet: Sheet, population: Population) -> float:
    read = len({reading.tag for reading in population.readings})
    if population.count is None:
        sheet.assume(population.part.label("Components"), f"only the {read:,} that have readings.")
        return 0
    if read > population.count:
        message = f"{read:,} components have readings, but the count is {show(population.count)} ({population.part})."
        sheet.doubt("count", message, "Every one with a reading is counted. Check the tags and the count.")
        return 0
    count = population.count
    return sheet.step(population.part.label("Without readings"), count - read, "", "{} - {}", count, read)


def _leaked_lb(sheet: Sheet, method: str, population: Population, hours: float, stream: Stream | None) -> list[float]:
    """Returns what a population leaks of its whole stream: from those measured, and from those not."""
    part = population.part
    if population.count is not None:
        note = "From the source's component counts." if population.stored else ""
        sheet.step(part.label("Components"), population.count, note=note)
    elif method != "correlation":
        sheet.lacks("count", f"The {method} method needs it for {part}.")
    if not population.count and not population.readings and not sheet.record.leaking_count:
        return [0]
    if method == "average":
        return [_averaged(sheet, part, counted.average_lb(sheet, population, hours), stream)]
    terms = []
    if method == "correlation":
        if population.readings:
            terms.append(_of_the_stream(sheet, part, readings.toc_lb(sheet, population, hours), stream))
        rest = _unread_count(sheet, population)
    else:
        rest = population.unmonitored
        if rest != population.count or sheet.has("leaking_count"):
            lb = _of_the_stream(sheet, part, counted.screened_toc_lb(sheet, population, hours), stream)
            is_own = sheet.has("leaking_kg_per_hr") and sheet.has("not_leaking_kg_per_hr")
            terms.append(lb if is_own else _with_methane(sheet, part, lb, stream))
    if rest:
        terms.append(_averaged(sheet, part, counted.uncredited_lb(sheet, part, rest, hours), stream))
    return terms


def _sum_form(terms: list[float]) -> str:
    return " + ".join(["{}"] * len(terms))


def _voc_lb(sheet: Sheet, part: Part, terms: list[float]) -> float:
    if not any(terms):
        return 0
    share = makeup.voc_pct(sheet, part)
    form = f"({_sum_form(terms)}) × {{}} ÷ 100"
    return sheet.step(part.label("VOC"), math.fsum(terms) * share / 100, "lb", form, *terms, share)


def work_out(sheet: Sheet) -> None:
    found = populations.of(sheet)
    hours = sheet.hours()
    method = _method(sheet, found)
    _refuse_misplaced_inputs(sheet, method, found)
    entries.doubt_fractions(sheet, "voc_pct", "toc_pct", "credit_pct")
    stream = streams.if_given(sheet)
    if credits.program(sheet) == "28AVO" and (stream is None or stream.voc_fraction):
        message = "The audio, visual and olfactory credit is for odorous inorganic compounds, but is taken for VOC."
        sheet.doubt("program", message, "Check that the permit allows it.")
    terms: list[float] = []
    for population in found:
        leaked = _leaked_lb(sheet, method, population, hours, stream)
        terms += leaked if stream else [_voc_lb(sheet, population.part, leaked)]
    total = math.fsum(terms)
    if stream is None:
        sheet.emit("VOC", total, _sum_form(terms) if len(terms) > 1 else "", *terms, control=NO_CONTROL)
        return
    if len(terms) > 1:
        sheet.step("Leaked in all", total, "lb", _sum_form(terms), *terms)
    streams.emit(sheet, stream, total, NO_CONTROL)


MODEL = Model(LeakModel, work_out, pollutants=streams.unknown_totals)
