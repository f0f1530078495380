"""PackageService."""

from airledger_api.gateway.v1 import package_service_pb2 as api
from airledger_gateway.formats.texas import submittal_package
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def create_package(self, request: api.CreatePackageRequest) -> api.CreatePackageResponse:
        return submittal_package.create(request, self.peers)
