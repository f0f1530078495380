"""Reads TCEQ's file as records."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core import pollutants
from airledger_core.findings import error, info, quoted, warning
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord
from airledger_gateway.formats.texas import entries, fields
from airledger_gateway.formats.texas.entries import Entry, Value
from airledger_gateway.formats.texas.layout import Attribute, Layout, TableLayout, fold
from airledger_gateway.tables.upload import Upload

_LAYOUT_FIX = "If the file is as TCEQ wrote it, correct the layout."
AMOUNTS = ("reported_tons", "ozone_lb_per_day", "event_tons", "smss_tons")


class Extract:
    """A file's records. Emissions have TCEQ's code as their pollutant until `identify_pollutants`."""

    def __init__(self, upload: Upload, layout: Layout) -> None:
        self._upload, self._layout = upload, layout
        self.records = Records()
        self.first_rows: list[tuple[AnyRecord, int]] = []
        self._notes: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._controlled: dict[tuple[str, str], list[str]] = defaultdict(list)
        found = entries.parse(upload, layout)
        self.is_delta = any(entry.crud != fold(layout.crud["extract"]) for entry in found)
        for entry in found:
            self._read(entry)
        self._add_paths()
        counts = ", ".join(f"{table} {count:,}" for table, count in Counter(entry.table for entry in found).items())
        if found:
            upload.findings.append(info("RECORDS_READ", f"Records read: {counts}.", location=self.at(None)))

    def at(self, row: int | None) -> Location:
        return Location(file=self._upload.file.name, row=row)

    def _report(self, report: Callable[..., Finding], code: str, message: str, fix: str, row: int) -> None:
        self._upload.findings.append(report(code, message, fix, location=self.at(row)))

    def _read(self, entry: Entry) -> None:
        if entry.crud not in map(fold, self._layout.crud.values()):
            message = f"The action {quoted(entry.crud)} is not one of {', '.join(self._layout.crud.values())}."
            self._report(error, "UNKNOWN_ACTION", message, _LAYOUT_FIX, entry.rows[0])
            return
        table = self._layout.by_name.get(fold(entry.table))
        if table is None:
            record = self.records.agency_records.add(table_name=entry.table, business_key=entry.key)
            record.record_id = entries.plain(entry.key).strip()
            for value in entry.values:
                fields.carry(record, value)
            self._notes["UNKNOWN_TABLE", f"The table {quoted(entry.table)} is not in the layout"].append(entry.rows[0])
            self.first_rows.append((record, entry.rows[0]))
            return
        record = table.kind.message()
        try:
            self._read_key(record, table, entry.key)
        except fields.UnreadableError as failure:
            message = f"The {table.name} key {quoted(entry.key)} does not fit the layout: {failure}."
            self._report(error, "BAD_KEY", message, _LAYOUT_FIX, entry.rows[0])
            return
        self._read_values(record, table, entry)
        getattr(self.records, table.kind.collection).append(record)
        self.first_rows.append((getattr(self.records, table.kind.collection)[-1], entry.rows[0]))

    def _read_key(self, record: AnyRecord, table: TableLayout, key: str) -> None:
        start = 0
        for leaf, width in table.key:
            is_last = leaf is table.key[-1][0]
            if text := key[start : None if is_last else start + width].strip():
                setattr(leaf.holder(record), leaf.parts[-1], fields.parsed(leaf, text, self._layout))
            start += width
        collection = table.kind.collection
        if not key and collection != "inventories":
            raise fields.UnreadableError("it is blank")
        if collection == "emissions" and not re.fullmatch(r"[0-9]{5}", record.pollutant_id):
            raise fields.UnreadableError(f"{quoted(record.pollutant_id)} is not a contaminant code")
        if collection == "contacts":
            record.contact_id = record.role
        if collection == "inventories" and not re.fullmatch(r"RN[0-9]+", key):
            record.account.regulated_entity_number, record.account.agency_account_number = "", key

    def _read_values(self, record: AnyRecord, table: TableLayout, entry: Entry) -> None:
        waiting, seen = list(zip(entry.values, entry.rows, strict=True)), dict[str, tuple[Value, int]]()
        for _ in ("the common attributes", "those of the profile that they name"):
            known, rest = {attribute.name: attribute for attribute in table.attributes_of(record)}, []
            for value, row in waiting:
                if (attribute := known.get(fold(value.name))) is None:
                    rest.append((value, row))
                elif (first := seen.setdefault(attribute.name, (value, row)))[1] == row:
                    self._read_value(record, table, attribute, value, row)
                elif first[0][1:] != value[1:]:
                    message = f"{table.name} {quoted(entry.key)} has another {attribute.name} in row {first[1]}."
                    self._report(error, "DUPLICATE_ROW", message, "Give it once.", row)
            waiting = rest
        for value, row in self._take_paths(record, table, waiting):
            fields.carry(record, value)
            self._notes["UNKNOWN_ATTRIBUTE", f"{table.name}'s {quoted(value.name)} is not in the layout"].append(row)

    def _read_value(self, record: AnyRecord, table: TableLayout, attribute: Attribute, value: Value, row: int) -> None:
        fields.read_unit(record, attribute, value)
        try:
            if value.text:
                fields.read(record, attribute, value, self._layout)
        except fields.UnreadableError as failure:
            if table.kind.collection == "emissions" and attribute.leaf.path in AMOUNTS:
                fix = f"Correct it. {_LAYOUT_FIX}"
                self._report(error, "BAD_AMOUNT", f"{attribute.name} cannot be read: {failure}.", fix, row)
            else:
                fields.carry_unread(record, attribute, value)
                self._notes["UNKNOWN_VALUE", f"In {table.name}'s {attribute.name}, {failure}"].append(row)

    def _take_paths(
        self, record: AnyRecord, table: TableLayout, values: list[tuple[Value, int]]
    ) -> list[tuple[Value, int]]:
        """Notes a device's numbered pairs of source and point, and returns the other values."""
        patterns = [re.escape(fold(name)).replace(r"\{N\}", "([0-9]+)") for name in table.path_attributes]
        pairs: dict[str, dict[int, tuple[Value, int]]] = defaultdict(dict)
        for value, row in values:
            for side, pattern in enumerate(patterns):
                if value.text and (match := re.fullmatch(pattern, fold(value.name))):
                    pairs[match[1]].setdefault(side, (value, row))
        whole = [pair for pair in pairs.values() if len(pair) == 2]
        for pair in whole:
            self._controlled[pair[0][0].text, pair[1][0].text].append(record.device_id)
        taken = {row for pair in whole for _, row in pair.values()}
        return [(value, row) for value, row in values if row not in taken]

    def _add_paths(self) -> None:
        """The file has no table of paths. They follow from its emissions and its devices."""
        records = self.records
        sources, points = {s.source_id for s in records.sources}, {p.point_id for p in records.points}
        emitting = [
            (e.source_id, e.point_id) for e in records.emissions if e.source_id in sources and e.point_id in points
        ]
        for source, point in dict.fromkeys([*emitting, *self._controlled]):
            records.paths.add(source_id=source, point_id=point)
            devices = list(dict.fromkeys(self._controlled.get((source, point), ())))
            for feed, device in zip(["", *devices], devices, strict=False):
                records.path_devices.add(source_id=source, point_id=point, device_id=device, feeding_device_id=feed)
            if len(devices) > 1:
                message = f"The file does not say how the devices from {quoted(source)} to {quoted(point)} are joined."
                fix = "They were put in series. Correct that before calculating with them."
                self._upload.findings.append(warning("SERIES_ASSUMED", message, fix, location=self.at(None)))

    def identify_pollutants(self, catalog: pollutants.Catalog) -> None:
        for record, row in self.first_rows:
            if schema.kind_of(record).collection == "emissions":
                code = record.pollutant_id
                record.pollutant_id = f"TCEQ:{code}"
                if not catalog.find(record.pollutant_id).known:
                    self._notes["UNKNOWN_POLLUTANT", f"The contaminant {code} is not in the catalog"].append(row)
                catalog.respell(record)

    def notes(self) -> Iterator[Finding]:
        """Yields one warning for each thing that is carried without being understood."""
        for (code, subject), rows in self._notes.items():
            message = f"{subject}. It is carried through unchanged" + (f", {len(rows):,} times." if rows[1:] else ".")
            is_code = code == "UNKNOWN_POLLUTANT"
            fix = "Import a contaminant code table, so that it counts as VOC or HAP where it should." if is_code else ""
            yield warning(code, message, fix, location=self.at(rows[0]))
