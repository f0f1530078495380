"""Lays a ledger's own pollutants over the built-in ones."""

from collections.abc import Iterator, Sequence

from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_core.pollutants import spellings
from airledger_core.pollutants.spellings import Key
from airledger_core.pollutants.table import Table


def copy_of(pollutant: Pollutant) -> Pollutant:
    duplicate = Pollutant()
    duplicate.CopyFrom(pollutant)
    return duplicate


def _identifying(pollutant: Pollutant) -> Iterator[Key]:
    """Texas has several codes for some substances, so what came from its table is known only by its code."""
    is_from_texas = pollutant.pollutant_id.startswith("TCEQ-")
    keys = (key for key, _ in spellings.entries_of(pollutant, ""))
    return (key for key in keys if key[0] == "tceq" or not is_from_texas)


def superseded(table: Table, stored: Sequence[Pollutant]) -> dict[str, str]:
    """Returns the stored id for each added built-in entry that the ledger already keeps under an id of its own."""
    built_in_ids = {pollutant.pollutant_id for pollutant in table.pollutants}
    own = (pollutant for pollutant in stored if pollutant.pollutant_id not in built_in_ids)
    own_ids = {key: pollutant.pollutant_id for pollutant in own for key in _identifying(pollutant)}
    if not own_ids:
        return {}
    replaced_ids = {pollutant.pollutant_id for pollutant in stored}
    open_ids = table.added - replaced_ids
    added = (pollutant for pollutant in table.pollutants if pollutant.pollutant_id in open_ids)
    return {
        pollutant.pollutant_id: own_ids[key] for pollutant in added for key in _identifying(pollutant) if key in own_ids
    }


def with_groups(table: Table, stored: Sequence[Pollutant], superseding: dict[str, str]) -> Iterator[Pollutant]:
    """Yields the stored pollutants. One with no group takes that of the built-in entry for the same substance."""
    if not stored or not table.added:  # a table with nothing added has no groups
        yield from stored
        return
    by_id = {superseding.get(item.pollutant_id, item.pollutant_id): item for item in table.pollutants}
    by_cas = {item.cas_number: item for item in reversed(table.pollutants) if item.cas_number}
    for pollutant in stored:
        same = by_id.get(pollutant.pollutant_id)
        alike = same or by_cas.get(pollutant.cas_number)
        if alike is None or pollutant.hap_group or pollutant.part_of:
            yield pollutant
            continue
        grouped = copy_of(pollutant)
        if same:
            grouped.hap_group = same.hap_group
            grouped.part_of = same.part_of
        elif pollutant.hap:
            grouped.hap_group = alike.hap_group or alike.pollutant_id
        yield grouped
