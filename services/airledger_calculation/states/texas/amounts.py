"""Adds up parts of emissions in decimal arithmetic, so that a figure from TCEQ's file goes back digit for digit."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.rounding import to_decimal

TONS = "tons"
DAILY_RATE = "ozone_lb_per_day"
MEASURES = (TONS, DAILY_RATE, "event_tons", "smss_tons")
"""The figures of a row, by their names in `ItemisedEmission`."""

Figures = dict[str, Decimal | None]
"""A figure for each measure. None is unknown."""


class Part(NamedTuple):
    """The fraction of an emission that leaves by one point. A negative one is taken out of a group's total."""

    row: int
    fraction: float


class Amounts:
    """Sums the figures of one evaluated inventory."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._emissions = evaluation.emissions
        self._values: dict[str, list[float]] = {
            TONS: evaluation.tons.tolist(),
            DAILY_RATE: evaluation.ozone_lb_per_day.tolist(),
            "event_tons": evaluation.column("event_tons").tolist(),
            "smss_tons": evaluation.column("smss_tons").tolist(),
        }

    def tons(self, part: Part) -> float:
        return self._values[TONS][part.row] * part.fraction

    def _is_known(self, part: Part, measure: str) -> bool:
        return not math.isnan(self._values[measure][part.row])

    def _is_needed(self, part: Part, measure: str) -> bool:
        if measure == DAILY_RATE:
            return self._values[TONS][part.row] != 0
        return measure == TONS

    def _exact(self, part: Part, measure: str) -> Decimal:
        """A figure that someone gave keeps all its digits. A computed one loses its binary noise."""
        value = self._values[measure][part.row]
        field = "reported_tons" if measure == TONS else measure
        is_given = self._emissions[part.row].HasField(field)  # type: ignore[arg-type]
        if is_given and abs(part.fraction) == 1:
            return Decimal(repr(value * part.fraction))
        return to_decimal(value * part.fraction)

    def known_sum(self, parts: Sequence[Part], measure: str) -> Decimal:
        """Adds whichever parts are known."""
        known = (self._exact(part, measure) for part in parts if self._is_known(part, measure))
        return sum(known, Decimal(0))

    def total(self, parts: Sequence[Part], measure: str) -> Decimal | None:
        """Returns the sum of the parts, or None if it is unknown.

        A sum of annual tons is unknown if any part is. So is a daily rate, except that parts with zero tons are
        skipped. Event and maintenance tons add whichever parts are known, and are unknown only if none is.
        """
        unknown = [part for part in parts if not self._is_known(part, measure)]
        if len(unknown) == len(parts) or any(self._is_needed(part, measure) for part in unknown):
            return None
        return self.known_sum(parts, measure)

    def totals(self, parts: Sequence[Part]) -> Figures:
        return {measure: self.total(parts, measure) for measure in MEASURES}
