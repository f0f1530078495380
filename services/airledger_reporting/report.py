"""What a report declares, and what it is given."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.totals_pb2 import EmissionResult, Grouping, TotalRow
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import enums, plugins, subjects
from airledger_core.calls import Connection
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted, suggest
from airledger_core.snapshot import Snapshot
from airledger_reporting import reports
from airledger_reporting.document import Block, Document


class Context:
    """One inventory, read once. Every figure is worked out from those very records, so all agree with its revision."""

    def __init__(self, peers: Connection, subject: calculation.Subject, options: Mapping[str, str]) -> None:
        self.peers, self.options = peers, options
        self.snapshot: Snapshot = subjects.snapshot_of(peers, subject)
        self.subject = calculation.Subject(records=self.snapshot.records)

    @property
    def site_name(self) -> str:
        snapshot = self.snapshot
        return snapshot.inventory.account.site_name or snapshot.site.display_name or snapshot.site.site_id

    @property
    def kind(self) -> str:
        inventory = self.snapshot.inventory
        return enums.labels(inventory.DESCRIPTOR.fields_by_name["kind"].enum_type)[inventory.kind] or "active"

    @property
    def page_header(self) -> str:
        site, inventory = self.snapshot.site, self.snapshot.inventory
        parts = [
            self.site_name,
            site.site_id,
            f"{inventory.year or ''} {self.kind} inventory".strip(),
            f"revision {inventory.revision}",
        ]
        return "  ·  ".join(dict.fromkeys(filter(None, parts)))

    @cached_property
    def results(self) -> Sequence[EmissionResult]:
        """A result for each of the snapshot's emissions, in their order."""
        request = calculation.EvaluateEmissionsRequest(subject=self.subject)
        return self.peers.call(request, calculation.EvaluateEmissionsResponse).emissions

    def totals(self, by: Grouping.ValueType) -> Sequence[TotalRow]:
        return self.peers.call(
            calculation.ComputeTotalsRequest(subject=self.subject, by=by), calculation.ComputeTotalsResponse
        ).rows

    def findings(self, state: str = "") -> Sequence[Finding]:
        request = calculation.CheckInventoryRequest(subject=self.subject, state=state)
        return self.peers.call(request, calculation.CheckInventoryResponse).findings


@dataclass(frozen=True)
class Report:
    """A report. Declare one at the top level of a module in `reports/`."""

    name: str
    title: str
    description: str
    build: Callable[[Context], Iterable[Block]]
    options: Mapping[str, str] = field(default_factory=dict)
    needs: tuple[str, ...] = ()
    """The options that must be given."""
    landscape: bool = False

    def check_options(self, given: Mapping[str, str]) -> None:
        if unknown := sorted(given.keys() - self.options.keys()):
            known = ", ".join(self.options) or "none"
            message = f"The report {self.name} has no option {quoted(unknown[0])}. It has: {known}."
            raise InvalidInputError("UNKNOWN_OPTION", message, field="options")
        if missing := [name for name in self.needs if not given.get(name)]:
            message = f"The report {self.name} needs the option {missing[0]}. {self.options[missing[0]]}"
            raise InvalidInputError("MISSING_OPTION", message, field="options")

    def document(self, context: Context) -> Document:
        return Document(self.title, context.page_header, list(self.build(context)), landscape=self.landscape)


def all_reports() -> list[Report]:
    return sorted(plugins.discover(reports, Report), key=lambda report: report.name)


def named(name: str) -> Report:
    by_name = {report.name: report for report in all_reports()}
    if name.lower() not in by_name:
        message = (
            f"There is no report {quoted(name)}. {suggest(name[:60], by_name)}List the reports to see their names."
        )
        raise InvalidInputError("UNKNOWN_REPORT", message, field="report")
    return by_name[name.lower()]
