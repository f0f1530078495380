"""Results as several commands print them."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import airledger
from airledger_cli import output

if TYPE_CHECKING:
    from airledger import types

    _WithTotals = types.ComputeTotalsResponse | types.CalculateOzoneResponse | types.EstimatedTotals

_EXTRAS = {"ozone_lb_per_day": ">Ozone (lb/day)", "event_tons": ">Events (tons)", "smss_tons": ">SMSS (tons)"}


def trace(steps: "airledger.types.Trace") -> None:
    for step in steps.steps:
        value = "" if step.value is None else f"{airledger.display.significant(step.value)} {step.unit}".strip()
        arithmetic = " = ".join(filter(None, (step.expression, value)))
        output.say(f"  {step.label}: {arithmetic}".rstrip() + (f"   ({step.note.rstrip('.')})" if step.note else ""))


def traces(titled: "Iterable[tuple[str, object, airledger.types.Trace]]") -> None:
    """Prints several traces. The steps that one shares with the first of its group are not printed again."""
    firsts: dict[object, tuple[str, list[types.TraceStep]]] = {}
    for title, group, own in titled:
        steps = list(own.steps)
        first_title, first_steps = firsts.setdefault(group, (title, steps))
        shared = airledger.display.shared_steps(first_steps, steps) if first_steps is not steps else 0
        output.say()
        output.say(f"{title}:" + (f" after the same {shared:,} steps as {first_title}" if shared else ""))
        trace(airledger.types.Trace(steps=steps[shared:]))


def totals(result: "_WithTotals", by: str = "category") -> None:
    extras = [field for field in _EXTRAS if any(getattr(row, field) is not None for row in result.rows)]
    labels = ["key", "description"] if by == "category" else ["key", "description", "category"]
    rows = [
        [
            *(getattr(row, label) for label in labels),
            *(output.number(getattr(row, field)) for field in ("tons", *extras)),
        ]
        for row in result.rows
    ]
    headings = [by.capitalize(), "Description", "Category"][: len(labels)]
    output.table([*headings, ">Annual (tons)", *(_EXTRAS[field] for field in extras)], rows)
    for row in result.rows if by == "category" else ():
        if row.unknown_count:
            known = output.number(row.known_tons)
            output.say(f"{row.key} is unknown. It is at least {known} tons, without {row.unknown_count:,} unknown.")
    output.say("Categories overlap (PM2.5 within PM10 within PM; HAP within VOC or PM): do not add them.")


def tally(findings: "Sequence[airledger.types.Finding]") -> str:
    errors, warnings, notes = (
        sum(f.severity == severity for f in findings) for severity in ("error", "warning", "info")
    )
    accepted = sum(bool(finding.acknowledgement) for finding in findings)
    aside = f" ({accepted:,} acknowledged)" if accepted else ""
    return f"Errors: {errors:,}. Warnings: {warnings:,}{aside}. Notes: {notes:,}."
