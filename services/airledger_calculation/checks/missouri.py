"""Checks from Missouri's instructions for Form 2.0."""

import calendar
import re
from collections.abc import Iterator
from typing import Any

from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED
from airledger_api.inventory.v1.point_pb2 import POINT_KIND_STACK
from airledger_api.type.v1.finding_pb2 import SEVERITY_ERROR, Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.states.missouri import forms, lines, segments, thresholds
from airledger_core import pollutants
from airledger_core.findings import error, info, quoted, warning
from airledger_core.rounding import significant


@check("MO_UNITS", state="MO")
def units_match(evaluation: Evaluation) -> Iterator[Finding]:
    """A throughput is not in the unit that its factor is per. Where they convert, the form gets a converted factor."""
    for row, emission in enumerate(evaluation.emissions):
        have, per = evaluation.snapshot.activity_of(emission).throughput_unit, emission.factor.unit
        if have and per and not lines.has_same_unit(have, per):
            message = f"The throughput is in {quoted(have)}, and the factor in {quoted(per)}. Missouri wants one unit."
            at: dict[str, Any] = {"resource": evaluation.name(row), "field": "factor.unit"}
            if any(finding.code == "BAD_UNITS" for finding in evaluation.findings.get(row, ())):
                yield error("MO_UNITS", message, "Change one of them.", **at)
            else:
                yield warning("MO_UNITS", message, "The exported form has the factor converted.", **at)


@check("MO_STATUS_C_NO_DEVICE", "MO_EFFICIENCY_NO_DEVICE", state="MO")
def controls_have_devices(evaluation: Evaluation) -> Iterator[Finding]:
    """A factor has status C with no control device, or an efficiency has no device that controls its pollutant."""
    for row, emission in enumerate(evaluation.emissions):
        is_net = emission.factor.status == FACTOR_STATUS_CONTROLLED
        if not (is_net or any(emission.control_pcts)):
            continue
        ratings, name = lines.ratings(evaluation, row), evaluation.name(row)
        if is_net and not ratings:
            message = "The factor has status C, but the process has no control device."
            fix = "Add the device (Form 2.0C), or set the status to U."
            yield error("MO_STATUS_C_NO_DEVICE", message, fix, resource=name, field="factor.status")
        elif not is_net and not any(ratings.values()):
            pollutant = pollutants.display_name(evaluation.items[row].pollutant)
            message = f"There is a control efficiency, but no device on the process controls {pollutant}."
            fix = "Add the device with its efficiency for this pollutant (Form 2.0C), or remove the efficiency."
            yield error("MO_EFFICIENCY_NO_DEVICE", message, fix, resource=name, field="control_pcts")


@check("MO_UNCAPTURED", state="MO")
def uncaptured_is_fugitive(evaluation: Evaluation) -> Iterator[Finding]:
    """A form's fugitive share leaves out what is not captured: the factor has status C, the overall control is above
    the capture, the devices cannot be followed, or a smaller share was given."""
    for sheet in forms.sheets(evaluation):
        for finding in sheet.capture_doubts():
            finding.resource = sheet.name
            yield finding


@check("MO_SEGMENT", "MO_SEGMENT_CHANGED", "MO_SEGMENT_REUSED", state="MO")
def segment_numbers(evaluation: Evaluation) -> Iterator[Finding]:
    """A segment number is not two digits, repeats in its unit, differs from that of earlier years, or has stayed the
    same although the SCC changed."""
    earlier = segments.earlier_years(evaluation.connection, evaluation.snapshot)
    return segments.Segments(earlier).problems(evaluation.snapshot)


def _of_schedule(sheet: forms.Sheet) -> Iterator[Finding]:
    total = sum(value for _, value in sheet.seasons.ListFields())
    if sheet.seasons.ByteSize() and abs(total - 100) > 1e-6:
        message = f"The four seasons total {significant(total)}%, and Missouri wants exactly 100."
        yield error("MO_SEASONS", message, "Make them total 100.", field="seasons")
    hours, given = forms.total_hours(sheet.schedule), sheet.schedule.hours_per_year
    if hours is not None and hours > (most := 24 * (365 + calendar.isleap(sheet.snapshot.inventory.year))):
        message = f"The schedule gives {significant(hours)} hours, and the year has {most:,}."
        yield warning("MO_HOURS", message, "Correct the schedule.", field="schedule")
    elif hours is not None and sheet.schedule.HasField("hours_per_year") and abs(given - hours) > 0.01 * hours:
        message = f"The year's hours are {significant(given)}, but the form shows the product, {significant(hours)}."
        yield warning("MO_HOURS", message, "Make the hours, days and weeks agree with them.", field="schedule")


def _of_releases(sheet: forms.Sheet) -> Iterator[Finding]:
    network, process = sheet.evaluation.network, sheet.process
    paths = network.paths_for(process.source_id, process.process_id, "")
    points = [sheet.snapshot.points.get(key) for key in sheet.shares()]
    if any(path.HasField("flow_pct") for path in paths) and (problem := network.split_problem(paths)):
        yield error("MO_SHARES", f"The stack and fugitive shares do not total 100. {problem.message}", problem.fix)
    elif not (points and all(point and point.kind for point in points)):
        message = "It is not known how much leaves by a stack, and how much is fugitive."
        yield warning("MO_SHARES", message, "Give the process its points, each with its kind.")
    for point in (point for point in points if point and point.kind == POINT_KIND_STACK):
        if not (point.stack.HasField("height_ft") and point.stack.HasField("diameter_ft")):
            message = f"The stack {quoted(point.point_id)} lacks its height or its diameter."
            yield warning("MO_SHARES", message, "Form 2.0S asks for them.")


def _of_entries(sheet: forms.Sheet) -> Iterator[Finding]:
    form = sheet.form("", set())
    if not re.fullmatch(r"[0-9]{8}", form.scc):
        message = f"The SCC {quoted(form.scc)} is not eight digits." if form.scc else "There is no SCC."
        yield error("MO_INCOMPLETE", message, "Give the process its eight-digit code.", field="scc")
    if not (form.activity.HasField("throughput") and form.activity.throughput_unit):
        fix = "Give it with its unit. Measured emissions need it too, to back-calculate their factor."
        yield error("MO_INCOMPLETE", "There is no annual throughput.", fix, field="activity.throughput")
    unsourced = ", ".join(line.label for line in form.lines if not line.factor_source)
    blanks = {
        "the unit's description": not form.unit_description,
        "the schedule": forms.total_hours(sheet.schedule) is None,
        "the seasons": not sheet.seasons.ByteSize(),
        f"the source of the factor for {unsourced}": bool(unsourced),
        "PM10, which Missouri takes in place of total particulate": "PM10" not in sheet.rows_by_line()
        and any(sheet.evaluation.items[row].pollutant.pollutant_id in ("PM", "PM-FIL") for row in sheet.rows),
    }
    if missing := [label for label, is_blank in blanks.items() if is_blank]:
        yield warning("MO_INCOMPLETE", f"Form 2.0 lacks {'; '.join(missing)}.", "Missouri returns incomplete forms.")


@check("MO_SEASONS", "MO_HOURS", "MO_SHARES", "MO_INCOMPLETE", "MO_REPORTABLE", "MO_NOT_REPORTABLE", state="MO")
def forms_are_complete(evaluation: Evaluation) -> Iterator[Finding]:
    """Notes whether each unit is reportable. A form's seasons or its stack and fugitive shares do not total 100, its
    hours disagree, or a reportable unit's form has blanks."""
    snapshot, below = evaluation.snapshot, set()
    if not (snapshot.inventory.account.county_fips and snapshot.inventory.account.agency_account_number):
        message, fix = (
            "The forms' header lacks the FIPS county number or the plant number.",
            "Give them in the account.",
        )
        yield warning("MO_INCOMPLETE", message, fix, resource=snapshot.name, field="account")
    for unit in thresholds.units(evaluation):
        name = snapshot.name_of_place(unit.source_id)
        if not unit.HasField("reportable"):
            yield warning(
                "MO_REPORTABLE", f"It may be reportable. {unit.reason}", "Complete its emissions.", resource=name
            )
        elif unit.reportable:
            yield info("MO_REPORTABLE", f"It is reportable: {unit.reason}", resource=name)
        else:
            below.add(unit.source_id)
            yield info("MO_NOT_REPORTABLE", f"It is not reportable. {unit.reason}", resource=name)
    for sheet in forms.sheets(evaluation):
        is_due = bool(sheet.rows) and sheet.process.source_id not in below
        found = [*_of_schedule(sheet), *(f for f in _of_releases(sheet) if is_due or f.severity == SEVERITY_ERROR)]
        for finding in [*found, *(_of_entries(sheet) if is_due else ())]:
            finding.resource = sheet.name
            yield finding
