"""Control networks and ozone season rates."""

from collections.abc import Iterable, Mapping
from typing import Any

from airledger import types
from airledger.session import InventoryPart
from airledger_api.calculation.v1.control_service_pb2 import ApplyControlsRequest
from airledger_api.calculation.v1.ozone_service_pb2 import CalculateOzoneRequest, EvaluateOzoneRequest


class Networks(InventoryPart):
    def apply_controls(
        self,
        lines: Iterable[types.UncontrolledLine | Mapping[str, Any]],
        *,
        apply_off_line_time: bool | None = None,
        include_trace: bool = False,
    ) -> types.ApplyControlsResponse:
        """Takes uncontrolled emissions through this inventory's paths and devices, and stores nothing.

        inventory.apply_controls([{"source_id": "R1", "pollutant": "108-88-3", "tons": 120}])
        """
        fields = {"lines": lines, "apply_off_line_time": apply_off_line_time, "include_trace": include_trace}
        return self._session.ask(ApplyControlsRequest, types.ApplyControlsResponse, subject=self._subject, **fields)

    def ozone(
        self, season: str | None = None, *, replace_reported: bool = False, reason: str = "", dry_run: bool = False
    ) -> types.CalculateOzoneResponse:
        """Sets the ozone season, `jun-aug` or `may-sep`, and stores the daily rates.

        A reported rate stays, unless its tons have changed since, or `replace_reported` is on.
        """
        fields = {"inventory": self.name, "season": season, "reason": reason, "validate_only": dry_run}
        return self._session.ask(
            CalculateOzoneRequest, types.CalculateOzoneResponse, replace_reported=replace_reported, **fields
        )

    def evaluate_ozone(self, season: str | None = None, *, include_trace: bool = False) -> types.EvaluateOzoneResponse:
        """Returns each emission's daily rate for a season, and stores nothing."""
        fields = {"subject": self._subject, "season": season, "include_trace": include_trace}
        return self._session.ask(EvaluateOzoneRequest, types.EvaluateOzoneResponse, **fields)
