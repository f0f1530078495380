"""ToolService."""

from airledger_api.calculation.v1 import tool_service_pb2 as api
from airledger_calculation import equipment_tools
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def compute_equivalent_diameter(
        self, request: api.ComputeEquivalentDiameterRequest
    ) -> api.ComputeEquivalentDiameterResponse:
        return equipment_tools.equivalent_diameter(request)

    def compute_off_line_time(self, request: api.ComputeOffLineTimeRequest) -> api.ComputeOffLineTimeResponse:
        return equipment_tools.off_line_time(request)

    def convert_coordinates(self, request: api.ConvertCoordinatesRequest) -> api.ConvertCoordinatesResponse:
        return api.ConvertCoordinatesResponse(coordinates=equipment_tools.both_forms(request.coordinates))
