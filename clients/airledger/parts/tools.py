"""Small calculations for filling in records."""

from airledger import types
from airledger.session import LedgerPart
from airledger_api.calculation.v1 import tool_service_pb2 as api


class Tools(LedgerPart):
    def equivalent_diameter(
        self, length_ft: float | None = None, width_ft: float | None = None, *, area_ft2: float | None = None
    ) -> types.ComputeEquivalentDiameterResponse:
        """Returns the diameter to report for a stack that is not round, from its sides or its area."""
        fields = {"length_ft": length_ft, "width_ft": width_ft, "area_ft2": area_ft2}
        return self._session.ask(
            api.ComputeEquivalentDiameterRequest, types.ComputeEquivalentDiameterResponse, **fields
        )

    def off_line_time(self, *off_line_hours: float, operating_hours: float) -> types.ComputeOffLineTimeResponse:
        """Returns a device's percent time off line: `ledger.off_line_time(288, 83, operating_hours=8760)`."""
        fields = {"off_line_hours": off_line_hours, "operating_hours": operating_hours}
        return self._session.ask(api.ComputeOffLineTimeRequest, types.ComputeOffLineTimeResponse, **fields)

    def to_utm(self, latitude_deg: float, longitude_deg: float, *, zone: int | None = None) -> types.Coordinates:
        """Returns a place with its UTM coordinates added, in its own zone or a neighboring one."""
        return self._convert(latitude_deg=latitude_deg, longitude_deg=longitude_deg, utm_zone=zone)

    def from_utm(self, zone: int, easting_m: float, northing_m: float) -> types.Coordinates:
        """Returns a northern place with its latitude and longitude added."""
        return self._convert(utm_zone=zone, utm_easting_m=easting_m, utm_northing_m=northing_m)

    def _convert(self, **place: float | None) -> types.Coordinates:
        request = api.ConvertCoordinatesRequest
        return self._session.ask(request, types.ConvertCoordinatesResponse, coordinates=place).coordinates
