"""Units that cannot be analysed. Each is named, and only a fleet of nothing else is refused."""

from collections.abc import Iterable

from airledger_api.calculation.v1.turbine_pb2 import LeftOutUnit
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_core.errors import refuse_errors
from airledger_core.turbines import hours


def errors(units: Iterable[LeftOutUnit]) -> list[Finding]:
    """Returns what to refuse an analysis with, when it has no other unit."""
    return [_reworded(unit, "cannot be analysed") for unit in units]


def refuse(units: Iterable[LeftOutUnit]) -> None:
    """Raises InvalidInputError if there are any."""
    refuse_errors(errors(units), "INVALID_LIMITS", "Nothing was analysed.")


def warnings(units: Iterable[LeftOutUnit]) -> list[Finding]:
    found = [_reworded(unit, "was left out") for unit in units]
    for finding in found:
        finding.severity = SEVERITY_WARNING
    return found


def _reworded(unit: LeftOutUnit, outcome: str) -> Finding:
    finding = Finding()
    finding.CopyFrom(unit.cause)
    finding.message = f"Unit {hours.label(unit.oris, unit.unit)} {outcome}. {finding.message}"
    return finding
