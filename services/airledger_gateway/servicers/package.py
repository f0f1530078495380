"""PackageService."""

from airledger_api.gateway.v1 import package_service_pb2 as api
from airledger_gateway import packaging
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def create_package(self, request: api.CreatePackageRequest) -> api.CreatePackageResponse:
        return packaging.create(request, self.peers)
