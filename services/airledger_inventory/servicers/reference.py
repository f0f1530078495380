"""ReferenceService."""

from airledger_api.inventory.v1 import reference_service_pb2 as api
from airledger_inventory.queries import reference_queries
from airledger_inventory.storage.database import is_started
from airledger_inventory.stored_servicer import StoredServicer


class Servicer(StoredServicer):
    def find_library_factors(self, request: api.FindLibraryFactorsRequest) -> api.FindLibraryFactorsResponse:
        if not is_started(self.environment):  # an estimate asks too, and must store nothing
            return api.FindLibraryFactorsResponse()
        with self.database.reading() as connection:
            return reference_queries.factors(connection, request)

    def find_source_classifications(
        self, request: api.FindSourceClassificationsRequest
    ) -> api.FindSourceClassificationsResponse:
        with self.database.reading() as connection:
            return reference_queries.classifications(connection, request)
