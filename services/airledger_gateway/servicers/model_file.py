"""ModelFileService."""

from airledger_api.gateway.v1 import model_file_service_pb2 as api
from airledger_gateway.formats.models import stateless
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def model_files(self, request: api.ModelFilesRequest) -> api.ModelFilesResponse:
        return stateless.run(request, self.peers)
