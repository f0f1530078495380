"""PermitService."""

from typing import TypeVar

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_calculation.checks import doubts
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.permits import rolling
from airledger_calculation.permits.compliance import Compliance
from airledger_calculation.permits.potential import Potential
from airledger_runtime.servicer import BaseServicer

R = TypeVar(
    "R", api.ComputePermitComplianceResponse, api.ComputeRollingTotalsResponse, api.ComputePotentialToEmitResponse
)


def _with_doubts(response: R, evaluation: Evaluation) -> R:
    response.findings.extend(doubts.beside(response.findings, doubts.of_rows(evaluation)))
    return response


class Servicer(BaseServicer):
    def compute_permit_compliance(
        self, request: api.ComputePermitComplianceRequest
    ) -> api.ComputePermitComplianceResponse:
        evaluation = Evaluation.of(self.peers, request.subject)
        compliance = Compliance(evaluation, request.permit_number, include_trace=request.include_trace)
        return _with_doubts(compliance.response(permitted_only=request.permitted_only), evaluation)

    def compute_rolling_totals(self, request: api.ComputeRollingTotalsRequest) -> api.ComputeRollingTotalsResponse:
        evaluation = Evaluation.of(self.peers, request.subject)
        if request.HasField("previous"):
            previous: Evaluation | None = Evaluation.of(self.peers, request.previous)
        else:
            previous = rolling.year_before(evaluation)
        totals = rolling.Rolling(evaluation, previous, include_trace=request.include_trace)
        return _with_doubts(totals.response(request.permit_number), evaluation)

    def compute_potential_to_emit(
        self, request: api.ComputePotentialToEmitRequest
    ) -> api.ComputePotentialToEmitResponse:
        evaluation = Evaluation.of(self.peers, request.subject)
        potential = Potential(evaluation, include_trace=request.include_trace)
        return _with_doubts(potential.response(request.thresholds), evaluation)
