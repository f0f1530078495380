"""TurbineService."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import turbine_service_pb2 as api
from airledger_api.calculation.v1.turbine_pb2 import UnitHours
from airledger_api.calculation.v1.turbine_settings_pb2 import TurbineSettings
from airledger_calculation.turbines import analysis
from airledger_core import names
from airledger_core.rpc import chunks
from airledger_core.turbines import fleet
from airledger_runtime.servicer import BaseServicer, streaming


class Servicer(BaseServicer):
    @streaming
    def analyze_turbines(self, requests: Iterator[api.AnalyzeTurbinesRequest]) -> Iterator[api.AnalyzeTurbinesResponse]:
        settings, pieces, include_hours = TurbineSettings(), list[UnitHours](), False
        is_part_of_fleet = False
        for request in requests:  # merging whole requests would copy every column
            settings.MergeFrom(request.settings)
            include_hours |= request.include_hours
            is_part_of_fleet |= request.is_part_of_fleet
            pieces += request.hours
        response = analysis.analyze(settings, pieces, include_hours)
        if not is_part_of_fleet:
            response = fleet.whole(settings, response)
        return chunks.split(response)

    def save_turbine_analysis(self, request: api.SaveTurbineAnalysisRequest) -> api.SaveTurbineAnalysisResponse:
        from airledger_calculation.turbines import saved

        return api.SaveTurbineAnalysisResponse(**saved.save(self.peers, request, request.target, request.input))

    def load_turbine_analysis(self, request: api.LoadTurbineAnalysisRequest) -> api.LoadTurbineAnalysisResponse:
        from airledger_calculation.turbines import saved

        return saved.reload(self.peers, request)

    def revise_turbine_analysis(self, request: api.ReviseTurbineAnalysisRequest) -> api.ReviseTurbineAnalysisResponse:
        from airledger_calculation.turbines import saved

        _, given = saved.load(self.peers, request.analysis)
        request.target.site_id = request.target.site_id or names.site_id_of(request.analysis.name)
        return api.ReviseTurbineAnalysisResponse(**saved.save(self.peers, request, request.target, given))

    def post_turbine_nox(self, request: api.PostTurbineNoxRequest) -> api.PostTurbineNoxResponse:
        from airledger_calculation.turbines import annual_nox

        return annual_nox.post(self.peers, request)
