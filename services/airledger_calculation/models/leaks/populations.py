"""Which components a leak row speaks for. Each stored count and each reading belongs to one row at most."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from airledger_api.inventory.v1.leak_model_pb2 import LeakModel, LeakReading
from airledger_api.inventory.v1.source_pb2 import ComponentCount
from airledger_calculation.models.worksheet import Worksheet
from airledger_core.findings import listed
from airledger_core.records import schema
from airledger_core.rounding import significant as show

Sheet = Worksheet[LeakModel]
SCREENING_PPMV = 10_000
_COUNTS = "component_counts"
_READINGS = "leak_readings"


class Part(NamedTuple):
    """A type of component in a service. Words that are no code of the model's are kept as they were given."""

    component: str
    service: str

    def __str__(self) -> str:
        return ", ".join(filter(None, self)).replace("_", " ")

    def label(self, what: str) -> str:
        return f"{what} ({self})"


@dataclass
class Population:
    """The components of one type and service."""

    part: Part
    count: float | None = None
    """None where only the readings tell of them."""
    unmonitored: float = 0
    """Those of the count that are known to be outside any leak detection program."""
    stored: Sequence[ComponentCount] = ()
    """The source's records that the count comes from."""
    readings: Sequence[LeakReading] = ()


def _fold(words: str) -> str:
    return re.sub(r"[\W_]", "", words.casefold())


@cache
def _codes(field_name: str) -> Mapping[str, str]:
    rule = schema.rule_of(LeakModel.DESCRIPTOR.fields_by_name[field_name])
    synonyms = dict(synonym.split("=") for synonym in rule.synonyms)
    return {_fold(code): code for code in rule.codes} | {_fold(word): code for word, code in synonyms.items()}


def _part_of(count: ComponentCount) -> Part:
    component = _codes("component").get(_fold(count.component), count.component)
    return Part(component, _codes("service").get(_fold(count.service), count.service))


def _closest(rows: Sequence[LeakModel], part: Part) -> list[LeakModel]:
    """Returns the rows that name a part most exactly."""
    fitting = [row for row in rows if row.component in ("", part.component) and row.service in ("", part.service)]
    best = max(((bool(row.component), bool(row.service)) for row in fitting), default=None)
    return [row for row in fitting if (bool(row.component), bool(row.service)) == best]


@dataclass
class _Holdings:
    """What a source has of one part."""

    counts: list[ComponentCount] = field(default_factory=list)
    readings: dict[str, list[LeakReading]] = field(default_factory=lambda: defaultdict(list))
    """By group."""


def _holdings(sheet: Sheet) -> dict[Part, _Holdings]:
    found: dict[Part, _Holdings] = defaultdict(_Holdings)
    for count in sheet.related(_COUNTS):
        found[_part_of(count)].counts.append(count)
    parts: dict[str, tuple[Part, str]] = {}
    for reading in sheet.related(_READINGS):
        part = Part(reading.component, reading.service)
        if not all(part):
            sheet.lacks("service" if part.component else "component", f"Give it for the reading of {reading.tag}.")
        if parts.setdefault(reading.tag, (part, reading.group)) != (part, reading.group):
            message = f"The readings of {reading.tag} differ in component, service or group."
            sheet.refuse("component", message, "Make them agree, or give each component its own tag.")
        found[part].readings[reading.group].append(reading)
    return dict(found)


def by_monitoring(sheet: Sheet, part: Part, counts: Sequence[ComponentCount]) -> dict[str, int]:
    """Returns a part's stored counts. One that does not say which components it counts is their total."""
    found: dict[str, int] = {}
    for count in counts:
        if not count.HasField("count"):
            sheet.lacks("count", f"Give the source's component count for {part} a number.")
        which = count.monitoring or "Total"
        if which in found:
            sheet.refuse("count", f"The source has two counts of {part} ({which.lower()}).", "Keep one.")
        found[which] = count.count
    return found


def _stored_population(sheet: Sheet, part: Part, counts: Sequence[ComponentCount]) -> Population:
    given = by_monitoring(sheet, part, counts)
    if given.keys() <= {"Leaking", "Pegged"}:
        sheet.lacks("count", f"The source counts only the leaking components of {part}. Add their total.")
    divided = given.get("Monitored", 0) + given.get("Non-monitored", 0)
    total = given.get("Total", divided)
    if divided > total:
        message = f"The source's monitored and non-monitored counts of {part} are above their total."
        sheet.refuse("count", message, "Correct the component counts.")
    unmonitored = total - given["Monitored"] if "Monitored" in given else given.get("Non-monitored", 0)
    return Population(part, total, unmonitored, counts)


def _readings_of(sheet: Sheet, rows: Sequence[LeakModel], part: Part, held: _Holdings) -> list[LeakReading]:
    """Returns those of a part's readings that belong to the sheet's row."""
    own: list[LeakReading] = []
    for group, readings in held.readings.items():
        owners = _closest([row for row in rows if row.group == group], part)
        if not owners:
            where = f" in the group {group}" if group else ""
            message = f"No leak row covers the source's readings of {part}{where}."
            sheet.refuse("component", message, "Add a row for them with the same group, or delete them.")
        if sheet.record in owners and len(owners) > 1:
            message = f"Several leak rows cover the readings of {part}."
            sheet.refuse("group", message, "Give each row, and its readings, a group of its own.")
        if sheet.record in owners:
            own += readings
    return own


def _takes_the_count(sheet: Sheet, rows: Sequence[LeakModel], part: Part, held: _Holdings) -> bool:
    """Says whether the sheet's row goes by a part's stored count. It warns of a count that no row goes by."""
    owners = _closest(rows, part)
    if owners == [sheet.record] and not sheet.has("count"):
        return True
    if sheet.record != (owners or rows)[0]:
        return False
    total = _stored_population(sheet, part, held.counts).count or 0
    if not owners and total:
        message = f"No leak row covers the source's count of {show(total)} ({part}), so it adds nothing."
        sheet.doubt("component", message, "Add a row for it, or one with no component or service.")
    elif owners and total != (own := sum(row.count for row in owners)):
        message = f"The leak rows count {show(own)} ({part}), and are used in place of the source's {show(total)}."
        sheet.doubt("count", message, "Make the two agree.")
    return False


def of(sheet: Sheet) -> list[Population]:
    """Returns a row's components: those that it counts itself, or else the source's that it covers."""
    record = sheet.record
    rows = sheet.related("leak_models")
    found = []
    for part, held in sheet.site.remember(("leaking parts", sheet.source_id), lambda: _holdings(sheet)).items():
        readings = _readings_of(sheet, rows, part, held)
        if held.counts and _takes_the_count(sheet, rows, part, held):
            if len(readings) < sum(map(len, held.readings.values())):
                sheet.lacks("count", f"Another row has readings of {part}, so the source's count is not this row's.")
            found.append(_stored_population(sheet, part, held.counts))
            found[-1].readings = readings
        elif readings:
            found.append(Population(part, readings=readings))
    if sheet.has("count"):
        if not record.component:
            sheet.lacks("component", f"A count is of one type. Use one of: {listed(_types(), 20)}.")
        readings = [reading for population in found for reading in population.readings]
        return [Population(Part(record.component, record.service), record.count, readings=readings)]
    return found or sheet.lacks("count", "Give it, or give the source component counts or readings for this row.")


def _types() -> list[str]:
    return list(dict.fromkeys(_codes("component").values()))
