"""The inputs of many estimates, as arrays, and the problems found in them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_core.arrays.columns import Texts

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

Report = Finding | Callable[[int], Finding]
"""The same finding for every row, or a function that words each row's."""

_FUEL_VARIABLES = {"S": "sulfur_pct", "s": "sulfur_pct", "SU": "sulfur_pct", "A": "ash_pct", "a": "ash_pct"}
_FUEL_VARIABLES |= {"CS": "sulfur_pct", "FS": "sulfur_pct", "CA": "ash_pct", "FA": "ash_pct"}  # WebFIRE's names


@dataclass(frozen=True)
class Lines:
    """One row for each estimate. NaN is unknown. The fields are those of `EstimateLine`."""

    throughput: Floats
    throughput_unit: Texts
    factor: Floats
    factor_formula: Texts
    factor_unit: Texts
    is_net_of_control: Mask
    capture_pct: Floats
    control_pcts: Sequence[Floats]
    sulfur_pct: Floats
    ash_pct: Floats
    variables: Mapping[str, Floats]
    heat_content: Floats
    heat_content_unit: Texts
    uncontrolled_tons: Floats
    reported_tons: Floats
    reported_precision_tons: Floats

    def __len__(self) -> int:
        return len(self.throughput)

    def variable(self, name: str, rows: NDArray[np.intp]) -> Floats:
        """Returns a formula variable's values. Those for sulfur and ash fall back on the fuel's."""
        values = self.variables[name][rows] if name in self.variables else np.full(len(rows), np.nan)
        if name in _FUEL_VARIABLES:
            values = np.where(np.isnan(values), getattr(self, _FUEL_VARIABLES[name])[rows], values)
        return values


def field_for_variable(name: str) -> str:
    return _FUEL_VARIABLES.get(name, "variables")


class Problems:
    """Collects findings by row. `rows` is a mask or an array of row numbers."""

    def __init__(self, lines: Lines) -> None:
        self.findings: list[Finding] = []
        self.refused: Mask = np.zeros(len(lines), bool)
        """Rows with an impossible input. They get no tons at all."""
        self.blocked: Mask = np.zeros(len(lines), bool)
        """Rows that cannot be calculated. A reported total still stands."""
        self._reported = lines.reported_tons

    def note(self, rows: NDArray[np.generic], make: Report) -> list[Finding]:
        found: list[Finding] = []
        if not (rows.any() if rows.dtype == bool else len(rows)):
            return found
        for row in (np.flatnonzero(rows) if rows.dtype == bool else rows).tolist():
            finding = Finding(index=row)
            finding.MergeFrom(make(row) if callable(make) else make)
            found.append(finding)
        self.findings += found
        return found

    def refuse(self, rows: NDArray[np.generic], make: Report) -> None:
        for finding in self.note(rows, make):
            self.refused[finding.index] = self.blocked[finding.index] = True

    def block(self, rows: NDArray[np.generic], make: Report) -> None:
        """Adds errors, which are only warnings where the row reports a total."""
        for finding in self.note(rows, make):
            self.blocked[finding.index] = True
            if not np.isnan(self._reported[finding.index]):
                finding.severity = SEVERITY_WARNING
                finding.message += " The reported total is kept, unchecked."
