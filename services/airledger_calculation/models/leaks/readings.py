"""Leaks worked out from each instrument reading, by the correlations."""

import calendar
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from airledger_api.inventory.v1.leak_model_pb2 import LeakReading
from airledger_calculation.equations import leaks
from airledger_calculation.models.leaks import rates
from airledger_calculation.models.leaks.counted import LB_PER_KG
from airledger_calculation.models.leaks.populations import Part, Population, Sheet
from airledger_core.findings import listed
from airledger_core.rounding import significant as show

_PEGGED_INDEX = {10_000: 3, 100_000: 4}
"""By the top of an instrument's range, the place of its rate among a correlation's figures."""
_ZERO_INDEX = 2
_LOW_TOP = min(_PEGGED_INDEX)
_HIGH_TOP = max(_PEGGED_INDEX)
_FINE_LIMIT_PPMV = 1
_NOON = 0.5
_MOST_NAMED = 10


class _Level(NamedTuple):
    """What a reading comes to. Those of one level have one rate."""

    is_pegged: bool
    ppmv: float


class _Rate(NamedTuple):
    kg_per_hr: float
    form: str
    inputs: tuple[float, ...]


class _Span(NamedTuple):
    reading: LeakReading
    hours: float

    def __str__(self) -> str:
        return " ".join(filter(None, (self.reading.tag, self.reading.date, f"({show(self.hours, 7)} hr)")))


def _year(sheet: Sheet, readings: Sequence[LeakReading]) -> int:
    if year := sheet.site.snapshot.inventory.year:
        return year
    years = {date.fromisoformat(reading.date).year for reading in readings if reading.date}
    if len(years) > 1:
        sheet.lacks("year", "The readings are of several years. Say which one to work out.")
    return next(iter(years), date.min.year)


def _shares(sheet: Sheet, readings: Sequence[LeakReading], year: int) -> list[float]:
    """Returns the share of the year for each of one component's readings, which are in order."""
    if len(readings) == 1:
        return [1]
    if not all(reading.date for reading in readings):
        sheet.lacks("date", f"{readings[0].tag} has several readings, so each needs its date.")
    days = [(date.fromisoformat(reading.date) - date(year, 1, 1)).days + _NOON for reading in readings]
    return leaks.shares_of_year(days, 366 if calendar.isleap(year) else 365)


def _spans(sheet: Sheet, readings: Sequence[LeakReading], hours: float) -> Iterator[_Span]:
    year = _year(sheet, readings)
    by_tag = defaultdict(list)
    for reading in sorted(readings, key=lambda reading: (reading.tag, reading.date, reading.sequence)):
        by_tag[reading.tag].append(reading)
    stale = [tag for tag, own in by_tag.items() if all(item.date[:4] not in ("", f"{year:04}") for item in own)]
    if stale:
        message = f"These have no reading in {year}, so those of other years are used: {listed(stale)}."
        sheet.doubt("method", message, "Check the dates, and that the components were in service.")
    for own in by_tag.values():
        for reading, share in zip(own, _shares(sheet, own, year), strict=True):
            if share:
                yield _Span(reading, share * hours)


def _level(sheet: Sheet, reading: LeakReading, top: float) -> _Level:
    if not reading.HasField("ppmv"):
        if not reading.pegged:
            sheet.lacks("ppmv", f"Give the reading of {reading.tag}, or delete it. A blank is not taken for zero.")
        return _Level(is_pegged=True, ppmv=top)
    if reading.ppmv >= top:
        return _Level(is_pegged=True, ppmv=_HIGH_TOP if reading.ppmv >= _HIGH_TOP else top)
    if not reading.pegged:
        return _Level(is_pegged=False, ppmv=max(reading.ppmv - reading.background_ppmv, 0))
    if reading.ppmv < _LOW_TOP - 1:
        message = f"{reading.tag} is pegged at {show(reading.ppmv)} ppmv, for which there is no rate."
        sheet.refuse("pegged_ppmv", message, "A pegged reading is 10,000 or 100,000. Correct it.")
    return _Level(is_pegged=True, ppmv=_LOW_TOP if reading.ppmv <= _LOW_TOP else _HIGH_TOP)


def _by_level(sheet: Sheet, population: Population, hours: float) -> dict[_Level, list[_Span]]:
    top = sheet.take("pegged_ppmv", "Top of the instrument's range", "ppmv", _HIGH_TOP, "one with a dilution probe.")
    if top not in _PEGGED_INDEX:
        sheet.refuse("pegged_ppmv", "There are pegged rates only for 10,000 and 100,000 ppmv.", "Give one of them.")
    found = defaultdict(list)
    suspects = []
    for span in _spans(sheet, population.readings, hours):
        level = _level(sheet, span.reading, top)
        found[level].append(span)
        if not level.is_pegged and span.reading.ppmv in (_LOW_TOP - 1, _LOW_TOP, _HIGH_TOP - 1):
            suspects.append(span.reading.tag)
    if suspects:
        message = f"These readings look pegged, but are not marked so: {listed(suspects)}."
        sheet.doubt("pegged_ppmv", message, "If they are, mark them. A pegged rate is many times higher.")
    return dict(sorted(found.items()))


class _Curve:
    """A part's correlation. Its constants enter the trace when they are first used."""

    def __init__(self, sheet: Sheet, part: Part) -> None:
        self._sheet = sheet
        self._part = part
        self._constants: tuple[float, float] | None = None

    def _take(self, field: str, index: int, label: str, unit: str = "kg/hr") -> float:
        return rates.take(self._sheet, "correlation", self._part, field, index, label, unit)

    def _at(self, ppmv: float) -> _Rate:
        if self._constants is None:
            if self._sheet.has("correlation_a") != self._sheet.has("correlation_b"):
                missing = "correlation_b" if self._sheet.has("correlation_a") else "correlation_a"
                self._sheet.lacks(missing, "Give both constants of your own correlation.")
            a = self._take("correlation_a", 0, "Correlation's a", "")
            self._constants = (a, self._take("correlation_b", 1, "Correlation's b", ""))
        a, b = self._constants
        return _Rate(leaks.correlation_kg_per_hr(a, b, ppmv), "{} × {}^{}", (a, ppmv, b))

    def rate(self, level: _Level) -> _Rate:
        if level.is_pegged:
            label = f"Rate pegged at {show(level.ppmv)} ppmv"
            rate = self._take("pegged_kg_per_hr", _PEGGED_INDEX[int(level.ppmv)], label)
            return _Rate(rate, "{}", (rate,))
        if level.ppmv:
            return self._at(level.ppmv)
        origin = "the instrument detects 1 ppmv above background."
        limit = self._sheet.take("detection_limit_ppmv", "Detection limit", "ppmv", _FINE_LIMIT_PPMV, origin)
        if limit > _FINE_LIMIT_PPMV:
            return self._at(self._sheet.step("Zero is taken as", limit / 2, "ppmv", "{} ÷ 2", limit))
        rate = self._take("zero_kg_per_hr", _ZERO_INDEX, "Rate at a zero reading")
        return _Rate(rate, "{}", (rate,))


def toc_lb(sheet: Sheet, population: Population, hours: float) -> float:
    """Returns the organic compounds that the components with readings leak. Equal readings share one step."""
    part = population.part
    sheet.assume("Hours of a reading", "from midway after the component's last reading to midway before its next.")
    curve = _Curve(sheet, part)
    terms = []
    for level, spans in _by_level(sheet, population, hours).items():
        rate, form, inputs = curve.rate(level)
        own_hours = math.fsum(span.hours for span in spans)
        label = part.label(f"{'Pegged at' if level.is_pegged else 'At'} {show(level.ppmv)} ppmv")
        others = f" and {len(spans) - _MOST_NAMED:,} more" if len(spans) > _MOST_NAMED else ""
        note = f"Rate × hours of {', '.join(map(str, spans[:_MOST_NAMED]))}{others}."
        terms.append(sheet.step(label, rate * own_hours, "kg", f"{form} × {{}}", *inputs, own_hours, note=note))
    form = f"({' + '.join(['{}'] * len(terms))}) × {{}}"
    return sheet.step(part.label("Organic compounds"), math.fsum(terms) * LB_PER_KG, "lb", form, *terms, LB_PER_KG)
