"""A handle on one inventory."""

from typing import Any

from airledger.parts import (
    calculating,
    factors,
    fees,
    greenhouse,
    history,
    hourly,
    jobs,
    models,
    networks,
    permits,
    records,
    reporting,
    states,
    texas,
    transfer,
    turbines,
)
from airledger.session import Session


class InventoryHandle(
    calculating.Calculating,
    factors.Citing,
    greenhouse.InventoryGases,
    permits.Permitting,
    fees.Fees,
    history.InventoryHistory,
    hourly.Hourly,
    jobs.InventoryJobs,
    models.InventoryModels,
    networks.Networks,
    records.InventoryRecords,
    reporting.Reporting,
    states.StateForms,
    texas.Texas,
    transfer.Exporting,
    turbines.TurbinePosting,
):
    """One site's inventory for one year, from `Ledger.inventory`. It holds no data: each method is a call."""

    def __init__(self, session: Session, subject: dict[str, Any]) -> None:
        self._session, self._subject = session, subject

    def __repr__(self) -> str:
        return f"InventoryHandle({self._subject.get('inventory', 'unstored')})"
