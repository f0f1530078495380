"""Numbers and findings worded as the reports word them. Halves round up: 1.365 gives 1.37."""

from collections.abc import Iterable
from operator import attrgetter

from airledger import model, types
from airledger_core import findings
from airledger_core.findings import listed
from airledger_core.names import describe as describe_name
from airledger_core.names import title as describe_record
from airledger_core.rounding import fixed, round_half_up, significant
from airledger_core.shell import shell_quote
from airledger_core.traces import shared_steps

__all__ = [
    "describe_finding",
    "describe_name",
    "describe_record",
    "fixed",
    "group_repeats",
    "listed",
    "round_half_up",
    "shared_steps",
    "shell_quote",
    "significant",
]


def describe_finding(finding: types.Finding) -> str:
    """Words a finding on one line: where, what, and the fix."""
    return findings.describe(finding.proto)


def group_repeats(found: Iterable[types.Finding]) -> list[types.Finding]:
    """Returns one finding for all that say the same of different places. It counts them, and names the first few."""
    wording = attrgetter("code", "severity", "message", "fix", "acknowledgement")
    return [model.wrap(finding) for finding in findings.grouped((each.proto for each in found), wording)]
