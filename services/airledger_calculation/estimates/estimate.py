"""Estimates many lines at once: checks their inputs, applies the equations, and says what stops any line."""

from dataclasses import dataclass

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations import controls, emissions
from airledger_calculation.equations.arrays import Floats, Mask
from airledger_calculation.estimates import factor_terms, input_ranges, reported_totals
from airledger_calculation.estimates.lines import Lines, Problems
from airledger_core.findings import error, info

_NO_THROUGHPUT = error(
    "MISSING_INPUT", "There is a factor but no throughput.", "Give the year's throughput.", field="throughput"
)
_NO_FACTOR = error("MISSING_INPUT", "There is no factor and no reported total.", "Give one of them.", field="factor")
_RUNAWAY = error("OUT_OF_RANGE", "The result is over a trillion tons.", "Check the numbers and their units.")
_CONTROL_NOT_APPLIED = info(
    "CONTROL_NOT_APPLIED",
    "The factor is already net of control (status C), so the efficiency given was not applied.",
    "If the factor is uncontrolled, set its status to U.",
    field="factor_status",
)


@dataclass(frozen=True)
class Estimates:
    """One row for each line. NaN is unknown."""

    factor: Floats
    uncontrolled_tons: Floats
    overall_control_pct: Floats
    calculated_tons: Floats
    tons: Floats
    """The reported total where there is one, else the calculated one."""
    findings: list[Finding]
    """In the order of the lines, each with its `index`."""


def _has_control(lines: Lines) -> Mask:
    has_control = np.zeros(len(lines), bool)
    for percents in lines.control_pcts:
        has_control |= percents > 0
    return has_control


def _emitted_fraction(lines: Lines, has_control: Mask) -> Floats:
    capture_pct = np.fmin(lines.capture_pct, 100)  # blank is full capture
    control_pcts = [np.fmax(percents, 0) for percents in lines.control_pcts]  # blank is no control
    fraction = controls.emitted_fraction(capture_pct, control_pcts)
    fraction[lines.is_net_of_control | ~has_control] = 1.0
    return fraction


def _before_control(lines: Lines, factor: Floats, has_factor: Mask, has_control: Mask, problems: Problems) -> Floats:
    """Returns the tons that control applies to: throughput x factor, or else the uncontrolled tons as entered."""
    has_report = ~np.isnan(lines.reported_tons)
    has_throughput = ~np.isnan(lines.throughput)
    # Beside a reported total and with no efficiency, an uncontrolled figure is only a record.
    is_entered = ~has_factor & ~np.isnan(lines.uncontrolled_tons) & (has_control | ~has_report)
    problems.block(has_factor & ~has_throughput, _NO_THROUGHPUT)
    problems.block(~has_factor & ~is_entered & ~has_report, _NO_FACTOR)

    lb_per_unit = factor_terms.lb_per_unit(lines, has_factor & has_throughput, problems)
    tons = emissions.uncontrolled_tons(lines.throughput, factor, lb_per_unit)
    tons[is_entered] = lines.uncontrolled_tons[is_entered]

    is_calculated = (has_factor | is_entered) & ~problems.blocked
    result_runs_away = is_calculated & ~(tons <= emissions.MAX_TONS)  # so does a NaN
    report_runs_away = ~problems.refused & (lines.reported_tons > emissions.MAX_TONS)
    problems.refuse(result_runs_away | report_runs_away, _RUNAWAY)
    tons[problems.blocked] = np.nan
    return tons


@np.errstate(all="ignore")  # a row that overflows or divides by zero gets a finding instead
def estimate(lines: Lines) -> Estimates:
    """Estimates every line. A line with a problem gets a finding and unknown tons, and the others go on."""
    problems = Problems(lines)
    input_ranges.refuse_impossible(lines, problems)
    factor, has_factor = factor_terms.factor_values(lines, problems)
    input_ranges.warn_of_fractions(lines, problems)
    has_control = _has_control(lines)
    problems.note(has_control & lines.is_net_of_control, _CONTROL_NOT_APPLIED)

    before_control = _before_control(lines, factor, has_factor, has_control, problems)
    fraction = _emitted_fraction(lines, has_control)
    calculated_tons = emissions.emitted_tons(before_control, fraction)
    reported_totals.compare(lines, calculated_tons, problems)
    tons = np.where(np.isnan(lines.reported_tons), calculated_tons, lines.reported_tons)

    # A factor that is net of control says nothing of the tons before control, or of the efficiency.
    is_only_as_entered = np.isnan(before_control) | (lines.is_net_of_control & has_factor)
    uncontrolled_tons = np.where(is_only_as_entered, lines.uncontrolled_tons, before_control)
    control_pct = controls.overall_control_pct(fraction)
    control_pct[np.isnan(calculated_tons) | lines.is_net_of_control] = np.nan

    for column in (tons, uncontrolled_tons, factor):
        column[problems.refused] = np.nan
    findings = sorted(problems.findings, key=lambda finding: finding.index)
    return Estimates(factor, uncontrolled_tons, control_pct, calculated_tons, tons, findings)
