"""Checks against permit limits, and of fuel uses."""

from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.greenhouse import fuel_emissions
from airledger_calculation.permits import compliance, limits, rolling


@check(compliance.EXCEEDED, "LIMIT_NOT_TESTED", "LIMIT_COVERS_NOTHING", "BAD_PERMIT_LIMIT", "EVENTS_NOT_COMPARED")
def within_permit_limits(evaluation: Evaluation) -> Iterator[Finding]:
    """The year's tons, throughput or greatest hourly rate is above a permit limit, or a limit cannot be tested. An
    exceedance is a warning, since a true inventory must report it."""
    has_allowables = any(map(limits.has_allowable, evaluation.emissions))
    if has_allowables or evaluation.snapshot.records.permit_limits:
        yield from compliance.Compliance(evaluation).findings()


@check(rolling.EXCEEDED, "MONTHS_DISAGREE", "MONTH_WITHOUT_EMISSION")
def within_rolling_limits(evaluation: Evaluation) -> Iterator[Finding]:
    """A rolling 12-month total is above a limit, twelve months are over 1% from their year, or a measured month
    belongs to no emission."""
    records = evaluation.snapshot.records
    if (records.monthly_activities or records.monthly_emissions) and evaluation.snapshot.inventory.year:
        findings = rolling.Rolling(evaluation, rolling.year_before(evaluation)).response().findings
        yield from (finding for finding in findings if finding.code in within_rolling_limits.codes)


@check("BAD_FUEL_USE", "FUEL_WITHOUT_EMISSIONS", "TIER1_OUT_OF_DATE")
def fuel_uses(evaluation: Evaluation) -> Iterator[Finding]:
    """A fuel use cannot be worked out, lacks its greenhouse gas emissions, or has changed since they were stored."""
    return fuel_emissions.out_of_step(evaluation)
