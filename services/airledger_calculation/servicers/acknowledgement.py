"""AcknowledgementService."""

from airledger_api.calculation.v1 import acknowledgement_service_pb2 as api
from airledger_api.inventory.v1.inventory_service_pb2 import Write
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import acknowledgements, checking, storing
from airledger_calculation.evaluation import Evaluation
from airledger_core.snapshot import Snapshot
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def acknowledge_findings(self, request: api.AcknowledgeFindingsRequest) -> api.AcknowledgeFindingsResponse:
        def plan(snapshot: Snapshot) -> tuple[list[Finding], list[Write]]:
            evaluation = Evaluation(snapshot)
            evaluation.connection = self.peers
            evaluation.previous = checking.earlier_year(self.peers, snapshot)
            return acknowledgements.plan(snapshot, checking.run(evaluation, request.state), request)

        operation = "withdraw acknowledgement" if request.withdraw else "acknowledge"
        findings, change = storing.commit(self.peers, request, operation, plan)
        return api.AcknowledgeFindingsResponse(findings=findings, change=change)
