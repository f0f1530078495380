"""Changed copies of an evaluated inventory's emissions, and how they are stored."""

from collections.abc import Callable

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import write_back
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.findings import warning
from airledger_core.records import models, schema
from airledger_core.records.factors import has_factor
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import to_decimal
from airledger_core.rpc.calls import Connection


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
        """Makes `tons` the figure that totals use, whatever its factor gives."""
        copy = self.edit(emission)
        copy.reported_tons = float(to_decimal(tons))
        copy.ClearField("reported_precision_tons")
        copy.manual_entry |= has_factor(copy)

    def leave_models_alone(self) -> None:
        for key in [key for key, emission in self.edited.items() if models.is_modelled(emission)]:
            name = self.evaluation.snapshot.name_of(self.edited.pop(key))
            fix = "Change the model's inputs, or give the emission a reported total."
            self.findings.append(warning("NOT_ADJUSTED", "It comes from a source model.", fix, resource=name))

    def skip(self, row: int, why: str, fix: str) -> None:
        self.findings.append(warning("NOT_ADJUSTED", why, fix, resource=self.evaluation.name(row)))


def run(
    connection: Connection, request: write_back.InventoryChangeRequest, operation: str, job: Callable[[Draft], None]
) -> JobResult:
    """Runs a job on `request.inventory` and stores its edits."""

    def plan(snapshot: Snapshot) -> tuple[Draft, list[api.Write]]:
        draft = Draft(Evaluation(snapshot))
        job(draft)
        draft.leave_models_alone()
        return draft, [api.Write(records=Records(emissions=draft.edited.values()))]

    # A job may add a twin beside an orphan, and that twin is an orphan too.
    draft, written = write_back.commit(connection, request, operation, plan, allow_orphans=True)
    return JobResult(change=written.change, findings=[*draft.findings, *written.findings])
