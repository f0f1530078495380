"""TurbineReportService."""

from airledger_api.reporting.v1 import turbine_report_service_pb2 as api
from airledger_reporting.turbines import files
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def render_turbine_report(self, request: api.RenderTurbineReportRequest) -> api.RenderTurbineReportResponse:
        return files.render(request)
