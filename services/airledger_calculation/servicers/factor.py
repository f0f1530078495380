"""FactorService."""

from airledger_api.calculation.v1 import factor_service_pb2 as api
from airledger_calculation import write_back
from airledger_calculation.factors import citations, library, species_edits
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def search_factors(self, request: api.SearchFactorsRequest) -> api.SearchFactorsResponse:
        return library.search(self.peers, request)

    def audit_factors(self, _request: api.AuditFactorsRequest) -> api.AuditFactorsResponse:
        return library.audit(self.peers)

    def cite_factor(self, request: api.CiteFactorRequest) -> api.CiteFactorResponse:
        response, written = write_back.commit(
            self.peers, request, "cite factor", lambda snapshot: citations.plan(self.peers, snapshot, request)
        )
        response.change.CopyFrom(written.change)
        return response

    def speciate_emission(self, request: api.SpeciateEmissionRequest) -> api.SpeciateEmissionResponse:
        response, written = write_back.commit(
            self.peers, request, "speciate", lambda snapshot: species_edits.plan(snapshot, request)
        )
        response.change.CopyFrom(written.change)
        return response
