"""AcknowledgementService."""

from airledger_api.calculation.v1 import acknowledgement_service_pb2 as api
from airledger_api.inventory.v1.inventory_service_pb2 import Write
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import write_back
from airledger_calculation.checks import acknowledgements, registry
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.records.snapshot import Snapshot
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def acknowledge_findings(self, request: api.AcknowledgeFindingsRequest) -> api.AcknowledgeFindingsResponse:
        def plan(snapshot: Snapshot) -> tuple[list[Finding], list[Write]]:
            evaluation = Evaluation(snapshot)
            evaluation.connection = self.peers
            evaluation.previous = registry.earlier_year(self.peers, snapshot)
            return acknowledgements.plan(snapshot, registry.run(evaluation, request.state), request)

        operation = "withdraw acknowledgement" if request.withdraw else "acknowledge"
        findings, written = write_back.commit(self.peers, request, operation, plan)
        return api.AcknowledgeFindingsResponse(findings=findings, change=written.change)
