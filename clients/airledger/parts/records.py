"""Get, list, create, update, rename and delete, for every kind of record."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Generic, TypeVar

from airledger import types
from airledger.model import Model, build
from airledger.session import InventoryPart, LedgerPart, Session
from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_core import names, pollutants
from airledger_core.records import schema, writes

M = TypeVar("M", bound=Model)
_PAGE = 1000


def _paths(descriptor: Any, changes: Mapping[str, Any]) -> Iterator[str]:
    """Yields the fields that a change names. A dict for a nested message names only its own keys."""
    for name, value in changes.items():
        field = descriptor.fields_by_name.get(name)
        if field is not None and schema.is_group(field) and isinstance(value, Mapping):
            yield from (f"{name}.{path}" for path in _paths(field.message_type, value))
        else:
            yield name


class Collection(Generic[M]):
    """The records of one kind under one parent.

    A record is identified by itself, by its id, or by a tuple of its key fields.
    """

    def __init__(self, session: Session, kind: type[M], parent: str) -> None:
        self._session, self._model = session, kind
        self._kind = schema.kind_of(kind.message_type())
        self._parent = self._kind.parent_in(parent)
        self._within = {"parent": self._parent} if self._parent else {}

    def _request(self, verb: str, noun: str = "") -> Any:
        from airledger_api.inventory.v1 import record_service_pb2

        return getattr(record_service_pb2, f"{verb}{noun or self._model.__name__}Request")

    def _identify(self, key: Any) -> dict[str, str]:
        if isinstance(key, Model):
            return {"name": key.proto.name or self._kind.name_of(self._parent, key.proto), "etag": key.proto.etag}
        values = dict(zip(self._kind.key, key if isinstance(key, tuple) else (key,), strict=False))
        return {"name": self._kind.name_of(self._parent, build(self._kind.message, **values))}

    def __iter__(self) -> Iterator[M]:
        return self.list()

    def list(self, filter: str = "") -> Iterator[M]:
        """Yields records in the order of their ids. A filter is like `status = active AND scc : "1020"`."""
        request = self._request("List", self._kind.collection.title().replace("_", ""))
        return self._session.pages(request, filter=filter, page_size=_PAGE, **self._within)

    def to_pandas(self, filter: str = "") -> Any:
        """Returns the records as a DataFrame, with a column for every field: `stack.height_ft`. Needs pandas."""
        from airledger import record_frames

        return record_frames.frame_of(self._kind, [record.proto for record in self.list(filter)])

    def get(self, *key: Any) -> M:
        name = self._identify(key[0] if len(key) == 1 else key)["name"]
        return self._session.ask(self._request("Get"), self._model, name=name)

    def create(self, record: M | None = None, *, reason: str = "", dry_run: bool = False, **fields: Any) -> M:
        """Creates a record, given whole or as fields, and returns it as stored."""
        given = {self._kind.singular: self._model(**fields) if record is None else record.replace(**fields)}
        return self._session.ask(
            self._request("Create"), self._model, reason=reason, validate_only=dry_run, **given, **self._within
        )

    def update(self, key: Any, *, reason: str = "", dry_run: bool = False, **changes: Any) -> M:
        """Changes the given fields (None clears one); given only a record, it replaces the stored one whole.

        A record that was read carries its etag, so the call raises ConflictError if someone changed it since.
        """
        whole = isinstance(key, Model) and not changes
        record = key.replace(**self._identify(key)) if whole else self._model(**self._identify(key), **changes)
        mask = {"paths": ["*"] if whole else [*_paths(self._kind.descriptor, changes)]}
        fields = {self._kind.singular: record, "update_mask": mask, "reason": reason, "validate_only": dry_run}
        return self._session.ask(self._request("Update"), self._model, **fields)

    def delete(self, key: Any, *, cascade: bool = False, reason: str = "", dry_run: bool = False) -> types.Change:
        """Deletes a record. One that is in use is refused, unless `cascade` takes its users along."""
        fields = {"cascade": cascade, "reason": reason, "validate_only": dry_run, **self._identify(key)}
        return self._session.ask(self._request("Delete"), types.Change, **fields)

    def rename(self, key: Any, new_id: str, *, reason: str = "", dry_run: bool = False) -> types.RenameRecordResponse:
        """Gives a record a new id, along with all that refers to it. The agency's id for it stays."""
        fields = {"new_id": new_id, "reason": reason, "validate_only": dry_run, **self._identify(key)}
        return self._session.ask(api.RenameRecordRequest, types.RenameRecordResponse, **fields)


class LedgerRecords(LedgerPart):
    def collection(self, kind: type[M], site: str | None = None) -> Collection[M]:
        """Returns the ledger's records of a kind, or a site's: `ledger.collection(types.Contaminant, "S1")`."""
        return Collection(self._session, kind, names.site(site) if site else "")

    @property
    def sites(self) -> Collection[types.Site]:
        return self.collection(types.Site)

    def inventories(self, site: str) -> Collection[types.Inventory]:
        return self.collection(types.Inventory, site)

    def contaminants(self, site: str) -> Collection[types.Contaminant]:
        return self.collection(types.Contaminant, site)

    def pollutant_id(self, text: str, site: str | None = None) -> str:
        """Returns the id that a pollutant's name, code or CAS number is stored under."""
        stored = (pollutant.proto for pollutant in self.collection(types.Pollutant))
        settings = (setting.proto for setting in self.contaminants(site)) if site else ()
        return pollutants.catalog_of(stored, settings).find(text).pollutant.pollutant_id


class InventoryRecords(InventoryPart):
    def collection(self, kind: type[M]) -> Collection[M]:
        """Returns this inventory's records of any kind: `inventory.collection(types.Material)`."""
        return Collection(self._session, kind, self.name)

    @property
    def sources(self) -> Collection[types.Source]:
        return self.collection(types.Source)

    @property
    def points(self) -> Collection[types.Point]:
        return self.collection(types.Point)

    @property
    def control_devices(self) -> Collection[types.ControlDevice]:
        return self.collection(types.ControlDevice)

    @property
    def processes(self) -> Collection[types.Process]:
        return self.collection(types.Process)

    @property
    def paths(self) -> Collection[types.Path]:
        return self.collection(types.Path)

    @property
    def emissions(self) -> Collection[types.Emission]:
        return self.collection(types.Emission)

    def read(self, *collections: str) -> types.Records:
        """Returns all of the inventory's records, or some collections, as they stood at one moment."""
        return self._session.ask(
            api.ReadRecordsRequest, types.ReadRecordsResponse, parent=self.name, collections=collections
        ).records

    def write(
        self, records: Iterable[Model], *, mode: str = "put", reason: str = "", dry_run: bool = False
    ) -> types.Change:
        """Writes records of any kinds as one transaction, creating the site and the inventory if need be.

        `mode` is put, merge, create_missing, update_existing or delete.
        """
        site_id, year, kind = schema.parse_inventory(self.name)
        owners = {"sites": [{"site_id": site_id}], "inventories": [{"year": year, "kind": kind}]}
        opening = build(api.Write, parent=self.name, records=owners, mode="create_missing")
        write = build(
            api.Write, parent=self.name, records=writes.records_of(record.proto for record in records), mode=mode
        )
        fields = {"writes": writes.in_pieces([opening, write]), "reason": reason, "validate_only": dry_run}
        return self._session.ask(api.WriteRecordsRequest, types.WriteRecordsResponse, **fields).change
