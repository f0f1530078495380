"""The inputs of many estimates, as arrays, and the problems found in them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_calculation.equations.arrays import Floats, Integers, Mask
from airledger_core.arrays.columns import Texts

Rows = Mask | Integers
"""Some rows: a yes or no for every row, or their numbers."""
Report = Finding | Callable[[int], Finding]
"""The same finding for every row, or a function that words each row's."""

# CS, FS, CA and FA are WebFIRE's names.
_FUEL_VARIABLES = {
    **dict.fromkeys(("S", "s", "SU", "CS", "FS"), "sulfur_pct"),
    **dict.fromkeys(("A", "a", "CA", "FA"), "ash_pct"),
}


@dataclass(frozen=True)
class Lines:
    """One row for each estimate. NaN is unknown. `airledger_core.estimate_inputs` lists the fields."""

    throughput: Floats
    throughput_unit: Texts
    rate: Floats
    rate_unit: Texts
    load_pct: Floats
    count: Floats
    weight_pct: Floats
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

    def variable(self, name: str, rows: Integers) -> Floats:
        """Returns a formula variable's values. Where sulfur or ash is not given as a variable, the fuel's is used."""
        values = self.variables[name][rows] if name in self.variables else np.full(len(rows), np.nan)
        if name not in _FUEL_VARIABLES:
            return values
        of_fuel = getattr(self, _FUEL_VARIABLES[name])[rows]
        return np.where(np.isnan(values), of_fuel, values)


def field_for_variable(name: str) -> str:
    """Returns the input in which a formula's variable is usually given."""
    return _FUEL_VARIABLES.get(name, "variables")


class Problems:
    """Collects findings by row, and keeps track of the rows that they stop."""

    def __init__(self, lines: Lines) -> None:
        self.findings: list[Finding] = []
        self.refused: Mask = np.zeros(len(lines), bool)
        """Rows with an impossible input. They get no tons at all."""
        self.blocked: Mask = np.zeros(len(lines), bool)
        """Rows that cannot be calculated. A reported total still stands."""
        self._reported_tons = lines.reported_tons

    def note(self, rows: Rows, report: Report) -> list[Finding]:
        """Adds a finding for each row, and returns those findings. The rows are still calculated."""
        numbers = np.flatnonzero(rows) if rows.dtype == bool else rows
        found = []
        for row in map(int, numbers.tolist()):
            finding = Finding(index=row)
            finding.MergeFrom(report(row) if callable(report) else report)
            found.append(finding)
        self.findings += found
        return found

    def refuse(self, rows: Rows, report: Report) -> None:
        """Adds errors that leave the rows with no tons, reported or not."""
        for finding in self.note(rows, report):
            self.refused[finding.index] = True
            self.blocked[finding.index] = True

    def block(self, rows: Rows, report: Report) -> None:
        """Adds errors that stop the rows' calculation. Where a row reports a total, its error is only a warning."""
        for finding in self.note(rows, report):
            self.blocked[finding.index] = True
            if not np.isnan(self._reported_tons[finding.index]):
                finding.severity = SEVERITY_WARNING
                finding.message += " The reported total is kept, unchecked."
