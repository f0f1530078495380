"""ModelService."""

from airledger_api.calculation.v1 import model_service_pb2 as api
from airledger_calculation.emissions import model_rows
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.models.live import Live
from airledger_core.records import subjects
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def run_models(self, request: api.RunModelsRequest) -> api.RunModelsResponse:
        return model_rows.answer(Evaluation.of(self.peers, request.subject), request)

    def read_live_emissions(self, request: api.ReadLiveEmissionsRequest) -> api.ReadLiveEmissionsResponse:
        records = Live(subjects.snapshot_of(self.peers, request.subject)).snapshot.records
        return api.ReadLiveEmissionsResponse(processes=records.processes, emissions=records.emissions)
