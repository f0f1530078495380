"""Leak readings that add nothing to the totals."""

from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.findings import warning

UNUSED = "LEAK_READINGS_UNUSED"


@check(UNUSED)
def readings_have_a_model(evaluation: Evaluation) -> Iterator[Finding]:
    """A source has leak readings, but no leak model to turn them into emissions."""
    snapshot = evaluation.snapshot
    read = {reading.source_id for reading in snapshot.records.leak_readings}
    modelled = {row.source_id for row in snapshot.records.leak_models}
    for source_id in sorted((read - modelled) & snapshot.sources.keys()):
        message = "It has leak readings, but no leak model, so they add nothing."
        fix = "Import a leak row for the source, with its industry and stream."
        yield warning(UNUSED, message, fix, resource=snapshot.name_of(snapshot.sources[source_id]))
