"""Finds the fields that a figure in a file is for.

One figure may be kept in several fields, as where each pollutant of a boiler has the boiler's fuel. Those are found
together. Where the fields that fit are different quantities, the row is refused.
"""

from collections.abc import Iterable
from dataclasses import replace

from airledger_api.inventory.v1.process_pb2 import ActivityData, Process
from airledger_core import units
from airledger_core.findings import listed, quoted, suggest
from airledger_core.records import identity
from airledger_core.records.snapshot import Snapshot
from airledger_gateway.formats.activity import holders
from airledger_gateway.formats.activity.figures import Wanted
from airledger_gateway.formats.activity.holders import DAYS, FUEL, HOURS, MATERIAL, THROUGHPUT, Holder
from airledger_gateway.tables.layout import fold


class NoFitError(Exception):
    def __init__(self, code: str, message: str, fix: str) -> None:
        super().__init__(message)
        self.code = code
        self.fix = fix


def through_heat(unit: str, holder_unit: str, activity: ActivityData) -> float | None:
    """Returns how many of the holder's unit make one of another, where one is a fuel's energy and one its amount."""
    try:
        energy, amount = (part.symbol for part in units.parse_ratio(activity.heat_content_unit))
    except units.UnitError:
        return None
    for given, held, power in ((energy, amount, -1), (amount, energy, 1)):
        to_given = units.amount_ratio(unit, given)
        to_held = units.amount_ratio(held, holder_unit)
        if to_given and to_held and activity.heat_content:
            return float(to_given * activity.heat_content**power * to_held)
    return None


def is_time(unit: str, figure: str) -> bool:
    """Says whether a throughput is the running time that a column of hours, or of days, gives."""
    hours = units.amount_ratio(unit, "hr")
    return hours is not None and (hours == 24 if figure == DAYS else hours < 24)


def _prefer(found: list[Holder], better: list[Holder]) -> list[Holder]:
    return better or found


class Lookup:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.holders = holders.by_source(snapshot)

    def activity(self, holder: Holder) -> ActivityData:
        if holder.emission is not None:
            return self.snapshot.activity_of(holder.emission)
        process = self.snapshot.processes.get((holder.record.source_id, holder.process_id))
        return process.activity if process else ActivityData()

    def ratio(self, unit: str, holder: Holder) -> float | None:
        """Returns how many of a holder's unit make one of `unit`. Where either is blank, they are taken to agree."""
        if not (unit and holder.unit):
            return 1.0
        return units.amount_ratio(unit, holder.unit) or through_heat(unit, holder.unit, self.activity(holder))

    def _is_in_process(self, holder: Holder, label: str) -> bool:
        if not holder.process_id or fold(holder.process_id) == fold(label):
            return True
        process = self.snapshot.processes.get((holder.record.source_id, holder.process_id))
        if process is None:
            return False
        return fold(label) in self._words_of(holder) or identity.is_same_process(Process(process_id=label), process)

    def _words_of(self, holder: Holder) -> list[str]:
        process = self.snapshot.processes.get((holder.record.source_id, holder.process_id), Process())
        own = getattr(holder.record, "fuel", "")
        return [fold(text) for text in (holder.process_id, process.description, process.material, own) if text]

    def _is_described(self, holder: Holder, words: Iterable[str]) -> bool:
        given = [fold(word) for word in words if len(fold(word)) > 2]
        return any(word in own or own in word for word in given for own in self._words_of(holder))

    def is_another_fuel(self, holder: Holder, wanted: Wanted) -> bool:
        """Says whether a row names its fuel, and the field's process has a name that says otherwise."""
        has_name = any(not word.isdigit() for word in self._words_of(holder))
        return bool(wanted.fuel) and has_name and not self._is_described(holder, [wanted.fuel])

    def _is_the_figure(self, holder: Holder, wanted: Wanted) -> bool:
        if holder.figure == wanted.figure or wanted.is_exact:
            return holder.figure == wanted.figure
        if wanted.figure == THROUGHPUT:
            is_running_time = holder.figure in (HOURS, DAYS) and is_time(wanted.unit, holder.figure)
            return holder.figure in (MATERIAL, FUEL) or is_running_time
        return holder.figure == THROUGHPUT and wanted.figure in (HOURS, DAYS) and is_time(holder.unit, wanted.figure)

    def _at_place(self, found: list[Holder], wanted: Wanted) -> list[Holder]:
        if wanted.process:
            is_loose = not wanted.is_exact
            found = [h for h in found if self._is_in_process(h, wanted.process) or (is_loose and h.figure == MATERIAL)]
            found = _prefer(found, [h for h in found if h.process_id and h.figure != MATERIAL])
        if wanted.process or wanted.is_exact:
            found = _prefer(found, [h for h in found if h.process_id == wanted.process])
        if wanted.pollutant:
            match = self.snapshot.catalog.find(wanted.pollutant)
            found = [h for h in found if h.emission and match.selects(h.emission.pollutant_id, h.emission.size)]
            found = _prefer(found, [h for h in found if h.emission and h.emission.size == wanted.size])
        if wanted.point:
            found = [h for h in found if h.emission is None or h.emission.point_id in ("", wanted.point)]
        if wanted.point or (wanted.is_exact and wanted.pollutant):
            found = _prefer(found, [h for h in found if h.emission and h.emission.point_id == wanted.point])
        return found

    def _in_unit(self, found: list[Holder], wanted: Wanted) -> list[Holder]:
        """A unit that converts by itself comes before one that needs a heat content, and that before none at all."""
        if not wanted.unit:
            return found
        direct = [h for h in found if h.unit and units.amount_ratio(wanted.unit, h.unit)]
        bridged = [h for h in found if h.unit and self.ratio(wanted.unit, h)]
        same_fuel = {h.process_id for h in direct if not h.is_only_listed}
        others = [h for h in bridged if h not in direct and (not same_fuel or h.process_id in same_fuel)]
        fitting = [*direct, *others]
        return [*fitting, *(h for h in found if not h.unit and all(other.is_only_listed for other in fitting))]

    def _is_like(self, first: Holder, other: Holder) -> bool:
        """Says whether two fields hold the same amount."""
        ratio = self.ratio(other.unit, first)
        if first.value is None or other.value is None or ratio is None:
            return first.value == other.value
        return abs(other.value * ratio - first.value) <= 0.005 * first.value

    def _is_one_quantity(self, found: list[Holder]) -> bool:
        """Two processes never share a figure, and nor do two emissions of one pollutant."""
        pollutants = [(h.emission.pollutant_id, h.emission.size) for h in found if h.emission]
        process_ids = {holder.process_id for holder in found} - {""}
        is_one_place = len(process_ids) < 2 and len(set(pollutants)) == len(pollutants)
        return is_one_place and all(self._is_like(found[0], other) for other in found[1:])

    def _narrowed(self, found: list[Holder], wanted: Wanted) -> list[Holder]:
        """Returns the fields that tons are worked out from, if there are any, and as few as the row allows."""
        found = _prefer(found, [h for h in found if not h.is_only_listed])
        found = _prefer(found, [h for h in found if h.value is not None or not h.is_only_listed])
        throughputs = [h for h in found if h.figure == THROUGHPUT]
        found = [h for h in found if h.figure != FUEL or all(self._is_like(other, h) for other in throughputs[:1])]
        shared = {h.process_id: h for h in reversed(found) if h.emission is None}
        # An emission whose own figure differs from its process's is not meant by a row for the process.
        found = [h for h in found if h.emission is None or self._is_like(shared.get(h.process_id, h), h)]
        if not self._is_one_quantity(found):
            found = _prefer(found, [h for h in found if self._is_described(h, (wanted.fuel, *wanted.words))])
        return found

    def _no_fit(self, wanted: Wanted, others: list[Holder]) -> NoFitError:
        subject = f"The source {quoted(wanted.source)}"
        if wanted.source not in self.holders:
            hint = suggest(wanted.source, self.holders)
            fix = f"{hint}Correct the id, or import the source's emissions first."
            return NoFitError("NO_SUCH_SOURCE", f"The inventory has no source {quoted(wanted.source)}.", fix)
        kept = listed(list(dict.fromkeys(_described(holder) for holder in others if holder.value is not None)))
        said = _described(wanted)
        fix = "`export --format activity` lists the figures that it has."
        return NoFitError("NO_SUCH_FIGURE", f"{subject} has no {said}.{f' It has: {kept}.' if kept else ''}", fix)

    def find(self, wanted: Wanted) -> list[Holder]:
        """Returns the fields that hold one figure, or raises NoFitError."""
        own = self.holders.get(wanted.source, [])
        alike = [holder for holder in own if self._is_the_figure(holder, wanted)]
        fitting = self._in_unit(self._at_place(alike, wanted), wanted)
        if not fitting:
            raise self._no_fit(wanted, alike or [holder for holder in own if holder.emission is None])
        found = self._narrowed(fitting, wanted)
        if not self._is_one_quantity(found) or (wanted.figure in holders.OF_EMISSIONS and len(found) > 1):
            choices = listed(list(dict.fromkeys(f"({_described(holder)})" for holder in found)))
            message = f"The source {quoted(wanted.source)} has several figures that the row fits: {choices}."
            fix = "Say which by its process, or fill in the sheet of `export --format activity`."
            raise NoFitError("AMBIGUOUS_MATCH", message, fix)
        # A schedule that repeated the running time goes on repeating it.
        schedules = [h for h in own if h.path.startswith("schedule") and h.process_id in ("", found[0].process_id)]
        is_running_time = found[0].value and is_time(found[0].unit, HOURS) and not found[0].is_only_listed
        return found + [h for h in schedules if is_running_time and self._is_like(found[0], h)]


def wanted_for(holder: Holder) -> Wanted:
    """Returns the row that names a field as fully as can be."""
    wanted = Wanted(holder.record.source_id, holder.figure, holder.unit, holder.process_id, is_exact=True)
    if (emission := holder.emission) is not None:
        return replace(wanted, point=emission.point_id, pollutant=emission.pollutant_id, size=emission.size)
    return wanted


def _described(subject: Holder | Wanted) -> str:
    wanted = wanted_for(subject) if isinstance(subject, Holder) else subject
    parts = (
        wanted.figure,
        wanted.unit and wanted.figure not in holders.OF_EMISSIONS and f"in {wanted.unit}",
        wanted.pollutant and f"for {wanted.pollutant}",
        wanted.process and f"of the process {wanted.process}",
        wanted.point and f"at the point {wanted.point}",
    )
    return " ".join(part for part in parts if part)
