"""Changed copies of an evaluated inventory's emissions, and how they are stored."""

from collections.abc import Callable
from typing import Any

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.errors import ConflictError
from airledger_core.findings import warning
from airledger_core.records import schema, writes
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import to_decimal
from airledger_core.rpc.calls import Connection

_TRIES = 8


class Draft:
    """What a job is given."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        self.findings: list[Finding] = []
        self.edited: dict[str, Emission] = {}

    def edit(self, emission: Emission) -> Emission:
        """Returns the copy that will be stored in an emission's place."""
        key = schema.KINDS["emissions"].id_of(emission)
        if key not in self.edited:
            self.edited[key] = Emission()
            self.edited[key].CopyFrom(emission)
        return self.edited[key]

    def report(self, emission: Emission, tons: float) -> None:
        """Makes `tons` the figure that totals use, ahead of any factor."""
        copy = self.edit(emission)
        copy.reported_tons = float(to_decimal(tons))
        copy.ClearField("reported_precision_tons")
        copy.manual_entry |= copy.factor.HasField("value") or bool(copy.factor.formula)

    def skip(self, row: int, why: str, fix: str) -> None:
        self.findings.append(warning("NOT_ADJUSTED", why, fix, resource=self.evaluation.name(row)))


def run(connection: Connection, request: Any, operation: str, job: Callable[[Draft], None]) -> JobResult:
    """Runs a job on `request.inventory` and stores its edits. A change meanwhile makes it start again."""
    tries = 0
    while True:
        snapshot = Snapshot.read(connection, request.inventory)
        draft = Draft(Evaluation(snapshot))
        job(draft)
        records = Records(emissions=draft.edited.values())
        write = api.Write(parent=snapshot.name, records=records, expected_revision=snapshot.inventory.revision)
        change = api.WriteRecordsRequest(
            request_id=request.request_id,
            reason=request.reason,
            validate_only=request.validate_only,
            operation=operation,
            writes=writes.in_pieces([write]),
            allow_orphans=True,  # the twin of an orphan is one too
        )
        try:
            written = connection.call(change, api.WriteRecordsResponse)
            return JobResult(change=written.change, findings=[*draft.findings, *written.findings])
        except ConflictError:
            tries += 1
            if tries == _TRIES:
                raise
