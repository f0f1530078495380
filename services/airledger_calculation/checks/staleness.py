"""Checks for figures that may be out of date."""

import math
from collections.abc import Iterator

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.totals import grouped_totals
from airledger_core.findings import error, warning
from airledger_core.records import yearly
from airledger_core.rounding import significant as show


@check("CARRIED_OVER")
def figures_are_this_years(evaluation: Evaluation) -> Iterator[Finding]:
    """A throughput, a reported total or another yearly figure was copied from another year, or from the agency's
    download, and nobody has set or confirmed it since."""
    snapshot = evaluation.snapshot
    message = f"It was carried over, and has not been set or confirmed for {snapshot.inventory.year}."
    fix = "Fill in the sheet of `export --format activity` and import it, or run `job confirm`."
    for kind in yearly.KINDS:
        for record in getattr(snapshot.records, kind.collection):
            for path in record.carried_over:
                yield warning("CARRIED_OVER", message, fix, resource=snapshot.name_of(record), field=path)


@check("OZONE_STALE", "OZONE_ZERO")
def ozone_rates_fit_their_tons(evaluation: Evaluation) -> Iterator[Finding]:
    """A reported ozone season rate dates from before its tons changed; or it is zero, and the emission has tons in the
    season."""
    ozone = evaluation.ozone
    for row in np.flatnonzero(~np.isnan(ozone.reported)).tolist():
        rate = ozone.reported[row]
        is_stale = evaluation.emissions[row].ozone_stale
        if rate == 0 and ozone.has_tons_in_season(row):
            message = f"Its ozone season rate is 0, beside {show(evaluation.tons[row], 6)} tons in the year."
            fix = "Run `ozone`." if is_stale else "Give its rate or its seasons, or run `ozone --all`."
            yield warning("OZONE_ZERO", message, fix, resource=evaluation.name(row), field="ozone_lb_per_day")
        elif is_stale and rate:
            message = f"Its reported {show(rate, 6)} lb/day dates from before its tons changed."
            fix = "Run `ozone`, or give the rate again."
            yield warning("OZONE_STALE", message, fix, resource=evaluation.name(row), field="ozone_lb_per_day")


@check("SUBMITTAL_MOVED")
def submittal_gives_its_totals(evaluation: Evaluation) -> Iterator[Finding]:
    """A submittal's records no longer give the totals that were sealed with it. That is a fault in airledger, or the
    database was altered."""
    snapshot = evaluation.snapshot
    for seal in snapshot.records.seals if snapshot.is_submittal else ():
        now = {row.key: row.tons for row in grouped_totals.compute(evaluation)}
        for category, tons in sorted(seal.tons.items()):
            if not math.isclose(now.get(category, 0), tons, rel_tol=1e-9):
                message = (
                    f"airledger {seal.program_version} sealed {show(tons)} tons of {category}, "
                    f"and the records now give {show(now.get(category, 0))}."
                )
                yield error("SUBMITTAL_MOVED", message, "Rely on the sealed figure.", resource=snapshot.name)
