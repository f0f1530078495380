"""Permit limits, rolling totals and potential to emit."""

from collections.abc import Mapping

from airledger import types
from airledger.session import InventoryPart
from airledger_api.calculation.v1 import permit_service_pb2 as api


class Permitting(InventoryPart):
    def permit_compliance(
        self, permit: str = "", *, permitted_only: bool = False, include_trace: bool = False
    ) -> types.ComputePermitComplianceResponse:
        """Sets the year's emissions against their limits: by point, by category, and for each `PermitLimit`."""
        fields = {"permit_number": permit, "permitted_only": permitted_only, "include_trace": include_trace}
        return self._session.ask(
            api.ComputePermitComplianceRequest, types.ComputePermitComplianceResponse, subject=self._subject, **fields
        )

    def rolling_totals(
        self, permit: str = "", *, previous: InventoryPart | None = None, include_trace: bool = False
    ) -> types.ComputeRollingTotalsResponse:
        """Returns rolling 12-month totals and headroom. `previous` is the year before, by default the stored one."""
        return self._session.ask(
            api.ComputeRollingTotalsRequest,
            types.ComputeRollingTotalsResponse,
            subject=self._subject,
            previous=previous._subject if previous else None,
            permit_number=permit,
            include_trace=include_trace,
        )

    def potential_to_emit(
        self, thresholds: Mapping[str, float | None] | None = None, *, include_trace: bool = False
    ) -> types.ComputePotentialToEmitResponse:
        """Returns the potential to emit. `thresholds`, such as `{"VOC": 25}`, override the inventory's own."""
        given = [
            {"pollutant_id": key, "tons": tons, "citation": "As given"} for key, tons in (thresholds or {}).items()
        ]
        return self._session.ask(
            api.ComputePotentialToEmitRequest,
            types.ComputePotentialToEmitResponse,
            subject=self._subject,
            thresholds=given,
            include_trace=include_trace,
        )
