"""MidstreamService."""

from airledger_api.calculation.v1 import midstream_service_pb2 as api
from airledger_calculation.states import pennsylvania
from airledger_core.records import subjects
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def calculate_midstream(self, request: api.CalculateMidstreamRequest) -> api.CalculateMidstreamResponse:
        return pennsylvania.calculate(subjects.snapshot_of(self.peers, request.subject))

    def cite_midstream_factors(self, request: api.CiteMidstreamFactorsRequest) -> api.CiteMidstreamFactorsResponse:
        return pennsylvania.cite(self.peers, request)
