"""PermitService."""

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.permits import rolling
from airledger_calculation.permits.compliance import Compliance
from airledger_calculation.permits.potential import Potential
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def compute_permit_compliance(
        self, request: api.ComputePermitComplianceRequest
    ) -> api.ComputePermitComplianceResponse:
        evaluation = Evaluation.of(self.peers, request.subject)
        compliance = Compliance(evaluation, request.permit_number, include_trace=request.include_trace)
        return compliance.response(permitted_only=request.permitted_only)

    def compute_rolling_totals(self, request: api.ComputeRollingTotalsRequest) -> api.ComputeRollingTotalsResponse:
        evaluation = Evaluation.of(self.peers, request.subject)
        if request.HasField("previous"):
            previous: Evaluation | None = Evaluation.of(self.peers, request.previous)
        else:
            previous = rolling.year_before(evaluation)
        return rolling.Rolling(evaluation, previous, include_trace=request.include_trace).response(
            request.permit_number
        )

    def compute_potential_to_emit(
        self, request: api.ComputePotentialToEmitRequest
    ) -> api.ComputePotentialToEmitResponse:
        evaluation = Evaluation.of(self.peers, request.subject)
        return Potential(evaluation, include_trace=request.include_trace).response(request.thresholds)
