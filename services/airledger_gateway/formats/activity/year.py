"""Lays a file's figures over a stored year: annual ones as they are, and twelve months as their sum."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.midstream_pb2 import EngineRow
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names, units
from airledger_core.findings import error, info, listed, place, quoted, warning
from airledger_core.records import schema, yearly
from airledger_core.records.factors import has_factor
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant, to_decimal
from airledger_gateway.formats.activity.figures import Given
from airledger_gateway.formats.activity.holders import HOURS, THROUGHPUT, TONS, Holder
from airledger_gateway.formats.activity.lookup import Lookup, NoFitError, is_time, through_heat
from airledger_gateway.formats.activity.months import Book
from airledger_gateway.formats.lines.plans.meanings import MONTHS
from airledger_gateway.import_job import Import

_SURPRISING_RATIO = 10
_MOST_HOURS = 8784
_UNIT_PATHS = {"activity.throughput": "activity.throughput_unit", "fuel_quantity": "fuel_unit"}


def _set(record: AnyRecord, path: str, value: object) -> None:
    *groups, name = path.split(".")
    for group in groups:
        record = getattr(record, group)
    if isinstance(value, dict):
        getattr(record, name).update(value)
    elif value is not None:
        setattr(record, name, value)


def _by_own_heat_content(given: Given, holder: Holder) -> Given:
    """Returns a figure in the holder's unit, if it takes a heat content to convert and its row gives one."""
    ratio = through_heat(given.wanted.unit, holder.unit, ActivityData(**given.properties))
    if ratio is None:
        return given
    annual = None if given.annual is None else float(to_decimal(given.annual * ratio))
    months = [month._replace(amount=month.amount * ratio) for month in given.months]
    return replace(given, wanted=replace(given.wanted, unit=holder.unit), annual=annual, months=months)


class Year:
    """One inventory's share of a file. `add` each figure, then `finish`."""

    def __init__(self, job: Import, name: str) -> None:
        self._job = job
        self._name = name
        self.lookup = Lookup(Snapshot(job.stored(name)))
        self._changes: dict[str, tuple[AnyRecord, dict[str, Any]]] = {}
        """By record name: the stored record, and its new values by path."""
        self._annual: dict[Holder, tuple[float, Given]] = {}
        self._by_month: dict[Holder, tuple[list[Holder], list[Given]]] = {}
        self._book = Book(self.lookup)

    def _report(self, report: Callable[..., Finding], given: Given, code: str, message: str, fix: str = "") -> None:
        self._job.findings.append(report(code, message, fix, location=given.location))

    def _values_of(self, record: AnyRecord) -> dict[str, Any]:
        name = schema.kind_of(record).name_of(self._name, record)
        return self._changes.setdefault(name, (record, {}))[1]

    def _write(self, holder: Holder, value: float, given: Given) -> None:
        values = self._values_of(holder.record)
        self._job.note_origin(self.lookup.snapshot.name_of(holder.record), given.location)
        if holder.emission is not None and holder.is_in_a_map:
            values.setdefault(holder.path, dict(holder.record.reported_tons))[holder.emission.pollutant_id] = value
            return
        values[holder.path] = value
        if holder.path in _UNIT_PATHS:
            values[_UNIT_PATHS[holder.path]] = holder.unit or given.wanted.unit
        if holder.path == "reported_tons" and not given.is_same:
            values["reported_precision_tons"] = given.precision if value == given.annual else None
        if holder.path == "activity.throughput":
            values.update((f"activity.{name}", own) for name, own in given.properties.items())
        if given.parts and is_time(holder.unit, HOURS) and not holder.is_only_listed:
            values.update(self._parts_for(holder, given.parts))

    def _parts_for(self, holder: Holder, parts: dict[str, Any]) -> dict[str, Any]:
        """A rate is taken only in place of a stored one. Beside a factor in lb/hr it would mean nothing."""
        if isinstance(holder.record, EngineRow):
            is_in_hp = parts.get("rate_unit", "").lower() in ("hp", "bhp")
            values = {"load_pct": parts.get("load_pct"), "total_hp": parts["rate"] if is_in_hp else None}
            return {path: value for path, value in values.items() if value is not None}
        has_rate = self.lookup.activity(holder).HasField("rate")
        is_an_activity = holder.path == "activity.throughput"
        return {f"activity.{name}": value for name, value in parts.items() if is_an_activity and has_rate}

    def _converted(self, amount: float, unit: str, holder: Holder) -> float:
        ratio = self.lookup.ratio(unit, holder)
        return amount if ratio is None or ratio == 1 else float(to_decimal(amount * ratio))

    def _warn_if_odd(self, holder: Holder, value: float, given: Given) -> None:
        is_one_units_time = holder.path == "activity.throughput" and is_time(holder.unit, HOURS)
        if is_one_units_time and value * (units.amount_ratio(holder.unit, "hr") or 0) > _MOST_HOURS:
            message = f"{significant(value, 7)} {holder.unit} is more than a year has."
            self._report(warning, given, "OVER_A_YEAR", message, "Unless it is for several units, check it.")
        if self.lookup.is_another_fuel(holder, given.wanted):
            message = f"The row's {quoted(given.wanted.fuel)} was taken for the process {quoted(holder.process_id)}."
            self._report(warning, given, "ASSUMED", message, "If it is another fuel, import its emissions first.")
        old = holder.value
        is_amount = holder.figure in (THROUGHPUT, TONS)
        if is_amount and old and value and max(value / old, old / value) >= _SURPRISING_RATIO:
            message = f"It goes from {significant(old, 7)} to {significant(value, 7)} {holder.unit}."
            self._report(warning, given, "LARGE_CHANGE", message, "Check the figure and its unit.")

    def _set_annual(self, found: list[Holder], given: Given) -> None:
        if (earlier := self._annual.get(found[0])) is not None:
            if found[0].is_only_listed and not given.is_needed:  # a log repeats a source's hours beside each fuel
                return
            message = f"This gives the same figure as {place(Finding(location=earlier[1].location))}."
            self._report(error, given, "DUPLICATE_ROW", message, "Add the two together, or say the process of each.")
            return
        for holder in found:
            value = holder.value if given.annual is None else self._converted(given.annual, given.wanted.unit, holder)
            if value is None:
                self._report(
                    error, given, "MISSING_VALUE", "This year has no stored figure to confirm.", "Give the figure."
                )
                return
            self._annual[holder] = (value, given)
            self._write(holder, value, given)
        self._warn_if_odd(found[0], self._annual[found[0]][0], given)

    def _settle_unit(self, found: list[Holder], given: Given) -> bool:
        """Says whether a throughput's unit is known."""
        holder = found[0]
        if holder.figure != THROUGHPUT or given.wanted.unit or given.is_same:
            return True
        if not holder.unit:
            self._report(error, given, "BAD_UNITS", "The figure has no unit, and none is stored.", "Give its unit.")
        elif not given.implies_unit:
            message = f"The figure has no unit, so it was taken to be in {holder.unit}, as the stored one is."
            self._report(warning, given, "ASSUMED", message, "Give its unit.")
        return bool(holder.unit)

    def add(self, given: Given) -> None:
        if (least := min([given.annual or 0, *(month.amount for month in given.months)])) < 0:
            self._report(error, given, "OUT_OF_RANGE", f"{significant(least)} is out of range.", "Give 0 or more.")
            return
        try:
            found = self.lookup.find(given.wanted)
        except NoFitError as failure:
            is_idle = not (given.annual or given.is_same or any(month.amount for month in given.months))
            is_spare = is_idle or (not given.is_needed and failure.code == "NO_SUCH_FIGURE")
            message = f"{failure} It was passed over." if is_spare else str(failure)
            self._report(warning if is_spare else error, given, failure.code, message, failure.fix)
            return
        if not self._settle_unit(found, given):
            return
        given = _by_own_heat_content(given, found[0])
        if given.annual is not None or given.is_same:
            self._set_annual(found, given)
        if given.months:
            self._by_month.setdefault(found[0], (found, []))[1].append(given)
        for month in given.months:
            self._book.add(found, month, given.wanted.unit, given.location, self._job)

    def _may_take(self, holder: Holder) -> bool:
        """Says whether twelve months may replace what a field holds. One that earlier months made follows them."""
        if self._job.request.replace_year:
            return True
        if holder in self._annual:
            return False
        is_echo = holder.emission is not None and holder.figure == TONS and yearly.is_echo(holder.emission)
        if holder.value is None or holder.is_carried_over or is_echo:
            return True
        earlier = self._book.stored_amounts(holder)
        return len(earlier) == len(MONTHS) and math.isclose(math.fsum(earlier.values()), holder.value, rel_tol=1e-9)

    def _make_year(self, found: list[Holder], given: Given) -> None:
        holder = found[0]
        amounts = self._book.amounts(holder)
        if not amounts:  # they are all of the year before
            return
        if lacking := [name for number, name in enumerate(MONTHS, 1) if number not in amounts]:
            message = f"Its months lack {listed(lacking, 12)}, so they make no year. The year's figure stays as it was."
            self._report(warning, given, "INCOMPLETE_YEAR", message, "Give each month, with 0 where it was idle.")
            return
        total = float(to_decimal(math.fsum(amounts.values())))
        entered = self._annual[holder][0] if holder in self._annual else holder.value
        if self._may_take(holder):
            for each in found:
                self._write(each, self._converted(total, holder.unit, each), given)
            if holder.figure == TONS and holder.emission is not None and has_factor(holder.emission):
                self._values_of(holder.record)["manual_entry"] = True
            self._warn_if_odd(holder, total, given)
        elif not yearly.echoes(entered or 0, None, total):
            message = (
                f"Its twelve months make {significant(total, 7)} {holder.unit}. "
                f"The {significant(entered or 0, 7)} that was entered for the year stays."
            )
            self._report(warning, given, "YEAR_KEPT", message, "To replace it, import with --replace-year.")

    def _note_what_is_left(self) -> None:
        left = {
            name: None
            for own in self.lookup.holders.values()
            for holder in own
            if holder.is_carried_over and not holder.is_only_listed
            if holder.path not in self._changes.get(name := self.lookup.snapshot.name_of(holder.record), (None, {}))[1]
        }
        if left:
            message = (
                f"Records whose figures are still carried over: {len(left):,}, such as {names.title(next(iter(left)))}."
            )
            fix = "Give their figures too, or run `job confirm`."
            self._job.findings.append(warning("CARRIED_OVER", message, fix, resource=self._name))

    def finish(self) -> None:
        for found, givens in self._by_month.values():
            self._make_year(found, givens[0])
        by_fields: dict[tuple[str, ...], Records] = defaultdict(Records)
        for stored, values in self._changes.values():
            kind = schema.kind_of(stored)
            fields = tuple(f"{kind.collection}.{path}" for path in sorted(values))
            record = getattr(by_fields[fields], kind.collection).add(
                **{name: getattr(stored, name) for name in kind.key}
            )
            for path, value in values.items():
                _set(record, path, value)
        for fields, records in by_fields.items():
            self._job.add(self._name, records, api.WRITE_MODE_UPDATE_EXISTING, fields)
        self._job.add(self._name, self._book.records, api.WRITE_MODE_PUT)
        if self._book.has_months_without_process:
            message = "Months of a source that has no process make its year, but give it no rolling totals."
            fix = "For those, import its emissions with an scc or process column."
            self._job.findings.append(info("MONTHS_WITHOUT_PROCESS", message, fix, resource=self._name))
        self._note_what_is_left()
