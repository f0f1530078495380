"""The months of a year's figures: those that are stored, and those that a file adds."""

from collections import defaultdict
from typing import Any

from airledger_api.inventory.v1.permit_pb2 import MonthlyActivity, MonthlyEmission
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, place
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord
from airledger_gateway.formats.activity.figures import Month
from airledger_gateway.formats.activity.holders import THROUGHPUT, TONS, Holder
from airledger_gateway.formats.activity.lookup import Lookup
from airledger_gateway.import_job import Import

_EMISSION_KEY = schema.KINDS["emissions"].key


class Book:
    """Keeps months by the first of the fields that hold their figure.

    Those of a process's or a source's throughput, and of an emission's tons, are also stored. Others only make a year.
    """

    def __init__(self, lookup: Lookup) -> None:
        self._lookup = lookup
        self._year = lookup.snapshot.inventory.year
        self._given: dict[Holder, dict[int, float]] = defaultdict(dict)
        self._places: dict[tuple[Holder, int, int], Location] = {}
        self._stored: dict[tuple[object, ...], list[AnyRecord]] = defaultdict(list)
        held = lookup.snapshot.records
        for activity in (month for month in held.monthly_activities if month.HasField("throughput")):
            self._stored[activity.source_id, activity.process_id].append(activity)
        for emitted in (month for month in held.monthly_emissions if month.HasField("tons")):
            self._stored[tuple(getattr(emitted, field) for field in _EMISSION_KEY)].append(emitted)
        self._keys: dict[Holder, tuple[object, ...]] = {}
        self.records = Records()
        self.has_months_without_process = False

    def _is_whole_throughput(self, found: list[Holder]) -> bool:
        """Says whether some fields hold the one throughput of their process, or of a source that has none."""
        first = found[0]
        own = self._lookup.holders[first.record.source_id]
        rivals = [h for h in own if h.figure == THROUGHPUT and h.process_id == first.process_id and h not in found]
        is_the_process = first.emission is None and first.path != "condensate_bbl"
        return first.figure == THROUGHPUT and ((is_the_process and bool(first.process_id)) or not rivals)

    def _store(self, found: list[Holder], month: Month, unit: str) -> None:
        holder = found[0]
        when: dict[str, Any] = {"year": month.year or self._year, "month": month.number}
        if holder.figure == TONS and holder.emission is not None:
            key = {field: getattr(holder.emission, field) for field in _EMISSION_KEY}
            tons = month.amount * (self._lookup.ratio(unit, holder) or 1)
            self.records.monthly_emissions.append(MonthlyEmission(**key, **when, tons=tons))
            self._keys[holder] = tuple(key.values())
        elif self._is_whole_throughput(found):
            activity = MonthlyActivity(source_id=holder.record.source_id, process_id=holder.process_id, **when)
            activity.MergeFrom(MonthlyActivity(throughput=month.amount, throughput_unit=unit or holder.unit))
            activity.MergeFrom(MonthlyActivity(sulfur_pct=month.sulfur_pct, ash_pct=month.ash_pct))
            activity.confidential = getattr(holder.record, "confidential", False)
            self.records.monthly_activities.append(activity)
            self._keys[holder] = (activity.source_id, activity.process_id)
            self.has_months_without_process |= not holder.process_id

    def add(self, found: list[Holder], month: Month, unit: str, location: Location, job: Import) -> None:
        holder = found[0]
        year = month.year or self._year
        if (first := self._places.get((holder, year, month.number))) is not None:
            message = f"This gives the same month as {place(Finding(location=first))}."
            fix = "Add the two together, or say the process of each."
            job.findings.append(error("DUPLICATE_ROW", message, fix, location=location))
            return
        self._places[holder, year, month.number] = location
        self._store(found, month, unit)
        if year == self._year:
            self._given[holder][month.number] = month.amount * (self._lookup.ratio(unit, holder) or 1)

    def stored_amounts(self, holder: Holder) -> dict[int, float]:
        """Returns the year's months as the ledger has them, in the holder's unit."""
        amounts = {}
        for month in (month for month in self._stored.get(self._keys.get(holder, ()), ()) if month.year == self._year):
            if isinstance(month, MonthlyEmission):
                amounts[month.month] = month.tons
            elif ratio := self._lookup.ratio(month.throughput_unit, holder):
                amounts[month.month] = month.throughput * ratio
        return amounts

    def amounts(self, holder: Holder) -> dict[int, float]:
        """Returns the year's months as they will be, or none if the file gives none of them."""
        return self.stored_amounts(holder) | self._given[holder] if self._given[holder] else {}
