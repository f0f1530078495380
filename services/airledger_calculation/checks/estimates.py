"""Checks on each emission's inputs and result."""

import math
from collections.abc import Iterator

import numpy as np

from airledger_api.inventory.v1 import emission_pb2
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.controls import MEASURED
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.estimates import plausibility
from airledger_calculation.estimates.reported_totals import MISMATCH, ROUNDED_AWAY
from airledger_core.findings import info, warning
from airledger_core.records.schema import AnyRecord
from airledger_core.rounding import significant

_FUEL_RANGES = {"sulfur_pct": (0.00001, 10), "ash_pct": (0.01, 30)}


@check(MISMATCH)
def reported_against_recomputed(evaluation: Evaluation) -> Iterator[Finding]:
    """A reported total is over 1% (warning) or 5% (error) from the recomputed one, and further than its own
    rounding. For a manual entry it is always a warning."""
    return (finding for finding in evaluation.all_findings() if finding.code == MISMATCH)


@check(
    "BAD_UNITS",
    "MISSING_INPUT",
    "MISSING_VARIABLE",
    "NEGATIVE_FACTOR",
    "BAD_FORMULA",
    "AMBIGUOUS_NUMBER",
    "OUT_OF_RANGE",
)
def can_be_calculated(evaluation: Evaluation) -> Iterator[Finding]:
    """An emission cannot be calculated. That is an error, or a warning where a reported total stands in."""
    return (finding for finding in evaluation.all_findings() if finding.code in can_be_calculated.codes)


@check("CONTROL_NOT_APPLIED", "PERCENT_LOOKS_LIKE_FRACTION", "OUTPUT_AGAINST_INPUT")
def doubtful_inputs(evaluation: Evaluation) -> Iterator[Finding]:
    """An efficiency is given for a factor that is net of control, a percent is below 1, or engine output is
    converted to fuel energy."""
    return (finding for finding in evaluation.all_findings() if finding.code in doubtful_inputs.codes)


@check(ROUNDED_AWAY, "ASH_OR_RATING", "PARTS_NOT_APPLIED")
def doubtful_figures(evaluation: Evaluation) -> Iterator[Finding]:
    """A reported total is rounded to zero, a factor such as `0.8 A` may end in a quality rating, or a load or count
    stands beside a throughput that is not a running time."""
    return (finding for finding in evaluation.all_findings() if finding.code in doubtful_figures.codes)


@check(*plausibility.CODES, plausibility.WORDS_DIFFER)
def plausible_inputs(evaluation: Evaluation) -> Iterator[Finding]:
    """A heat content is that of no fuel, an emission outweighs its fuel or is far beyond any real plant's, `gr` may
    mean grams, cubic feet are taken for a liquid, or the words in the units name different things."""
    yield from (finding for finding in evaluation.all_findings() if finding.code in plausible_inputs.codes)
    found = plausibility.for_pollutants(
        evaluation.lines,
        evaluation.estimates.factor,
        evaluation.tons,
        evaluation.pollutant_ids,
        evaluation.snapshot.catalog,
    )
    yield from evaluation.about_emissions(found)


@check("NOT_RECOMPUTED")
def reported_without_factor(evaluation: Evaluation) -> Iterator[Finding]:
    """A source's reported total has no factor to recompute it from. For a measured one this is only a note."""
    for row, emission in enumerate(evaluation.emissions):
        unchecked = math.isnan(evaluation.estimates.calculated_tons[row]) and row not in evaluation.findings
        if unchecked and emission.source_id:
            report = info if emission.method in MEASURED else warning
            message = "The reported total has no factor, so it is kept without being recomputed."
            yield report("NOT_RECOMPUTED", message, "Keep its supporting records.", resource=evaluation.name(row))


@check("UNKNOWN_POLLUTANT", "AMBIGUOUS_POLLUTANT")
def pollutants_known(evaluation: Evaluation) -> Iterator[Finding]:
    """A pollutant is not in the catalog, so it counts in no regulated category; or its code has two meanings."""
    first_rows = {emission.pollutant_id: row for row, emission in reversed(list(enumerate(evaluation.emissions)))}
    for pollutant_id, row in first_rows.items():
        if problem := evaluation.snapshot.catalog.problem(pollutant_id):
            problem.resource, problem.field = evaluation.name(row), "pollutant_id"
            yield problem


@check("FUEL_RANGE")
def plausible_fuels(evaluation: Evaluation) -> Iterator[Finding]:
    """A fuel's sulfur is outside 0.00001 to 10%, or its ash outside 0.01 to 30%. Zero is taken to mean none."""
    snapshot = evaluation.snapshot
    holders: list[AnyRecord] = [
        *snapshot.records.processes,
        *(e for e in evaluation.emissions if e.HasField("activity")),
    ]
    for record in holders:
        for field, (low, high) in _FUEL_RANGES.items():
            if (pct := getattr(record.activity, field)) and not low <= pct <= high:
                message = f"{significant(pct)}% is outside the usual {significant(low)} to {high}%."
                fix = "Give a percent by weight: 15 ppm is 0.0015."
                yield warning("FUEL_RANGE", message, fix, resource=snapshot.name_of(record), field=f"activity.{field}")


@check("ZERO_EMISSIONS")
def throughput_emits(evaluation: Evaluation) -> Iterator[Finding]:
    """An emission is zero though its throughput is not, unless its factor is a zero with a citation."""
    for row in np.flatnonzero((evaluation.tons == 0) & (evaluation.lines.throughput > 0)).tolist():
        if evaluation.estimates.factor[row] == 0 and evaluation.emissions[row].factor.citation:
            continue
        message, fix = "It is zero, and its throughput is not.", "Check its factor, control and reported total."
        yield warning("ZERO_EMISSIONS", message, fix, resource=evaluation.name(row))


@check("NO_EXPLANATION", "FACTOR_NOT_CITED")
def methods_explained(evaluation: Evaluation) -> Iterator[Finding]:
    """An engineering estimate or a manual entry has no comment (a warning); or factors do not say where they come
    from (one note)."""
    uncited = 0
    for row, emission in enumerate(evaluation.emissions):
        is_cited = emission.factor.citation or emission.factor.library_id or emission.comment
        uncited += not is_cited and not math.isnan(evaluation.estimates.factor[row])
        is_estimate = emission.method == emission_pb2.DETERMINATION_METHOD_ESTIMATE
        if (is_estimate and not is_cited) or (emission.manual_entry and not emission.comment):
            message = f"It is {'an estimate' if is_estimate else 'entered by hand'}, with no explanation."
            fix = "Say in its comment how the figure was reached."
            yield warning("NO_EXPLANATION", message, fix, resource=evaluation.name(row), field="comment")
    if uncited:
        message, fix = f"Factors that do not say where they come from: {uncited:,}.", "Give each a citation."
        yield info("FACTOR_NOT_CITED", message, fix, resource=evaluation.snapshot.name)
