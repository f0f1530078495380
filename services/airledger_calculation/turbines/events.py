"""Lays a log of startups, shutdowns, malfunctions and other causes over operating hours."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from airledger_api.calculation.v1 import turbine_settings_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import error, quoted
from airledger_core.turbines import hours


class Span(NamedTuple):
    """An event, from its first clock hour to the one after its last."""

    start: int
    end: int
    event: api.TurbineEvent

    @property
    def cause(self) -> int:
        is_transient = self.event.kind in (api.TURBINE_EVENT_KIND_STARTUP, api.TURBINE_EVENT_KIND_SHUTDOWN)
        return self.event.cause or (api.PERIOD_CAUSE_STARTUP_SHUTDOWN if is_transient else api.PERIOD_CAUSE_OTHER_KNOWN)


def spans_of(events: Iterable[api.TurbineEvent], findings: list[Finding]) -> dict[tuple[str, str], list[Span]]:
    """Returns the events by ORIS code and unit, either of which may be blank."""
    spans: dict[tuple[str, str], list[Span]] = {}
    for event in events:
        try:
            start, end = datetime.fromisoformat(event.start), datetime.fromisoformat(event.end)
            if (
                start >= end
                or event.kind not in api.TurbineEventKind.values()
                or not 0 <= event.cause < len(api.PeriodCause.keys())
            ):
                raise ValueError
            span = Span(hours.number_of(start), hours.number_of(end - timedelta(microseconds=1)) + 1, event)
            spans.setdefault((hours.oris_of(event.oris), event.unit), []).append(span)
        except (ValueError, TypeError):
            message = f"The event from {quoted(event.start)} to {quoted(event.end)} cannot be used."
            fix = "Give a known kind, and a start and a later end as YYYY-MM-DD HH:MM with no time zone."
            findings.append(error("BAD_EVENT", message, fix, field="events"))
    return spans


class Log:
    """Each hour's kind of event, and its cause were it excess or unmonitored. 0 is none, or unknown."""

    def __init__(self, spans: list[Span], clock: Any) -> None:
        self.spans = spans
        self.kind, self.excess_cause, self.outage_cause = np.zeros((3, len(clock)), np.uint8)
        # Where events overlap, a named cause overrides "other known", and then the form's own order decides.
        for span in sorted(spans, key=lambda s: (s.cause != api.PERIOD_CAUSE_OTHER_KNOWN, -s.cause, s.event.kind)):
            rows = slice(*np.searchsorted(clock, (span.start, span.end)))
            if span.event.kind:
                self.kind[rows] = span.event.kind
            if span.cause in hours.EXCESS_CAUSES:
                self.excess_cause[rows] = span.cause
            if span.event.cause and span.cause in hours.OUTAGE_CAUSES:
                self.outage_cause[rows] = span.cause
