"""Finds the records that were stored under a spelling which the catalog has since come to know.

Such a record keeps its key, so that its history stays whole. What comes in for it later takes that spelling too, and
so updates it and is not added beside it.
"""

from collections.abc import Iterable

from airledger_core import pollutants
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord


def outdated(spellings: Iterable[str], catalog: pollutants.Catalog) -> set[str]:
    """Returns those of some stored pollutant ids that are not the catalog's own."""
    return {spelling for spelling in spellings if catalog.find(spelling).pollutant.pollutant_id != spelling}


def _owner(record: AnyRecord) -> str:
    """Within a source, a row may be matched with a record whose process or point it leaves out."""
    first = schema.kind_of(record).key[0]
    return "" if first == "pollutant_id" else getattr(record, first)


class FormerSpellings:
    """Those of one kind of record under one parent."""

    def __init__(self, stored: Iterable[AnyRecord], catalog: pollutants.Catalog) -> None:
        records = list(stored)
        old = outdated({record.pollutant_id for record in records}, catalog)
        self._ids = {schema.kind_of(record).id_of(record) for record in records} if old else set()
        self._spellings: dict[tuple[str, str], list[str]] = {}
        for record in (record for record in records if record.pollutant_id in old):
            key = (_owner(record), catalog.find(record.pollutant_id).pollutant.pollutant_id)
            self._spellings.setdefault(key, []).append(record.pollutant_id)

    def restore(self, record: AnyRecord, given: str = "") -> None:
        """Gives a record, which has the catalog's id, the spelling of the stored one that it means.

        `given` is the spelling that it came with, which decides between several stored ones.
        """
        own = record.pollutant_id
        former = self._spellings.get((_owner(record), own))
        if not former:
            return
        for spelling in (given if given in former else own, own, *former):
            record.pollutant_id = spelling
            if schema.kind_of(record).id_of(record) in self._ids:
                return
        record.pollutant_id = former[0]
