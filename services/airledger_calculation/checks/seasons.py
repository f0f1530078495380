"""Checks on seasonal percentages."""

from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checking import check
from airledger_calculation.evaluation import Evaluation
from airledger_core.findings import error
from airledger_core.rounding import significant
from airledger_core.schema import AnyRecord


@check("SEASONS_SUM")
def seasons_total_100(evaluation: Evaluation) -> Iterator[Finding]:
    """The seasons of the site, a source, a process or an emission total neither 100 (within 0.5) nor zero."""
    snapshot, records = evaluation.snapshot, evaluation.snapshot.records
    holders: list[AnyRecord] = [*records.sources, *records.processes, *records.emissions]
    for owner, seasons in [
        (snapshot.inventory, snapshot.inventory.account.seasons),
        *((r, r.seasons) for r in holders),
    ]:
        total = seasons.winter_pct + seasons.spring_pct + seasons.summer_pct + seasons.fall_pct
        if total and abs(total - 100) > 0.5 + 1e-9:
            message, fix = f"The four seasons total {significant(total)}%.", "Make them total 100."
            yield error("SEASONS_SUM", message, fix, resource=snapshot.name_of(owner), field="seasons")
