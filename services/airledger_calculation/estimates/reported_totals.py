"""Checks reported totals against recomputed ones."""

from functools import partial

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations import reported
from airledger_calculation.equations.arrays import Floats, Integers
from airledger_calculation.estimates.lines import Lines, Problems
from airledger_core.findings import error, warning
from airledger_core.rounding import last_place, plain, significant

MISMATCH = "REPORTED_MISMATCH"
ROUNDED_AWAY = "ROUNDED_TO_ZERO"


def _last_places(lines: Lines, rows: Integers) -> Floats:
    """Returns the last decimal place of each reported total: as given, or else that of its shortest spelling."""
    places = lines.reported_precision_tons[rows]
    for position in np.flatnonzero(np.isnan(places)):
        places[position] = last_place(plain(lines.reported_tons[rows[position]]))
    return places


def _message(reported_tons: float, calculated_tons: float) -> str:
    message = (
        f"The reported {significant(reported_tons, 7)} tons differ from "
        f"the recomputed {significant(calculated_tons, 7)} tons"
    )
    if calculated_tons <= 1e-200:  # there is nothing to take a percent of
        return f"{message}."
    apart_pct = 100 * abs(reported_tons - calculated_tons) / calculated_tons
    return f"{message} ({significant(apart_pct, 3)}% apart)."


def _rounded_away(calculated_tons: Floats, row: int) -> Finding:
    hidden = significant(calculated_tons[row], 4)
    message = f"The reported total is rounded to 0, which hides the {hidden} tons of its factor."
    return warning(ROUNDED_AWAY, message, "Give it to more places, or leave it blank.", field="reported_tons")


def compare(lines: Lines, calculated_tons: Floats, problems: Problems) -> None:
    """Notes each reported total that is over 1% from its recomputed one, unless its own rounding explains that."""
    given = lines.reported_tons
    rows = np.flatnonzero(reported.differs_by_more_than(given, calculated_tons, reported.WARN_ABOVE))
    is_beyond = reported.differs_beyond_rounding(given[rows], calculated_tons[rows], _last_places(lines, rows))
    problems.note(rows[~is_beyond & (given[rows] == 0)], partial(_rounded_away, calculated_tons))
    rows = rows[is_beyond]
    is_far = reported.differs_by_more_than(given[rows], calculated_tons[rows], reported.ERROR_ABOVE)
    far_rows = set(rows[is_far].tolist())

    def mismatch(row: int) -> Finding:
        report = error if row in far_rows else warning
        message = _message(given[row], calculated_tons[row])
        return report(MISMATCH, message, "Correct the reported total or its inputs.", field="reported_tons")

    problems.note(rows, mismatch)
