"""HourlyService."""

from airledger_api.calculation.v1 import hourly_service_pb2 as api
from airledger_calculation import write_back
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.hourly import hourly_edits, hourly_series
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def generate_hourly(self, request: api.GenerateHourlyRequest) -> api.GenerateHourlyResponse:
        return hourly_series.generate(Evaluation.of(self.peers, request.subject), request)

    def edit_hourly(self, request: api.EditHourlyRequest) -> api.EditHourlyResponse:
        _, written = write_back.commit(
            self.peers, request, "edit hourly", lambda snapshot: (None, hourly_edits.plan(snapshot, request))
        )
        return api.EditHourlyResponse(change=written.change)
