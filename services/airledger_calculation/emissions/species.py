"""Species that are a weight percent of a VOC or PM total. They are worked out afresh, so they cannot go stale."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED, Emission
from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_UNSPECIFIED
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.estimates import reported_totals
from airledger_calculation.estimates.estimate import Estimates
from airledger_calculation.estimates.lines import Lines, Problems
from airledger_calculation.estimates.trace import reported_step, unknown_step
from airledger_core import pollutants
from airledger_core.findings import error, warning
from airledger_core.records.factors import has_factor
from airledger_core.rounding import significant as show
from airledger_core.rounding import to_decimal

BAD, NOT_WITHIN = "BAD_SPECIATION", "SPECIES_NOT_IN_CATEGORY"
TOTALS = ("VOC", "PM", "PM10", "PM25", "PM-FIL", "PM10-FIL", "PM25-FIL")
_SIZES = {category: size for size, category in pollutants.SIZE_CATEGORY.items()}


def size_in(total_id: str) -> pollutants.Size:
    """Returns the size that the species of a total have."""
    return _SIZES.get(total_id.removesuffix("-FIL"), SIZE_FRACTION_UNSPECIFIED)


def place_of(emission: Emission) -> tuple[str, str, str]:
    return emission.source_id, emission.process_id, emission.point_id


class Species:
    """An inventory's speciated emissions."""

    def __init__(self, emissions: Sequence[Emission], catalog: pollutants.Catalog) -> None:
        self._emissions, self._catalog = emissions, catalog
        self.rows = {row for row, e in enumerate(emissions) if e.HasField("speciation") and not has_factor(e)}
        self.totals: dict[int, int] = {}
        """The row of each species's total, where it has one."""
        by_key = {(*place_of(e), self._id(e)): row for row, e in enumerate(emissions if self.rows else ())}
        for row in sorted(self.rows):
            total = by_key.get((*place_of(emissions[row]), emissions[row].speciation.total_pollutant_id))
            if total is not None and total not in self.rows:
                self.totals[row] = total

    def _id(self, emission: Emission) -> str:
        return self._catalog.find(emission.pollutant_id).pollutant.pollutant_id

    def _faults(self, estimates: Estimates) -> Iterator[tuple[int, str, str]]:
        sums: dict[int, float] = defaultdict(float)
        for row, owner in self.totals.items():
            sums[owner] += self._emissions[row].speciation.weight_pct
        for row in sorted(self.rows):
            emission, total = self._emissions[row], self.totals.get(row)
            name = emission.speciation.total_pollutant_id or "total"
            if total is None:
                yield row, f"There is no {name} with the same source, process and point.", "Add it, or delete this."
            elif not emission.speciation.HasField("weight_pct"):
                yield row, "The species has no weight percent.", "Give one."
            elif self._id(emission) in (*TOTALS, "PM-CON") or emission.size != size_in(name):
                yield row, f"It cannot be a species of {name}.", "A species is one substance, in its total's size."
            elif self._emissions[total].convention == CONVENTION_ITEMISED:
                yield row, f"Its {name} is an unclassified rest, so this would count twice.", "Make that inclusive."
            elif to_decimal(sums[total]) > 100:
                yield row, f"The species of its {name} total {show(sums[total])}%.", "Make them 100% or less."
            elif math.isnan(estimates.tons[total]):
                yield row, f"Its {name} is unknown.", "Complete that emission's inputs."

    def _strays(self) -> Iterator[tuple[int, Finding]]:
        for row in self.totals:
            emission = self._emissions[row]
            pollutant, name = (
                self._catalog.find(emission.pollutant_id).pollutant,
                emission.speciation.total_pollutant_id,
            )
            if pollutant.category not in (("VOC", "HAP") if name == "VOC" else ("PM", "PM10", "PM25", "PB", "HAP")):
                message = f"The catalog does not class {pollutants.display_name(pollutant)} as part of {name}."
                yield row, warning(NOT_WITHIN, message, f"Check that the {name} total really includes it.")

    def worked_out(self, lines: Lines, estimates: Estimates) -> Estimates:
        """Returns the estimates with each species's row filled from its total's."""
        if not self.rows:
            return estimates
        problems, rows = Problems(lines), sorted(self.rows)
        for row, message, fix in self._faults(estimates):
            problems.block(np.array([row]), error(BAD, message, fix, field="speciation"))
        for row, finding in self._strays():
            problems.note(np.array([row]), finding)
        calculated = np.full(len(lines), np.nan)
        estimates.uncontrolled_tons[rows] = estimates.overall_control_pct[rows] = np.nan
        for row, total in self.totals.items():
            if not problems.blocked[row]:
                fraction = self._emissions[row].speciation.weight_pct / 100
                calculated[row] = estimates.tons[total] * fraction
                estimates.uncontrolled_tons[row] = estimates.uncontrolled_tons[total] * fraction
                estimates.overall_control_pct[row] = estimates.overall_control_pct[total]
        reported_totals.compare(lines, calculated, problems)
        estimates.calculated_tons[rows] = calculated[rows]
        estimates.tons[rows] = np.where(np.isnan(lines.reported_tons), calculated, lines.reported_tons)[rows]
        findings = [finding for finding in estimates.findings if finding.index not in self.rows] + problems.findings
        return replace(estimates, findings=sorted(findings, key=lambda finding: finding.index))

    def trace(self, row: int, of_total: Trace, estimates: Estimates) -> Trace:
        """Carries a total's trace on to one of its species."""
        emission, trace = self._emissions[row], Trace()
        name, percent = emission.speciation.total_pollutant_id, emission.speciation.weight_pct
        if not math.isnan(tons := estimates.calculated_tons[row]):
            for step in of_total.steps:
                trace.steps.append(step)
                trace.steps[-1].label = f"{name}: {step.label}"
            arithmetic = f"{show(estimates.tons[self.totals[row]])} × {show(percent)} ÷ 100"
            note = f"{name} × the species's weight percent. It is part of that total, not added to it."
            trace.steps.add(label="Calculated", expression=arithmetic, value=tons, unit="tons", note=note)
        if emission.HasField("reported_tons"):
            trace.steps.append(reported_step(emission.reported_tons, overrides=True))
        elif math.isnan(tons):
            trace.steps.append(unknown_step())
        return trace
