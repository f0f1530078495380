"""Writes an inventory as TCEQ's delta: each whole record, marked added, updated or unchanged."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from airledger_api.calculation.v1.texas_service_pb2 import ItemisedEmission
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import info, quoted, warning
from airledger_core.records.schema import AnyRecord, Leaf
from airledger_core.records.snapshot import Snapshot
from airledger_gateway.formats.texas import fields
from airledger_gateway.formats.texas.entries import Entry, Value, plain
from airledger_gateway.formats.texas.layout import Layout, TableLayout
from airledger_states.texas import tceq

_AMOUNTS = {"tons": "reported_tons"} | {name: name for name in ("ozone_lb_per_day", "event_tons", "smss_tons")}


def _emission(row: ItemisedEmission) -> Emission:
    given = {_AMOUNTS[field.name]: value for field, value in row.ListFields() if field.name in _AMOUNTS}
    emission = Emission(source_id=row.source_id, point_id=row.point_id, pollutant_id=row.code, **given)
    emission.MergeFrom(Emission(method=row.method, comment=row.comment, attributes=row.attributes))
    return emission


class Writer:
    """Turns one inventory into the file's records, each under the label that the agency knows."""

    def __init__(self, snapshot: Snapshot, layout: Layout, download: Snapshot | None = None) -> None:
        self._snapshot, self._layout, self.findings = tceq.as_filed(snapshot), layout, list[Finding]()
        self._labels: dict[str, dict[str, str]] = defaultdict(dict)
        self._taken: dict[str, set[str]] = defaultdict(set)
        self._widths: dict[str, int] = {}
        for table in layout.tables:
            for leaf, width in table.key[:-1]:
                self._widths[leaf.path] = min(width, self._widths.get(leaf.path, width))
        self._widths.setdefault("device_id", tceq.LABEL_LENGTH)
        for collection, key in tceq.EQUIPMENT.items():
            listed = {getattr(record, key) for record in getattr(download.records, collection)} if download else set()
            self._label_equipment(getattr(snapshot.records, collection), key, listed)
        self._paths: dict[str, dict[tuple[str, str], None]] = defaultdict(dict)
        for link in snapshot.records.path_devices:
            self._paths[link.device_id][
                self._label("source_id", link.source_id), self._label("point_id", link.point_id)
            ] = None

    def _label_equipment(self, records: Sequence[AnyRecord], key: str, listed: set[str]) -> None:
        former = {record.agency_id for record in records}
        for record in sorted(records, key=lambda record: (not tceq.fits(tceq.label_of(record)), not record.agency_id)):
            own, label = getattr(record, key), tceq.label_of(record)
            if label not in listed and own in listed and own not in former:  # the agency has taken the rename
                label = own
            if self._label(key, own, label) == label != own:
                message = f"It is sent as {quoted(label)}, the id that TCEQ knows."
                fix = "The file cannot rename it: ask TCEQ to."
                self.findings.append(info("SENT_AS_AGENCY_ID", message, fix, resource=self._snapshot.name_of(record)))

    def _label(self, field: str, own: str, wanted: str = "") -> str:
        """Returns the label for an id. One that is too long, or taken, is cut and numbered: `LONGNAME~1`."""
        labels, width, wanted = self._labels[field], self._widths.get(field), wanted or own
        if own and own not in labels:
            label = plain(wanted).strip()
            if label != wanted or label in self._taken[field] or (width and len(label) > width):
                cut = (f"{label[: (width or 100) - len(str(n)) - 1]}~{n}" for n in count(1))
                label = next(candidate for candidate in cut if candidate not in self._taken[field])
                message = f"The id {quoted(own)} cannot go into the file as it is, and is sent as {quoted(label)}."
                self.findings.append(warning("LABEL_CHANGED", message, "Rename it.", resource=self._snapshot.name))
            labels[own] = label
            self._taken[field].add(label)
        return labels.get(own, "")

    def _key_part(self, record: AnyRecord, leaf: Leaf) -> str:
        value = leaf.get(record) or ""
        if leaf.rule.date:
            return value and fields.spelled(leaf, value, self._layout)
        return self._label(leaf.path, value)

    def _key(self, record: AnyRecord, table: TableLayout) -> str:
        if table.kind.collection == "inventories":
            account = record.account
            return plain(
                account.regulated_entity_number or account.agency_account_number or self._snapshot.site.site_id
            )
        if table.kind.collection == "contacts":
            return plain(record.role.upper() or record.contact_id).strip()
        return "".join(self._key_part(record, leaf).ljust(width) for leaf, width in table.key).rstrip()

    def _entry(self, record: AnyRecord, table: TableLayout) -> Entry:
        values = list(fields.values_of(record, table, self._layout))
        if table.path_attributes:
            taken = {value.name.upper() for value in values}
            numbered = ([name.replace("{n}", str(n)) for name in table.path_attributes] for n in count(1))
            free = (pair for pair in numbered if taken.isdisjoint(map(str.upper, pair)))
            for labels, pair in zip(sorted(self._paths[record.device_id]), free, strict=False):
                values += map(Value, pair, labels)
        key = self._key(record, table)
        if altered := [value.name for value in values if any(plain(text) != text for text in value)]:
            where = f"{table.name} {quoted(key)} ({plain(', '.join(altered))})"
            message = f"In {where}, pipes became slashes and line breaks spaces."
            self.findings.append(warning("TEXT_CHANGED", message, resource=self._snapshot.name))
        cleaned = [Value(*(plain(text).strip() for text in value)) for value in values]
        return Entry(table.name, key, values=cleaned or [Value(table.attributes[0].name, "")])

    def entries(self, emissions: Iterable[ItemisedEmission]) -> Iterator[Entry]:
        records = self._snapshot.records
        for table in self._layout.tables:
            collection, by_key = table.kind.collection, dict[str, Entry]()
            for record in map(_emission, emissions) if collection == "emissions" else getattr(records, collection):
                entry = self._entry(record, table)
                if by_key.setdefault(entry.key, entry) is not entry:
                    message = f"The file holds one {table.name} {quoted(entry.key)}. Another was left out."
                    self.findings.append(warning("LEFT_OUT", message, resource=self._snapshot.name))
            yield from (by_key[key] for key in sorted(by_key))
        for record in records.agency_records:
            yield Entry(record.table_name, record.business_key or record.record_id, values=fields.carried(record))


def delta(
    snapshot: Snapshot, emissions: Iterable[ItemisedEmission], download: Snapshot | None, layout: Layout
) -> tuple[list[Entry], list[Finding]]:
    """Returns the file's records, and what the user should know of them. With no download, all are added."""
    writer, yearly = Writer(snapshot, layout, download), {table.name for table in layout.tables if table.yearly}
    held = Writer(download, layout).entries(()) if download else ()
    before = {(entry.table, entry.key): entry.values for entry in held if entry.table not in yearly}
    entries = list(writer.entries(emissions))
    for entry in entries:
        earlier = before.pop((entry.table, entry.key), None)
        entry.crud = layout.crud["add" if earlier is None else "unchanged" if earlier == entry.values else "update"]
    for table, key in before:
        message = f"TCEQ holds {table} {quoted(key)}, which this inventory lacks. The file cannot delete it."
        fix = "Keep retired equipment, with a status that says so."
        writer.findings.append(warning("NOT_DELETED", message, fix, resource=snapshot.name))
    return entries, writer.findings
