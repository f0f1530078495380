"""Emissions fees."""

from collections.abc import Iterable

from airledger import types
from airledger.session import InventoryPart, LedgerPart
from airledger_api.calculation.v1 import fee_service_pb2 as api
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_core import names
from airledger_core.records import schema


class FeePricing(LedgerPart):
    def price_fee(
        self, state: str, chargeable_tons: float, *, year: int | None = None, rate: float | None = None, **terms: float
    ) -> types.PriceFeeResponse:
        """Prices tons that are already capped for each pollutant. `terms` are the fields of `types.FeeTerms`."""
        fields = {"state": state, "year": year, "chargeable_tons": chargeable_tons}
        given = {"rate_usd_per_ton": rate} | terms
        return self._session.ask(api.PriceFeeRequest, types.PriceFeeResponse, **fields, terms=given)


class Fees(InventoryPart):
    def fee(
        self,
        state: str,
        *,
        rate: float | None = None,
        regulated: Iterable[str] = (),
        use_allowable: bool | None = None,
        include_items: bool = False,
        **terms: float | None,
    ) -> types.ComputeFeeResponse:
        """Works out the emissions fee, and stores nothing. `terms` are the fields of `types.FeeTerms`.

        `regulated` and `use_allowable` are laid over the site's set-up for this call only.
        """
        return self._session.ask(
            api.ComputeFeeRequest,
            types.ComputeFeeResponse,
            subject=self._subject,
            state=state,
            terms={"rate_usd_per_ton": rate} | terms,
            regulated_pollutants=regulated,
            use_allowable=use_allowable,
            include_items=include_items,
        )

    def keep_fee_setting(self, setting: types.FeeSetting, *, reason: str = "", dry_run: bool = False) -> types.Change:
        """Stores a fee set-up, such as a result's `setting`, for this inventory's year and those after it."""
        site_id, year, _ = schema.parse_inventory(self.name)
        write = {"parent": names.site(site_id), "records": {"fee_settings": [setting.replace(first_year=year)]}}
        fields = {"operation": "set up fee", "reason": reason, "validate_only": dry_run, "writes": [write]}
        return self._session.ask(inventory_api.WriteRecordsRequest, types.WriteRecordsResponse, **fields).change
