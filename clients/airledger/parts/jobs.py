"""Copying a year, and the maintenance jobs."""

from collections.abc import Sequence
from typing import Any, TypedDict, Unpack

from airledger import types
from airledger.session import InventoryPart, Session
from airledger_api.calculation.v1 import adjustment_service_pb2 as adjustments
from airledger_api.calculation.v1.year_service_pb2 import CopyYearRequest
from airledger_api.inventory.v1 import job_service_pb2 as api
from airledger_core import names

Texts = str | Sequence[str] | None


class Intent(TypedDict, total=False):
    """What every job takes."""

    reason: str
    dry_run: bool


class Selection(Intent, total=False):
    """Which emissions a job works on. Each is one value or several, and an emission must meet all that are given."""

    category: Texts
    pollutant: Texts
    source: Texts
    point: Texts
    all: bool


_SELECTION = {
    "category": "categories",
    "pollutant": "pollutants",
    "source": "source_ids",
    "point": "point_ids",
    "all": "all",
}


class Jobs:
    """One inventory's jobs. Each is one transaction, and `ledger.undo(result.change.change_id)` reverses it."""

    def __init__(self, session: Session, inventory: str) -> None:
        self._session, self._inventory = session, inventory

    def _ask(self, request: Any, *, dry_run: bool = False, **fields: Any) -> types.JobResult:
        return self._session.ask(request, types.JobResult, validate_only=dry_run, **fields)

    def _run(self, request: Any, **fields: Any) -> types.JobResult:
        if selection := {field: fields.pop(word) for word, field in _SELECTION.items() if word in fields}:
            fields["selection"] = selection
        return self._ask(request, inventory=self._inventory, **fields)

    def copy_from(
        self,
        other: InventoryPart,
        *,
        overwrite: bool = False,
        with_events: bool = False,
        without_comments: bool = False,
        without_reported: bool = False,
        **intent: Unpack[Intent],
    ) -> types.JobResult:
        """Makes this inventory a copy of another, of any year, kind or site. A submittal also gets the results."""
        copy = {
            "inventory": self._inventory,
            "from_inventory": other.name,
            "overwrite": overwrite,
            "with_events": with_events,
            "without_comments": without_comments,
            "without_reported": without_reported,
        }
        return self._ask(CopyYearRequest, copy=copy, **intent)

    def copy_missing(
        self, other: InventoryPart, *, with_events: bool = False, **which: Unpack[Selection]
    ) -> types.JobResult:
        """Adds the emissions that only `other` has, with the equipment that they need."""
        return self._run(api.CopyMissingEmissionsRequest, from_inventory=other.name, with_events=with_events, **which)

    def copy_methods(
        self, other: InventoryPart, *, only_blank: bool = False, **which: Unpack[Selection]
    ) -> types.JobResult:
        """Copies determination methods from `other`."""
        return self._run(api.CopyMethodsRequest, from_inventory=other.name, only_blank=only_blank, **which)

    def copy_permits(
        self, other: InventoryPart, *, only_blank: bool = False, **which: Unpack[Selection]
    ) -> types.JobResult:
        """Copies permit numbers and allowables from `other`."""
        return self._run(api.CopyPermitsRequest, from_inventory=other.name, only_blank=only_blank, **which)

    def zero(self, *, rates: Texts = None, **which: Unpack[Selection]) -> types.JobResult:
        """Sets emissions to zero. `rates` are among annual, ozone, hourly, events and smss; all by default."""
        return self._run(api.ZeroEmissionsRequest, rates=rates, **which)

    def delete_emissions(self, **which: Unpack[Selection]) -> types.JobResult:
        """Deletes emissions."""
        return self._run(api.DeleteEmissionsRequest, **which)

    def create_total_pm(self, **intent: Unpack[Intent]) -> types.JobResult:
        """Creates or raises total PM until it covers PM10 and PM2.5."""
        return self._run(adjustments.CreateTotalPmRequest, **intent)

    def assign_voc_permits(self, **intent: Unpack[Intent]) -> types.JobResult:
        """Gives VOC species the permit of the VOC emission at their source and point."""
        return self._run(api.AssignVocPermitsRequest, **intent)

    def adjust_uncontrolled(self, efficiency_pct: float, **which: Unpack[Selection]) -> types.JobResult:
        """Sets uncontrolled tons to annual / (1 - efficiency)."""
        return self._run(adjustments.AdjustUncontrolledRequest, efficiency_pct=efficiency_pct, **which)

    def adjust_annual(self, efficiency_pct: float, **which: Unpack[Selection]) -> types.JobResult:
        """Sets annual tons to uncontrolled x (1 - efficiency)."""
        return self._run(adjustments.AdjustAnnualRequest, efficiency_pct=efficiency_pct, **which)

    def delete_orphans(self, *collections: str, **intent: Unpack[Intent]) -> types.JobResult:
        """Deletes records that refer to what does not exist, in some collections or all. A dry run finds them."""
        return self._run(api.DeleteOrphansRequest, collections=collections, **intent)

    def delete_materials(self, **intent: Unpack[Intent]) -> types.JobResult:
        """Deletes all activities, materials and material factors."""
        return self._run(api.DeleteMaterialsRequest, **intent)

    def apply_defaults(
        self,
        *,
        method: str | None = None,
        moisture_pct: float | None = None,
        overwrite: bool = False,
        **intent: Unpack[Intent],
    ) -> types.JobResult:
        """Fills in emissions' determination method and stacks' moisture."""
        return self._run(
            api.ApplyDefaultsRequest, method=method, moisture_pct=moisture_pct, overwrite=overwrite, **intent
        )

    def apply_path_defaults(self, **intent: Unpack[Intent]) -> types.JobResult:
        """Adds the paths that emissions imply, and the flow percents that can have only one value."""
        return self._run(api.ApplyPathDefaultsRequest, **intent)

    def merge_twins(
        self, *, source: Texts = None, keep: str | None = None, **intent: Unpack[Intent]
    ) -> types.JobResult:
        """Merges what is stored twice under different keys. `keep` is whose figures stand: newer, main or twin."""
        return self._run(api.MergeTwinsRequest, source_ids=source, keep=keep, **intent)

    def confirm(self, *, source: Texts = None, all: bool = False, **intent: Unpack[Intent]) -> types.JobResult:
        """Says that the figures which were carried over hold for this year too: those of some sources, or all."""
        return self._ask(api.ConfirmFiguresRequest, inventory=self._inventory, source_ids=source, all=all, **intent)


class InventoryJobs(InventoryPart):
    @property
    def jobs(self) -> Jobs:
        """The maintenance jobs: `inventory.jobs.zero(category="VOC", dry_run=True)`."""
        return Jobs(self._session, self.name)

    def copy_to(self, year: int, kind: str = "active", *, site: str | None = None, **options: Any) -> types.JobResult:
        """Copies this inventory to another year, kind or site. `options` are those of `jobs.copy_from`."""
        target = names.inventory(site or names.site_id_of(self.name), year, types.Inventory(kind=kind).kind)
        return Jobs(self._session, target).copy_from(self, **options)
