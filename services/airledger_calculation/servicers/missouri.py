"""MissouriService."""

from airledger_api.calculation.v1 import missouri_service_pb2 as api
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.states.missouri import forms, segments
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def prepare_questionnaire(self, request: api.PrepareQuestionnaireRequest) -> api.PrepareQuestionnaireResponse:
        evaluation = Evaluation.of(self.peers, request.subject)
        earlier = segments.earlier_years(self.peers, evaluation.snapshot)
        return forms.prepare(evaluation, earlier, reportable_only=request.reportable_only)
