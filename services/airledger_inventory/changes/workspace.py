"""A transaction's working copy of the records. Every change to the ledger is made through one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from airledger_core import names, pollutants
from airledger_core.errors import NotFoundError
from airledger_core.records import former_spellings, schema
from airledger_core.records.former_spellings import FormerSpellings
from airledger_core.records.schema import AnyRecord, Kind
from airledger_inventory import access
from airledger_inventory.storage import database, rows, tables

_LOAD_WHOLE = 2000
_FEW_SOURCES = 400
_INVENTORY_SLASHES = 3


def copy_of(record: AnyRecord) -> AnyRecord:
    duplicate = type(record)()
    duplicate.CopyFrom(record)
    return duplicate


@lru_cache(maxsize=256)
def _year_of(inventory: str) -> int:
    return schema.parse_inventory(inventory)[1]


def not_found(name: str) -> NotFoundError:
    site_id = names.site_id_of(name)
    within = f" at site {site_id}" if site_id and name.count("/") > 1 else ""
    return NotFoundError("NOT_FOUND", f"There is no {names.title(name)}{within}.", field="name")


@dataclass
class Shelf:
    """The records of one kind under one parent: those read so far, and the edits to them."""

    stored: dict[str, AnyRecord | None] = field(default_factory=dict)
    edits: dict[str, AnyRecord | None] = field(default_factory=dict)
    earlier: dict[str, AnyRecord | None] = field(default_factory=dict)
    """What edits are compared with in place of the stored record, where one was copied or moved here."""
    restated: set[str] = field(default_factory=set)
    """The emissions whose reported total a merge has given, whether or not it differs from the stored one."""
    is_whole: bool = False


class Workspace:
    """Reads records on demand and holds edits until `transaction.run` stores them.

    Never change a record that it returns: `put` a changed `copy_of` it.
    """

    def __init__(self, connection: sa.Connection, *, for_writing: bool) -> None:
        self.connection = connection
        self.shelves: dict[tuple[str, Kind], Shelf] = defaultdict(Shelf)
        self.loads: list[Any] = []
        """New records that bypass the shelves. See `bulk_loads.Load`."""
        self._for_writing = for_writing
        self._entered: set[str] = set()
        self._catalogs: dict[str, pollutants.Catalog] = {}
        self._former: dict[tuple[str, Kind], FormerSpellings] = {}

    def enter(self, name: str) -> None:
        """Checks that the caller may see a name's site, and keeps other writers out of that site."""
        site = names.ancestor(name, 1) if names.site_id_of(name) else ""
        if site and site not in self._entered:
            access.require_read(site)
            if self._for_writing:
                database.lock(self.connection, site)
            self._entered.add(site)

    @property
    def sites(self) -> set[str]:
        """The names of the sites entered so far."""
        return self._entered - {""}

    def claim(self, kind: Kind) -> None:
        """Comes before changing records of a kind. Reference records, which are in no site, share one lock."""
        is_reference = kind.depth == schema.LEDGER and kind.collection != "sites"
        if self._for_writing and is_reference and "" not in self._entered:
            database.lock(self.connection, "reference")
            self._entered.add("")

    def fetch(self, kind: Kind, parent: str, ids: Iterable[str]) -> None:
        """Reads many records ahead of their use, in few queries."""
        shelf = self.shelves[parent, kind]
        missing = [] if shelf.is_whole else [record_id for record_id in ids if record_id not in shelf.stored]
        if len(missing) > _LOAD_WHOLE and kind.collection != "sites":
            self.all(kind, parent)
        elif missing:
            for record_id in missing if kind.collection == "sites" else missing[:1]:
                self.enter(kind.name(parent, record_id))
            shelf.stored.update(dict.fromkeys(missing) | rows.select_ids(self.connection, kind, parent, missing))

    def stored(self, kind: Kind, parent: str, record_id: str) -> AnyRecord | None:
        """Returns a record as it was when the transaction began."""
        shelf = self.shelves[parent, kind]
        if not shelf.is_whole and record_id not in shelf.stored:
            self.fetch(kind, parent, [record_id])
        return shelf.stored.get(record_id)

    def earlier(self, kind: Kind, parent: str, record_id: str) -> AnyRecord | None:
        """Returns what a record was before it was edited, even if it has come from another key or inventory."""
        earlier = self.shelves[parent, kind].earlier
        return earlier[record_id] if record_id in earlier else self.stored(kind, parent, record_id)

    def settle(self, parent: str) -> None:
        """Says that an inventory's edits so far only carry figures from place to place, so nothing follows them."""
        for (own_parent, _), shelf in self.shelves.items():
            if own_parent == parent:
                shelf.earlier.update(shelf.edits)
        kind, site, inventory_id = schema.parse_name(parent)
        self.shelves[site, kind].earlier[inventory_id] = self.get(kind, site, inventory_id)

    def edited(self, kind: Kind, parent: str) -> list[tuple[str, AnyRecord | None, AnyRecord | None]]:
        """Returns the id of each record of a kind that an edit has altered, with the record `earlier` and now."""
        edits = self.shelves[parent, kind].edits if (parent, kind) in self.shelves else {}
        if edits:
            self.fetch(kind, parent, edits)
        versions = [(record_id, self.earlier(kind, parent, record_id), after) for record_id, after in edits.items()]
        return [(record_id, before, after) for record_id, before, after in versions if before != after]

    def fetch_sources(self, kind: Kind, parent: str, source_ids: Collection[str]) -> None:
        """Reads some sources' records of a kind ahead of their use, in one query."""
        shelf = self.shelves[parent, kind]
        if shelf.is_whole:
            return
        if len(source_ids) > _FEW_SOURCES:
            self.all(kind, parent)
        else:
            in_sources = tables.RECORDS[kind.collection].c.source_id.in_(source_ids)
            shelf.stored.update(rows.select(self.connection, kind, parent, in_sources))

    def ids_in_sources(self, kind: Kind, parent: str, source_ids: Collection[str]) -> list[str]:
        """Returns the ids of some sources' records of a kind: those that are stored, and those that edits add."""
        self.fetch_sources(kind, parent, source_ids)
        shelf = self.shelves[parent, kind]
        versions = (*shelf.stored.items(), *shelf.earlier.items(), *shelf.edits.items())
        return list({key: None for key, record in versions if record is not None and record.source_id in source_ids})

    def get(self, kind: Kind, parent: str, record_id: str) -> AnyRecord | None:
        edits = self.shelves[parent, kind].edits
        return edits[record_id] if record_id in edits else self.stored(kind, parent, record_id)

    def require(self, name: str) -> AnyRecord:
        """Returns the record with a name, or raises NotFoundError for it or for its missing parent."""
        kind, parent, record_id = schema.parse_name(name)
        record = self.get(kind, parent, record_id)
        if record is None:
            if parent:
                self.require(parent)
            raise not_found(name)
        return record

    def all(self, kind: Kind, parent: str) -> Mapping[str, AnyRecord]:
        """Returns a parent's records of one kind by id, edits included."""
        shelf = self.shelves[parent, kind]
        if not shelf.is_whole:
            self.enter(parent)
            found = rows.select(self.connection, kind, parent)
            for record_id in found if kind.collection == "sites" else ():
                access.require_read(kind.name(parent, record_id))
            shelf.stored, shelf.is_whole = {**found}, True
        return {key: record for key, record in (shelf.stored | shelf.edits).items() if record is not None}

    def put(self, parent: str, record: AnyRecord, record_id: str | None = None) -> str:
        """Creates or replaces a record, which the workspace then owns. Returns its id."""
        kind = schema.kind_of(record)
        record_id = kind.id_of(record) if record_id is None else record_id
        self._edit(kind, parent, record_id, record)
        return record_id

    def delete(self, kind: Kind, parent: str, record_id: str) -> None:
        self._edit(kind, parent, record_id, None)

    def _edit(self, kind: Kind, parent: str, record_id: str, record: AnyRecord | None) -> None:
        self.shelves[parent, kind].edits[record_id] = record
        if kind.collection in ("pollutants", "contaminants"):
            self._catalogs.clear()

    def children(self, name: str) -> Iterator[tuple[Kind, str]]:
        """Yields the kind and id of each record directly under a site or an inventory."""
        depth = schema.depth_of(name)
        for kind in schema.KINDS.values():
            if kind.depth == depth:
                yield from ((kind, record_id) for record_id in self.all(kind, name))

    def catalog(self, name: str) -> pollutants.Catalog:
        """Returns the pollutant catalog as it stands for a name's site, and for its year if it has one."""
        site = names.ancestor(name, 1)
        if site not in self._catalogs:
            settings = self.all(schema.KINDS["contaminants"], site).values() if site else ()
            self._catalogs[site] = pollutants.catalog_of(self.all(schema.KINDS["pollutants"], "").values(), settings)
        if name.count("/") < _INVENTORY_SLASHES:
            return self._catalogs[site]
        return self._catalogs[site].in_year(_year_of(names.ancestor(name, schema.INVENTORY)))

    def former_spellings(self, kind: Kind, parent: str) -> FormerSpellings:
        """Returns the records of a kind whose pollutant is stored under another spelling than the catalog's."""
        if (parent, kind) not in self._former:
            self.enter(parent)
            catalog = self.catalog(parent)
            has_any = former_spellings.outdated(rows.pollutant_ids(self.connection, kind, parent), catalog)
            self._former[parent, kind] = FormerSpellings(self.all(kind, parent).values() if has_any else (), catalog)
        return self._former[parent, kind]
