"""Finds the one emission that a request means."""

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import names
from airledger_core.errors import InvalidInputError
from airledger_core.records import schema
from airledger_core.records.snapshot import Snapshot


def matching(snapshot: Snapshot, source_id: str, process_id: str, point_id: str, pollutant_id: str) -> list[Emission]:
    """Returns a source's emissions of a pollutant. A blank process or point matches any."""
    return [
        emission
        for emission in snapshot.records.emissions
        if (emission.source_id, emission.pollutant_id) == (source_id, pollutant_id)
        and process_id in ("", emission.process_id)
        and point_id in ("", emission.point_id)
    ]


def one_emission(
    snapshot: Snapshot, source_id: str, process_id: str, point_id: str, pollutant_id: str
) -> Emission | None:
    """Returns the one emission that matches, or None. If several do, the request is refused."""
    found = matching(snapshot, source_id, process_id, point_id, pollutant_id)
    if len(found) > 1:
        listed = "; ".join(names.describe(snapshot.name_of(emission)) for emission in found[:10])
        message = f"Several emissions match: {listed}. Give the process and the point."
        raise InvalidInputError("SEVERAL_EMISSIONS", message, field="process_id")
    return found[0] if found else None


def row_of(evaluation: Evaluation, emission: Emission) -> int:
    id_of = schema.kind_of(emission).id_of
    candidates = enumerate(evaluation.emissions)
    return next(row for row, e in candidates if e.source_id == emission.source_id and id_of(e) == id_of(emission))
