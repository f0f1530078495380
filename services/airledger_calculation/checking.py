"""Finds and runs the checks."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import checks
from airledger_calculation.evaluation import Evaluation
from airledger_core import plugins
from airledger_core.findings import info
from airledger_runtime import context

Function = Callable[[Evaluation], Iterable[Finding]]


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


def run(evaluation: Evaluation, state: str = "") -> list[Finding]:
    """Returns all findings, errors first."""
    state, findings = state.strip().upper(), list[Finding]()
    for item in all_checks():
        if item.state in ("", state):
            context.stop_if_abandoned()
            findings += item.function(evaluation)
    if state and not any(item.state == state for item in all_checks()):
        message = f"There are no checks particular to the state {state[:20]!r}. Only the general ones ran."
        findings.append(info("NO_STATE_CHECKS", message, resource=evaluation.snapshot.name))
    return sorted(findings, key=lambda finding: (finding.severity, finding.code, finding.resource))
