"""Units that the data names in two ways, and names in the settings that the data lacks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from airledger_api.calculation.v1.turbine_settings_pb2 import TurbineSettings
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import error, quoted, warning
from airledger_core.ids import likeness
from airledger_core.turbines import hours
from airledger_core.turbines.settings import split_name


def joined_id(same_units: Mapping[str, str], oris: str, unit: str) -> str:
    """Returns the id that a unit's hours are analysed under."""
    targets = [same_units[name] for name in sorted(same_units) if hours.is_named(name, oris, unit)]
    return split_name(targets[0])["unit"] if targets else unit


def joining_problems(same_units: Mapping[str, str]) -> Iterator[Finding]:
    """Each service may join units, so joining a second time must change nothing."""
    for name, target in sorted(same_units.items()):
        old = split_name(name)
        new = split_name(target)
        is_chained = any(
            other["unit"] == new["unit"] and (other["oris"] == old["oris"] or not (other["oris"] and old["oris"]))
            for other in map(split_name, same_units)
        )
        if is_chained or not new["unit"].strip() or new["oris"] not in ("", old["oris"]):
            message = f"Unit {quoted(name)} cannot be joined to {quoted(target)}."
            fix = "Give the id of another unit of the same plant, which is not itself joined to one."
            yield error("LIMITS_CONFLICT", message, fix, field="same_units")


def _lookalikes(units: Sequence[Any]) -> Iterator[Finding]:
    first_ids: dict[tuple[str, tuple[str, ...]], str] = {}
    for unit in units:
        first = first_ids.setdefault((unit.oris, likeness(unit.unit)), unit.unit)
        if first != unit.unit:
            label = hours.label(unit.oris, first)
            message = (
                f"The ids {quoted(label)} and {quoted(hours.label(unit.oris, unit.unit))} differ only in leading "
                "zeros, letter case or spacing. They were analysed as two units."
            )
            fix = f"If they are one, join them with same_units, or --same-unit {label}={unit.unit}."
            yield warning("SIMILAR_UNIT_IDS", message, fix, field="same_units")


def _unmatched(settings: TurbineSettings, units: Sequence[Any]) -> Iterator[Finding]:
    present = {(oris, unit.unit) for unit in units for oris in (unit.oris, "")}
    for what, items in (("limits", settings.unit_limits), ("events", settings.events)):
        absent = [item for item in items if item.unit and (hours.oris_of(item.oris), item.unit) not in present]
        for name in dict.fromkeys(hours.label(item.oris, item.unit) for item in absent):
            message = f"The {what} name unit {quoted(name)}, which has no hours here."
            yield warning("UNIT_NOT_IN_DATA", message, "Check its id.")


def doubts(settings: TurbineSettings, units: Sequence[Any]) -> list[Finding]:
    """Warns of ids that may be misspelled. Takes all of a fleet's units, as messages with `oris` and `unit`."""
    return [*_lookalikes(units), *_unmatched(settings, units)]
