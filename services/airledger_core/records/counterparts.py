"""Finds the same emission or equipment in another inventory, which may be keyed in other detail or by other ids."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_core.records.schema import AnyRecord

EQUIPMENT = {"source_id": "sources", "point_id": "points", "device_id": "control_devices"}


def _details(emission: Emission) -> tuple[str, str, int]:
    return emission.process_id, emission.point_id, emission.size


def agree(first: Emission, second: Emission) -> bool:
    """Says whether two emissions of a source and pollutant agree in each part of the key that both give."""
    pairs = zip(_details(first), _details(second), strict=True)
    return all(mine == theirs or not (mine and theirs) for mine, theirs in pairs)


class Counterparts:
    """An agency's file has no processes, and a spreadsheet may have no points. So a blank matches any."""

    def __init__(self, emissions: Iterable[Emission]) -> None:
        self._groups: dict[tuple[str, str], dict[tuple[str, str, int], Emission]] = defaultdict(dict)
        for emission in emissions:
            self._groups[emission.source_id, emission.pollutant_id][_details(emission)] = emission

    def of(self, emission: Emission) -> list[Emission]:
        """Returns the one with the same key, or else all that agree in each part of the key that both give."""
        group, own = self._groups.get((emission.source_id, emission.pollutant_id), {}), _details(emission)
        if own in group:
            return [group[own]]
        return [other for other in group.values() if agree(emission, other)]


Equipment = Callable[[str], Iterable[AnyRecord]]
"""Gives an inventory's records of a collection."""


def renames(theirs: Equipment, ours: Equipment) -> dict[str, dict[str, str]]:
    """Returns, by field, our id for each of theirs that differs. Equipment is the same if its agency id is."""
    found = {}
    for field, collection in EQUIPMENT.items():
        by_agency = {record.agency_id or getattr(record, field): getattr(record, field) for record in ours(collection)}
        own = {getattr(record, field): record.agency_id or getattr(record, field) for record in theirs(collection)}
        new_ids = by_agency | {key: by_agency.get(agency, key) for key, agency in own.items()}
        found[field] = {old: new for old, new in new_ids.items() if old != new}
    return found


def relabel(records: Iterable[AnyRecord], new_ids: Mapping[str, Mapping[str, str]]) -> None:
    """Changes the ids by which records name equipment."""
    fields = {**new_ids, "feeding_device_id": new_ids.get("device_id", {})}
    for record in records:
        for field in fields.keys() & record.DESCRIPTOR.fields_by_name.keys():
            setattr(record, field, fields[field].get(getattr(record, field), getattr(record, field)))
        if group := getattr(record, "group_source_ids", None):
            group[:] = [fields.get("source_id", {}).get(source_id, source_id) for source_id in group]
