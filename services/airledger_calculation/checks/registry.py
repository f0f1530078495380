"""Finds and runs the checks."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from airledger_api.inventory.v1 import site_pb2
from airledger_api.inventory.v1.inventory_service_pb2 import ReadRecordsRequest, ReadRecordsResponse
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import checks
from airledger_calculation.checks import acknowledgements
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import names, plugins, us_states
from airledger_core.findings import info, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection
from airledger_runtime import context

Function = Callable[[Evaluation], Iterable[Finding]]
_STANDING = (site_pb2.INVENTORY_KIND_DOWNLOAD, site_pb2.INVENTORY_KIND_ACTIVE, site_pb2.INVENTORY_KIND_SUBMITTAL)
"""Which of a year's inventories best stands for it, last."""


@dataclass(frozen=True)
class Check:
    """A function that yields findings. Its docstring is its description in the docs."""

    function: Function
    codes: tuple[str, ...]
    state: str

    @property
    def description(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split())


def check(*codes: str, state: str = "") -> Callable[[Function], Check]:
    """Marks a check, with the codes of its findings. With `state` it runs only when that state is asked for."""
    return lambda function: Check(function, codes, state)


def all_checks() -> tuple[Check, ...]:
    return plugins.discover(checks, Check)


def earlier_year(connection: Connection, snapshot: Snapshot) -> Evaluation | None:
    """Returns the latest stored year before an inventory's: its submittal, else active, else download."""
    request = ReadRecordsRequest(parent=names.ancestor(snapshot.name, 1), collections=["inventories"])
    stored = connection.call(request, ReadRecordsResponse).records.inventories
    earlier = [inventory for inventory in stored if inventory.year < snapshot.inventory.year]
    if not earlier:
        return None
    latest = max(earlier, key=lambda item: (item.year, _STANDING.index(item.kind or site_pb2.INVENTORY_KIND_ACTIVE)))
    return Evaluation(Snapshot.read(connection, snapshot.name_of(latest)))


def run(evaluation: Evaluation, state: str = "") -> list[Finding]:
    """Returns all findings: errors first, and acknowledged warnings after the other warnings."""
    state, findings = us_states.code_of(state) or state.strip().upper(), list[Finding]()
    for item in all_checks():
        if item.state in ("", state):
            context.stop_if_abandoned()
            findings += item.function(evaluation)
    if state and not any(item.state == state for item in all_checks()):
        message = f"There are no checks particular to the state {state[:20]!r}. Only the general ones ran."
        report, fix = (info, "") if len(state) == 2 else (warning, "Give the state's two letters, such as TX.")
        findings.append(report("NO_STATE_CHECKS", message, fix, resource=evaluation.snapshot.name))
    acknowledgements.attach(evaluation.snapshot, findings)
    return sorted(findings, key=lambda f: (f.severity, bool(f.acknowledgement), f.code, f.resource))
