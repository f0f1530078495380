"""Imports a workbook: works out what was edited since its export, and writes only that.

Each record has three versions: as exported (a fingerprint on the hidden sheet), in the workbook, and
in the ledger. Where only one side has changed it, that side wins. Where both have, it is a conflict.
"""

from functools import cached_property, partial
from typing import Any

from airledger_api.gateway.v1.gateway_service_pb2 import IMPORT_MODE_REPLACE
from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.site_pb2 import INVENTORY_KIND_ACTIVE, Inventory, InventoryKind, Site
from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import enums, names, pollutants
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, is_error, warning
from airledger_core.records import field_rules, schema, yearly
from airledger_core.records.counterparts import EQUIPMENT
from airledger_core.records.schema import Kind
from airledger_gateway.formats.workbook import earlier_imports, layout, reader, values
from airledger_gateway.formats.workbook.values import Row
from airledger_gateway.import_job import Import
from airledger_gateway.tables import text
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload
from airledger_states.pennsylvania import derived_records

_SITES, _INVENTORIES, _POLLUTANTS = (schema.KINDS[name] for name in ("sites", "inventories", "pollutants"))
_ESTIMATE = ("factor.value", "factor.formula", "reported_", "factor.", "activity.", "capture_pct", "control_pcts")
_IDENTIFYING = (*EQUIPMENT, "process_id", "feeding_device_id", "group_source_ids", "agency_id", "former_ids", "scc")
_TYPED_UNDER = {
    "calculated_tons": "Reported (tons)",
    "calculated_uncontrolled_tons": "Uncontrolled (tons)",
    "calculated_ozone_lb_per_day": "Ozone (lb/day)",
}
_AGAIN = "Export again and repeat the edit, or import with -O overwrite=yes to discard the ledger's changes."


def _trimmed(value: Any) -> Any:
    return value.strip().strip("\u200b\ufeff") if isinstance(value, str) else value


def _overwrites(job: Import) -> bool:
    answer = job.request.options.get("overwrite", "no").lower()
    if answer not in ("yes", "no", "true", "false"):
        raise InvalidInputError("BAD_OPTION", "The option overwrite is yes or no.", field="options")
    return answer in ("yes", "true")


def _as_followed(kind: Kind, row: Row, given: Row, stored: Row) -> Row:
    """A workbook that is imported again still has the marks and the echoes that its first import took away."""
    followed = dict(row)
    is_echo = kind.collection == "emissions" and yearly.is_echo(values.record_of(kind, given))
    if is_echo and "reported_tons" not in stored:
        followed.pop("reported_tons", None)
        followed.pop("reported_precision_tons", None)
    if marks := [path for path in followed.pop("carried_over", ()) if path in stored.get("carried_over", ())]:
        followed["carried_over"] = marks
    if stored.get("ozone_stale"):
        followed["ozone_stale"] = True
    return followed


def _carried_over(kind: Kind, row: Row) -> Row:
    record = values.record_of(kind, row)
    derived_records.mark_as_carried_over(record)
    return values.row_of(record)


class _Merge:
    def __init__(self, upload: Upload, job: Import) -> None:
        self._upload, self._job, self._overwrite = upload, job, _overwrites(job)
        self._state = reader.read_state(upload)
        self._sheets = reader.read_sheets(upload, self._state)
        self._puts, self._deletes, self._kept = Records(), Records(), list[str]()
        self._as_exported: set[Kind] = set()
        self._name = self._open()
        self._stored = self._read_ledger()
        self._revision = self._stored.inventories[0].revision if self._stored.inventories else 0
        own = [values.record_of(_POLLUTANTS, row) for row in self._sheets.get(_POLLUTANTS, (None, []))[1]]
        self._catalog = pollutants.catalog_of([*self._stored.pollutants, *own], self._stored.contaminants)
        self._noted: set[str] = set()

    def _only_row(self, kind: Kind) -> Row:
        table, rows = self._sheets.get(kind, (None, []))
        if table is not None and len(rows) > 1:
            table.refuse(1, kind.key[0], "EXTRA_ROW", f"A workbook holds one {kind.label}.", "Remove the other rows.")
        if rows and values.fingerprint(rows[0]) in self._state.fingerprints[kind.collection].values():
            self._as_exported.add(kind)  # before the import's own site and year go in
        return rows[0] if rows else {}

    def _open(self) -> str:
        """Settles which inventory is meant: the caller's, else the sheets', else the one that was exported."""
        job, site, inventory = self._job, self._only_row(_SITES), self._only_row(_INVENTORIES)
        site_id, year, exported_kind = (
            schema.parse_inventory(self._state.inventory) if self._state.inventory else ("", None, "active")
        )
        site_id, year = job.site_id(_trimmed(site.get("site_id", site_id))), job.year(inventory.get("year", year))
        if not site_id or year is None:
            fix = "Fill in the Site and Inventory sheets, or give the import a site and a year (--site, --year)."
            raise text.unreadable(self._upload.file, f"The workbook has no {'year' if site_id else 'site'}.", fix)
        kind: Any = inventory.get("kind") or enums.parse(InventoryKind.DESCRIPTOR, exported_kind)
        opened = Inventory(year=year, kind=kind)
        name = job.open(Site(site_id=site_id), opened)
        site.update(site_id=site_id)
        inventory.update(year=year, kind=opened.kind or INVENTORY_KIND_ACTIVE)
        return name

    def _read_ledger(self) -> Records:
        """Reads all three levels at one moment, or as many as exist."""
        for depth in (schema.INVENTORY, schema.SITE):
            kinds = [
                k for k in layout.KINDS if k.depth <= depth and (k is not _INVENTORIES or depth == schema.INVENTORY)
            ]
            stored = self._job.stored(names.ancestor(self._name, depth), *(kind.collection for kind in kinds))
            if stored.sites:
                return stored
        return self._job.stored("", "pollutants")

    @cached_property
    def _is_for_another_year(self) -> bool:
        exported = self._state.inventory
        return bool(exported) and schema.parse_inventory(exported)[1] != schema.parse_inventory(self._name)[1]

    def _is_tracked(self, kind: Kind) -> bool:
        """Says whether the fingerprints are of the very records that the sheet is going into."""
        depth = kind.depth + (kind.collection in layout.SINGLE)
        exists = (self._stored.sites, self._stored.sites, self._stored.inventories)[depth]
        origin = self._state.inventory
        return bool(origin and exists) and names.ancestor(origin, depth) == names.ancestor(self._name, depth)

    def _identify(self, kind: Kind, table: Table, index: int, row: Row, known: set[str]) -> str:
        """Returns a row's id. A new row's pollutant may be typed in any spelling."""
        row.update({path: _trimmed(row[path]) for path in kind.key if path in row})
        record_id = kind.id_of(kind.message(**{path: row.get(path) for path in kind.key}))
        if record_id in known or kind is _POLLUTANTS or not (typed := row.get("pollutant_id")):
            return record_id
        match = self._catalog.find(typed)
        problem = self._catalog.problem(typed) if match.rivals or kind.collection == "emissions" else None
        if problem and typed not in self._noted:
            self._noted.add(typed)
            table.report(index, "pollutant_id", problem)
        row["pollutant_id"] = match.pollutant.pollutant_id
        if kind.collection == "emissions":
            stated = {field: row.pop(field) for field in ("size", "convention") if field in row}
            identity = self._catalog.identify(typed, **stated)
            if identity.size:
                row["size"] = identity.size
            if identity.convention:
                row["convention"] = identity.convention
        return kind.id_of(kind.message(**{path: row.get(path) for path in kind.key}))

    def _match_with_stored(self) -> None:
        """Gives rows the keys of the stored records that they mean. A row that was exported from them has its key."""
        keys = Records()
        keyed_rows = []
        for kind, (table, rows) in self._sheets.items():
            exported = self._state.fingerprints[kind.collection]
            known = {*map(kind.id_of, getattr(self._stored, kind.collection)), *exported}
            for index, row in enumerate(rows if kind.depth == schema.INVENTORY else ()):
                record_id = self._identify(kind, table, index, row, known)
                if not (self._is_tracked(kind) and record_id in exported):
                    given = {path: value for path, value in row.items() if path in _IDENTIFYING or path in kind.key}
                    keyed_rows.append((row, given, getattr(keys, kind.collection).add(**given)))
        self._job.identify(self._name, keys, with_emissions=not self._is_tracked(schema.KINDS["emissions"]))
        for row, given, key in keyed_rows:
            now = values.row_of(key)
            for path in given.keys() - now.keys():
                del row[path]
            row.update((path, value) for path, value in now.items() if path != "scc")
        self._stored = self._read_ledger()

    def _spoken_for(self, kind: Kind, table: Table, row: Row) -> set[str]:
        """In an export, a blank cell clears its field. A filled-in template never showed the stored value, so
        its blanks leave that be, except that an estimate's inputs go together."""
        if self._state.inventory or self._job.request.mode == IMPORT_MODE_REPLACE:
            return {*table.positions, *row}
        has_estimate = kind.collection == "emissions" and any(path.startswith(_ESTIMATE[:3]) for path in row)
        return {*row, *(path for path in table.positions if has_estimate and path.startswith(_ESTIMATE))}

    def _completed(self, kind: Kind, table: Table, row: Row, stored: Row | None, exported: str) -> Row:
        """Returns what a row would store. The ledger supplies absent columns, results, and values left as they were."""
        is_as_exported = kind in self._as_exported or values.fingerprint(row) == exported
        if stored is None and is_as_exported:
            return row
        completed, before, spoken = {}, stored or {}, self._spoken_for(kind, table, row)
        for leaf in layout.leaves(kind):
            value, old = row.get(leaf.path), before.get(leaf.path)
            is_edited = leaf.path in spoken and not values.is_same(value, old)
            value = (value if is_as_exported else _trimmed(value)) if is_edited and not layout.is_result(leaf) else old
            if value is not None and value != "":
                completed[leaf.path] = value
        return completed

    def _put(self, kind: Kind, table: Table, index: int, row: Row, stored: Row | None) -> None:
        changed = [
            path for path in ("reported_tons", "reported_precision_tons") if row.get(path) != (stored or {}).get(path)
        ]
        if stored and changed == ["reported_tons"]:
            row.pop("reported_precision_tons", None)  # it described the old figure
        record = values.record_of(kind, row)
        for problem in field_rules.vet(record):
            table.report(index, problem.field, problem)
        getattr(self._puts, kind.collection).append(record)

    @cached_property
    def _own_edits(self) -> dict[str, str]:
        return earlier_imports.fingerprints(self._upload, self._state, self._job)

    def _note_typed_result(self, table: Table, index: int, row: Row, stored: Row) -> None:
        """A figure typed where there was no result, or over one, would else be lost without a word."""
        for path in filter(row.__contains__, _TYPED_UNDER):
            if not values.is_same(row[path], stored.get(path)):
                message = "This column shows the last calculation, and is not read."
                fix = f"Type a figure of your own under {_TYPED_UNDER[path]}."
                table.report(index, path, warning("RESULT_NOT_READ", message, fix))

    def _conflict(self, name: str, how: str, at: Location) -> None:
        message = f"The workbook {how} {names.title(name)}, which has also changed in the ledger since the export."
        self._job.findings.append(error("STALE_WORKBOOK", message, _AGAIN, resource=name, location=at))

    def _merge_sheet(self, kind: Kind, table: Table, rows: list[Row]) -> None:
        parent, is_tracked = kind.parent_in(self._name), self._is_tracked(kind)
        stored = {kind.id_of(record): values.row_of(record) for record in getattr(self._stored, kind.collection)}
        exported, seen = self._state.fingerprints[kind.collection], set[str]()
        known = {*stored, *exported}
        for index, given in enumerate(rows):
            record_id = self._identify(kind, table, index, given, known)
            key = kind.message(**{path: given.get(path) for path in kind.key})
            if not self._job.claim(parent, key, partial(table.locate, index)):
                continue
            seen.add(record_id)
            before, base = stored.get(record_id), exported.get(record_id, "")
            row = self._completed(kind, table, given, before, base)
            now, wanted = values.fingerprint(before), values.fingerprint(row)
            is_unedited = base in (wanted, values.fingerprint(given))
            if is_tracked and before is not None and self._state.revision == self._revision:
                self._note_typed_result(table, index, given, before)
            if wanted == now:
                continue
            if is_unedited and self._is_for_another_year and kind in yearly.KINDS:
                row = _carried_over(kind, row)
            if kind is _POLLUTANTS and is_unedited:  # they serve every site, so only a missing one is brought
                if before is None:
                    self._put(kind, table, index, row, before)
            elif self._overwrite or not is_tracked or (now == base and not is_unedited):
                self._put(kind, table, index, row, before)
            elif is_unedited:
                self._kept.append(kind.name(parent, record_id))
            elif self._own_edits.get(kind.name(parent, record_id)) == now:
                self._put(kind, table, index, _as_followed(kind, row, given, before or {}), before)
            else:
                self._conflict(kind.name(parent, record_id), "changes", table.locate(index))
        if kind.collection not in layout.SINGLE and kind is not _POLLUTANTS:
            self._merge_absent(kind, table, {key: row for key, row in stored.items() if key not in seen})

    def _merge_absent(self, kind: Kind, table: Table, absent: dict[str, Row]) -> None:
        """Deals with the stored records that have no row."""
        parent, is_tracked = kind.parent_in(self._name), self._is_tracked(kind)
        exported = self._state.fingerprints[kind.collection] if is_tracked else {}
        replaces = self._job.request.mode == IMPORT_MODE_REPLACE and kind.depth == schema.INVENTORY
        for record_id, row in absent.items():
            is_as_exported = exported.get(record_id) == values.fingerprint(row)
            if record_id in exported and not (is_as_exported or self._overwrite):
                is_as_exported = self._own_edits.get(kind.name(parent, record_id)) == values.fingerprint(row)
            if is_as_exported or (self._overwrite if is_tracked else replaces):
                getattr(self._deletes, kind.collection).append(values.record_of(kind, row))
            elif record_id in exported:
                at = Location(file=table.file_name, sheet=table.sheet.name)
                self._conflict(kind.name(parent, record_id), "deletes", at)
            elif is_tracked:
                self._kept.append(kind.name(parent, record_id))
        if absent and not (is_tracked or replaces) and kind.collection == "emissions":
            message = f"The inventory also holds {len(absent):,} other emissions, which were kept."
            fix = "If the workbook is the whole year, import it in replace mode."
            self._job.findings.append(warning("EMISSIONS_KEPT", message, fix, resource=self._name))

    def run(self) -> None:
        job = self._job
        if any(finding.code == "MISSING_COLUMN" for finding in filter(is_error, job.findings)):
            return
        self._match_with_stored()
        for kind, (table, rows) in self._sheets.items():
            self._merge_sheet(kind, table, rows[:1] if kind.collection in layout.SINGLE else rows)
        if self._kept:
            message = (
                f"Records that have changed in the ledger since the export: {len(self._kept):,} "
                f"(such as {names.title(self._kept[0])})."
            )
            if job.request.mode == IMPORT_MODE_REPLACE:
                job.findings.append(error("STALE_WORKBOOK", message, _AGAIN, resource=self._name))
            else:
                fix = "They were kept. Export again to see them."
                job.findings.append(warning("NEWER_CHANGES_KEPT", message, fix, resource=self._name))
        job.writes.append(api.Write(parent=self._name, expected_revision=self._revision))
        job.add(self._name, self._deletes, api.WRITE_MODE_DELETE)
        job.add(self._name, self._puts, api.WRITE_MODE_PUT)
        job.settle(self._name, len(self._sheets.get(schema.KINDS["emissions"], (None, []))[1]))


def read(upload: Upload, job: Import) -> None:
    _Merge(upload, job).run()
