"""Rolling 12-month totals, which run on across the turn of the year."""

import math
from collections.abc import Iterator

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.estimates.batches import known
from airledger_calculation.permits import limits, sum_traces
from airledger_calculation.permits.limits import Limit
from airledger_calculation.permits.monthly import MONTHS, Months
from airledger_core import names
from airledger_core.errors import InvalidInputError, NotFoundError
from airledger_core.findings import info, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.shell import shell_quote

EXCEEDED = "ROLLING_TOTAL_EXCEEDED"


def year_before(evaluation: Evaluation) -> Evaluation | None:
    """Returns the stored active inventory of the year before, if there is one."""
    connection, snapshot = evaluation.connection, evaluation.snapshot
    if connection is None:
        return None
    name = names.inventory(snapshot.site.site_id, snapshot.inventory.year - 1)
    try:
        return Evaluation(Snapshot.read(connection, name, snapshot.as_of))
    except NotFoundError:
        return None


def _how_to_add_months(snapshot: Snapshot) -> str:
    if snapshot.is_submittal:
        return "A submittal cannot take more records. Import the months, and use the active inventory."
    site = shell_quote(snapshot.site.site_id or "SITE")
    return (
        f"Import a table with the columns month (such as {snapshot.inventory.year}-01), source, throughput and "
        f"throughput_unit: airledger import months.csv --site {site}"
    )


class Rolling:
    """The 24 months that an inventory's rolling totals draw on."""

    def __init__(self, evaluation: Evaluation, previous: Evaluation | None, *, include_trace: bool = False) -> None:
        year = evaluation.snapshot.inventory.year
        if not year or (previous and previous.snapshot.inventory.year != year - 1):
            message = "Rolling totals need an inventory with a year; any previous one must be of the year before it."
            raise InvalidInputError("BAD_YEAR", message, field="previous" if year else "subject")
        self._now, self._stand_in = Months(evaluation, year), Months(evaluation, year - 1)
        own = Months(previous, year - 1) if previous else self._stand_in
        self._before = own if own.last else self._stand_in
        self._labels = [f"{y}-{month:02}" for y in (year - 1, year) for month in MONTHS]
        self._include_trace = include_trace

    def _earlier(self, limit: Limit) -> Months:
        """Returns the year before. For what its inventory lacks, such as a new source, this one's records stand in."""
        covered = limit.parts(self._before.index) if limit.key else limit.processes(self._before.evaluation.snapshot)
        return self._before if covered else self._stand_in

    def series(self, limit: Limit) -> api.RollingSeries:
        figures = self._earlier(limit).under(limit) + self._now.under(limit)
        amounts = [math.fsum(month) for month in figures]
        series = api.RollingSeries(
            limit_id=limit.limit_id,
            key=limit.key.id if limit.key else "",
            description=limit.describe(self._now.index),
            permit_numbers=limit.permit_numbers,
        )
        for month in range(1, self._now.last + 1):
            window = range(month, month + 12)
            total = limits.compare(limit.unit, (figure for n in window for figure in figures[n]), limit.long_term)
            row = series.months.add(
                year=self._now.year,
                month=month,
                amount=known(amounts[window[-1]]),
                total=total,
                unknown_months=sum(math.isnan(amounts[n]) for n in window),
            )
            if self._include_trace:
                trace = Trace()
                for n in window:
                    trace.steps.add(label=self._labels[n], value=known(amounts[n]), unit=limit.unit)
                row.trace.CopyFrom(sum_traces.closed(trace, total))
        return series

    def _lacking(self, limit: Limit) -> str:
        """Names the first month and emission that leave a limit's totals unknown."""
        for months, span in ((self._earlier(limit), MONTHS[1:]), (self._now, range(1, self._now.last + 1))):
            figures, parts = months.under(limit), limit.parts(months.index)
            for month in span:
                for position, figure in enumerate(figures[month - 1]):
                    if math.isnan(figure):
                        what = f" for {names.describe(months.evaluation.name(parts[position].row))}" if parts else ""
                        return f"{months.year}-{month:02}{what}"
        return ""

    def _findings(self, limit: Limit, series: api.RollingSeries) -> Iterator[Finding]:
        if over := [month for month in series.months if month.total.status == api.LIMIT_STATUS_EXCEEDED]:
            worst = max(over, key=lambda month: month.total.known)
            message = (
                f"{series.description} in the 12 months to {worst.year}-{worst.month:02} "
                f"is {limits.excess(worst.total)}. "
                f"Months with a total above the limit: {', '.join(str(month.month) for month in over)}."
            )
            yield warning(
                EXCEEDED, message, "Check the figures, and what the permit has you report.", resource=limit.resource
            )
        if unknown := sum(month.total.status == api.LIMIT_STATUS_UNKNOWN for month in series.months):
            message = (
                f"{series.description}: {unknown} of {len(series.months)} rolling totals are unknown. "
                f"The first figure missing is {self._lacking(limit)}."
            )
            fix = "Give every month's activity, with 0 for an idle month, in a unit that converts."
            yield warning("ROLLING_TOTAL_UNKNOWN", message, fix, resource=limit.resource)

    def response(self, permit_number: str = "") -> api.ComputeRollingTotalsResponse:
        index, now, before = self._now.index, self._now, self._before
        limits.require_permit(now.evaluation.snapshot, permit_number)
        if not now.last:
            message = f"The inventory has no monthly records for {now.year}, so there are no rolling totals."
            fix = _how_to_add_months(now.evaluation.snapshot)
            return api.ComputeRollingTotalsResponse(findings=[warning("NO_MONTHLY_RECORDS", message, fix)])
        findings = [*now.findings(), *before.findings()]
        if before.last and before.evaluation is now.evaluation:
            message = f"The months of {before.year} were worked out with the factors and controls of {now.year}."
            findings.append(
                info("EARLIER_MONTHS_ASSUMED", message, "To use that year's own, put them in its inventory.")
            )
        elif self._stand_in.last:
            message = (
                f"Both inventories have months of {before.year}. Those in its own inventory were used, "
                "except for limits on what it lacks."
            )
            findings.append(warning("EARLIER_MONTHS_TWICE", message, "Check that they agree."))
        found = [
            *limits.on_record(index, findings, permit_number),
            *limits.distinct(index, limits.on_emissions(index, permit_number)),
        ]
        response = api.ComputeRollingTotalsResponse(findings=findings)
        for limit in found:
            if not math.isnan(limit.long_term):
                response.limits.append(self.series(limit))
                response.findings.extend(self._findings(limit, response.limits[-1]))
        response.categories.extend(
            self.series(Limit(key, (), None, math.nan, math.nan, (), "")) for key in index.categories
        )
        return response
