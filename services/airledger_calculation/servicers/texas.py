"""TexasService."""

from airledger_api.calculation.v1 import texas_service_pb2 as api
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.states.texas.itemised_emissions import itemise
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def itemise_emissions(self, request: api.ItemiseEmissionsRequest) -> api.ItemiseEmissionsResponse:
        return itemise(Evaluation.of(self.peers, request.subject))
