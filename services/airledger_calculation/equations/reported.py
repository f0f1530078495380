"""Reported totals against recomputed ones. The thresholds are the defaults of EPA's CAERS."""

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations.lines import Floats, Lines, Problems
from airledger_core.findings import error, warning
from airledger_core.rounding import last_place, plain, significant

MISMATCH = "REPORTED_MISMATCH"
WARN_ABOVE, ERROR_ABOVE = 0.01, 0.05
_NOISE = 1 + 1e-9  # exactly 1% is not over 1%, whatever binary arithmetic makes of it


def compare(lines: Lines, calculated: Floats, problems: Problems) -> None:
    """Notes each reported total that is over 1% from its recomputed one, and further than its own rounding."""
    reported = lines.reported_tons
    gap = np.abs(reported - calculated)
    rows = np.flatnonzero(gap > WARN_ABOVE * calculated * _NOISE)
    places = lines.reported_precision_tons[rows]
    for position in np.flatnonzero(np.isnan(places)):
        places[position] = last_place(plain(reported[rows[position]]))

    def make(row: int) -> Finding:
        report = error if gap[row] > ERROR_ABOVE * calculated[row] * _NOISE else warning
        apart = f" ({significant(100 * gap[row] / calculated[row], 3)}% apart)" if calculated[row] > 1e-200 else ""
        message = (
            f"The reported {significant(reported[row], 7)} tons differ from "
            f"the recomputed {significant(calculated[row], 7)} tons{apart}."
        )
        return report(MISMATCH, message, "Correct the reported total or its inputs.", field="reported_tons")

    problems.note(rows[gap[rows] > places / 2 * _NOISE], make)
