"""MidstreamService."""

from airledger_api.calculation.v1 import midstream_service_pb2 as api
from airledger_calculation import midstream
from airledger_core import subjects
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def calculate_midstream(self, request: api.CalculateMidstreamRequest) -> api.CalculateMidstreamResponse:
        return midstream.calculate(subjects.snapshot_of(self.peers, request.subject))

    def cite_midstream_factors(self, request: api.CiteMidstreamFactorsRequest) -> api.CiteMidstreamFactorsResponse:
        return midstream.cite(self.peers, request)
