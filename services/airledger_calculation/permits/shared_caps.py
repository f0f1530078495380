"""Adds up emissions at capacity, under the caps that some of them share."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from airledger_api.type.v1.trace_pb2 import TraceStep
from airledger_calculation.estimates.batches import known
from airledger_calculation.permits.capacity import HOURS_PER_YEAR, Pool
from airledger_calculation.permits.coverage import CO2E, Key, Parts
from airledger_calculation.permits.limits import Limit
from airledger_calculation.permits.scenarios import ProcessKey
from airledger_core.rounding import significant as show
from airledger_core.units import LB_PER_TON

Place = tuple[int, str]
"""An emission's row and a point."""


@dataclass(frozen=True)
class Cap:
    """The most that some emissions can total in a year."""

    places: frozenset[Place]
    tons: float
    label: str
    arithmetic: str = ""


@dataclass(frozen=True)
class _Block:
    """Emissions that have one potential between them."""

    places: frozenset[Place]
    tons: float
    least: float


def of_limit(index: Parts, limit: Limit) -> Cap:
    """Returns the lesser of a limit's two terms, as tons a year."""
    tons = float(np.fmin(limit.long_term, limit.short_term * HOURS_PER_YEAR / LB_PER_TON))
    arithmetic = "" if tons == limit.long_term else f"{show(limit.short_term)} × 8,760 ÷ 2,000"
    places = frozenset((part.row, part.point) for part in limit.parts(index))
    return Cap(places, tons, f"Limit: {limit.describe(index)}", arithmetic)


def of_limits(index: Parts, key: Key, caps: Iterable[tuple[Key, Cap]], places: Iterable[Place]) -> Iterator[Cap]:
    """Yields the caps that bear on a key. One on a total also holds the species that are a percent of it."""
    emissions, totals = index.evaluation.emissions, index.evaluation.species.totals
    species: dict[Place, list[Place]] = defaultdict(list)
    for row, point in places:
        if row in totals and not emissions[row].HasField("reported_tons"):
            species[totals[row], point].append((row, point))
    for limited, cap in caps:
        if (limited.id == CO2E) != (key.id == CO2E):
            continue
        yield cap
        if key.id != CO2E and (groups := [species[place] for place in cap.places if place in species]):
            pct = max(math.fsum(emissions[row].speciation.weight_pct for row, _ in group) for group in groups)
            held = frozenset(place for group in groups for place in group)
            yield Cap(held, cap.tons * pct / 100, cap.label, f"{show(cap.tons)} × {show(pct)} ÷ 100")


def of_pools(index: Parts, pools: Iterable[Pool], tons: Mapping[Place, float]) -> Iterator[Cap]:
    """Yields the worst case of each shared throughput."""
    by_process: dict[ProcessKey, list[Place]] = defaultdict(list)
    for place, value in tons.items():
        if not math.isnan(value):
            item = index.evaluation.items[place[0]]
            by_process[item.source, item.process].append(place)
    for pool in pools:
        members = {key: by_process[key] for key in pool.amounts if key in by_process}
        used = pool.worst_case({key: math.fsum(tons[place] for place in own) for key, own in members.items()})
        if any(fraction < 1 for _, fraction in used):
            yield Cap(
                frozenset(place for own in members.values() for place in own),
                math.fsum(whole * fraction for whole, fraction in used),
                f"Worst case under {pool.description}",
                " + ".join(f"{show(whole)} × {show(fraction)}" for whole, fraction in used),
            )


class Capped:
    """A sum under caps, applied from the narrowest to the widest. NaN is unknown.

    What a narrower cap has joined stays outside a cap that covers only some of it, so the sum is never too low.
    """

    def __init__(self, tons: Mapping[Place, float], caps: Iterable[Cap]) -> None:
        blocks = {place: _Block(frozenset({place}), x, 0 if math.isnan(x) else x) for place, x in tons.items()}
        self.steps: list[TraceStep] = []
        """One for each cap that lowered the sum."""
        for cap in sorted(caps, key=lambda cap: len(cap.places)):
            inside = {blocks[place] for place in cap.places if place in blocks and blocks[place].places <= cap.places}
            if inside and not (before := math.fsum(block.tons for block in inside)) <= cap.tons:
                least = min(cap.tons, math.fsum(block.least for block in inside))
                merged = _Block(frozenset().union(*(block.places for block in inside)), cap.tons, least)
                blocks.update(dict.fromkeys(merged.places, merged))
                note = f"In place of {'an unknown figure' if math.isnan(before) else show(before)}."
                self.steps.append(
                    TraceStep(label=cap.label, expression=cap.arithmetic, value=cap.tons, unit="tons", note=note)
                )
        self._final = list(dict.fromkeys(blocks.values()))
        self.tons = math.fsum(block.tons for block in self._final)
        self.least = math.fsum(block.least for block in self._final)
        self.unknown_rows = {row for (row, _), block in blocks.items() if math.isnan(block.tons)}

    def total_step(self, label: str) -> TraceStep:
        is_sum = len(self._final) > 1 and not math.isnan(self.tons)
        terms = " + ".join(show(block.tons) for block in self._final) if is_sum else ""
        return TraceStep(label=label, expression=terms, value=known(self.tons), unit="tons")
