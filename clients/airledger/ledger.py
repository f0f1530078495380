"""The SDK's entry object."""

from collections.abc import Callable, Iterable
from typing import Self

from airledger import types
from airledger.inventory import InventoryHandle
from airledger.model import Model
from airledger.parts import (
    backups,
    calculating,
    factors,
    fees,
    greenhouse,
    history,
    models,
    records,
    reporting,
    tools,
    transfer,
    turbines,
)
from airledger.session import Session
from airledger_core import names
from airledger_core.records import writes


class Ledger(
    backups.Backups,
    calculating.Estimating,
    factors.Library,
    greenhouse.FuelGases,
    fees.FeePricing,
    history.LedgerHistory,
    models.ModelTables,
    records.LedgerRecords,
    reporting.ReportList,
    tools.Tools,
    transfer.Importing,
    turbines.Turbines,
):
    """A ledger, from `airledger.local` or `airledger.connect`. Threads may share one."""

    def __init__(self, session: Session, on_close: Callable[[], None] = lambda: None) -> None:
        self._session, self._on_close = session, on_close

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._session.close()
        self._on_close()

    def inventory(self, site: str, year: int, kind: str = "active") -> InventoryHandle:
        """Returns a handle on a stored inventory. `kind` is active, download or submittal."""
        kind = types.Inventory(kind=kind).kind or "active"
        return InventoryHandle(self._session, {"inventory": names.inventory(site, year, kind)})

    def unstored(self, items: types.Records | Iterable[Model]) -> InventoryHandle:
        """Returns a handle on records in memory. Totals, checks and reports work on it without a database."""
        given = items.proto if isinstance(items, types.Records) else writes.records_of(item.proto for item in items)
        return InventoryHandle(self._session, {"records": given})
