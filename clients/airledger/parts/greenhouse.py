"""Greenhouse gases."""

from collections.abc import Iterable, Mapping
from typing import Any

from airledger import types
from airledger.session import InventoryPart, LedgerPart
from airledger_api.calculation.v1 import greenhouse_gas_service_pb2 as api


class FuelGases(LedgerPart):
    def tier1(
        self, year: int, fuels: Iterable[types.FuelUse | Mapping[str, Any]], *, include_trace: bool = True
    ) -> types.ComputeTier1Response:
        """Works out greenhouse gases from fuels, in metric tons, and stores nothing.

        ledger.tier1(2025, [{"fuel": "natural-gas", "quantity": 100, "unit": "MMscf"}])
        """
        fields = {"year": year, "fuel_uses": list(fuels), "include_trace": include_trace}
        return self._session.ask(api.ComputeTier1Request, types.ComputeTier1Response, **fields)

    def greenhouse_gas_tables(self, year: int) -> types.ListGreenhouseGasTablesResponse:
        """Lists a reporting year's fuels and warming potentials."""
        return self._session.ask(api.ListGreenhouseGasTablesRequest, types.ListGreenhouseGasTablesResponse, year=year)


class InventoryGases(InventoryPart):
    def co2e(self, *, potentials_year: int | None = None, include_trace: bool = False) -> types.ComputeCo2eResponse:
        """Converts the greenhouse gas emissions to CO2 equivalent, by default with the potentials of their year."""
        fields = {"subject": self._subject, "potentials_year": potentials_year, "include_trace": include_trace}
        return self._session.ask(api.ComputeCo2eRequest, types.ComputeCo2eResponse, **fields)

    def tier1(self, *, year: int | None = None, include_trace: bool = False) -> types.ComputeTier1Response:
        """Works out greenhouse gases from the `FuelUse` records, and stores nothing."""
        fields = {"subject": self._subject, "year": year, "include_trace": include_trace}
        return self._session.ask(api.ComputeTier1Request, types.ComputeTier1Response, **fields)

    def store_tier1(
        self, *, replace: bool = False, reason: str = "", dry_run: bool = False
    ) -> types.StoreTier1Response:
        """Gives each `FuelUse` its CO2, CH4 and N2O emissions. `replace` overrides factors from elsewhere."""
        fields = {"inventory": self.name, "replace": replace, "reason": reason, "validate_only": dry_run}
        return self._session.ask(api.StoreTier1Request, types.StoreTier1Response, **fields)
