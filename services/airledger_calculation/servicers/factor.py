"""FactorService."""

from airledger_api.calculation.v1 import factor_service_pb2 as api
from airledger_calculation.factors import library
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def search_factors(self, request: api.SearchFactorsRequest) -> api.SearchFactorsResponse:
        return library.search(self.peers, request)

    def audit_factors(self, _request: api.AuditFactorsRequest) -> api.AuditFactorsResponse:
        return library.audit(self.peers)
