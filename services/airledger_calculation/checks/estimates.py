"""Checks on each emission's inputs and result."""

import math
from collections.abc import Iterator

from airledger_api.inventory.v1 import emission_pb2
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checking import check
from airledger_calculation.equations.reported import MISMATCH
from airledger_calculation.evaluation import Evaluation
from airledger_core.findings import info, warning

_MEASURED = (
    emission_pb2.DETERMINATION_METHOD_CEMS,
    emission_pb2.DETERMINATION_METHOD_PEMS,
    emission_pb2.DETERMINATION_METHOD_MEASURED,
)


@check(MISMATCH)
def reported_against_recomputed(evaluation: Evaluation) -> Iterator[Finding]:
    """A reported total is over 1% (warning) or 5% (error) from the recomputed one, and further than its own
    rounding. For a manual entry it is always a warning."""
    return (finding for finding in evaluation.all_findings() if finding.code == MISMATCH)


@check("BAD_UNITS", "MISSING_INPUT", "MISSING_VARIABLE", "NEGATIVE_FACTOR", "BAD_FORMULA", "OUT_OF_RANGE")
def can_be_calculated(evaluation: Evaluation) -> Iterator[Finding]:
    """An emission cannot be calculated. That is an error, or a warning where a reported total stands in."""
    return (finding for finding in evaluation.all_findings() if finding.code in can_be_calculated.codes)


@check("CONTROL_NOT_APPLIED", "PERCENT_LOOKS_LIKE_FRACTION", "OUTPUT_AGAINST_INPUT")
def doubtful_inputs(evaluation: Evaluation) -> Iterator[Finding]:
    """An efficiency is given for a factor that is net of control, a percent is below 1, or engine output is
    converted to fuel energy."""
    return (finding for finding in evaluation.all_findings() if finding.code in doubtful_inputs.codes)


@check("NOT_RECOMPUTED")
def reported_without_factor(evaluation: Evaluation) -> Iterator[Finding]:
    """A source's reported total has no factor to recompute it from. For a measured one this is only a note."""
    for row, emission in enumerate(evaluation.emissions):
        unchecked = math.isnan(evaluation.estimates.calculated_tons[row]) and row not in evaluation.findings
        if unchecked and emission.source_id:
            report = info if emission.method in _MEASURED else warning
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
