"""An import's receipt: what was read of each file, and each inventory's tons before and after."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.totals_pb2 import TotalRow
from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.gateway.v1.sheet_reading_pb2 import SheetReading, SkippedRows
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core import names, pollutants
from airledger_core.errors import AirledgerError, NotFoundError
from airledger_core.findings import warning
from airledger_core.records import schema, writes
from airledger_core.rpc.calls import Connection
from airledger_gateway.tables import row_kinds
from airledger_gateway.tables.upload import Upload

MOST_EMISSIONS = 10_000
MOST_INVENTORIES = 50
"""Past these, working out the totals twice would take longer than the import."""


def sheets_of(upload: Upload, format_name: str) -> list[SheetReading]:
    """Says what a format of fixed layout has read of a file."""
    readings = []
    for name in [sheet.name for sheet in upload.worksheets] or [""]:
        tables = [table for table in upload.tables if table.sheet.name == name]
        reading = SheetReading(file=upload.file.name, name=name, is_read=bool(tables) or not upload.is_workbook)
        if tables:
            reading.row_count = max(map(len, tables))
            reading.skipped.extend(SkippedRows(reason=why, rows=rows) for why, rows in tables[-1].skipped.items())
        if not reading.is_read:
            reading.reason = f"it holds no table of the format {format_name}"
        readings.append(reading)
    return readings


def unread_sheets(upload: Upload, readings: list[SheetReading]) -> Iterator[Finding]:
    for sheet, reading in zip(upload.worksheets, readings, strict=False):
        if not reading.is_read and not upload.options.sheet and row_kinds.holds_figures(sheet.rows):
            at = Location(file=upload.file.name, sheet=sheet.name)
            fix = "To import it too, give it with --sheet."
            yield warning("IGNORED_SHEET", f"The sheet was not read, as {reading.reason}.", fix, location=at)


def _totals(peers: Connection, subject: calculation.Subject) -> dict[str, TotalRow]:
    try:
        request = calculation.ComputeTotalsRequest(subject=subject, without_doubts=True)
        rows = peers.call(request, calculation.ComputeTotalsResponse).rows
    except NotFoundError:
        return {}
    return {row.category: row for row in rows}


def as_it_would_be(peers: Connection, inventory: str, change: Change) -> Records:
    """Returns an inventory's records with a dry run's changes made to them."""
    site = names.ancestor(inventory, 1)
    by_name = {}
    for parent, collections in (("", ["pollutants"]), (site, ["sites", "contaminants"]), (inventory, [])):
        request = inventory_api.ReadRecordsRequest(parent=parent, collections=collections)
        try:
            stored = peers.call(request, inventory_api.ReadRecordsResponse).records
        except NotFoundError:
            continue
        for record in (record for _, records in stored.ListFields() for record in records):
            kind = schema.kind_of(record)
            by_name[kind.name_of(kind.parent_in(inventory), record)] = record
    for changed in change.records:
        kind, parent, _ = schema.parse_name(changed.resource)
        is_another = kind.collection in ("sites", "inventories") and changed.resource not in (site, inventory)
        if parent == kind.parent_in(inventory) and not is_another:
            by_name.pop(changed.resource, None)
            by_name.update((changed.resource, record) for _, record in changed.after.ListFields())
    return writes.records_of(by_name.values())


def _tons(row: TotalRow | None) -> float | None:
    if row is None:
        return 0
    return row.tons if row.HasField("tons") else None


class Totals:
    """Make one before the import is written, and `finish` it after."""

    def __init__(self, peers: Connection, inventories: list[api.ImportedInventory]) -> None:
        self._peers = peers
        self._before: dict[str, dict[str, TotalRow]] = {}
        self._inventories = inventories
        count = sum(inventory.emission_count for inventory in inventories)
        for inventory in inventories:
            if count > MOST_EMISSIONS or len(inventories) > MOST_INVENTORIES:
                inventory.totals_omitted = "the import is too large to wait for them"
            else:
                self._before[inventory.name] = _totals(peers, calculation.Subject(inventory=inventory.name))

    def _after(self, name: str, change: Change, is_dry_run: bool) -> dict[str, TotalRow]:
        if is_dry_run:
            return _totals(self._peers, calculation.Subject(records=as_it_would_be(self._peers, name, change)))
        return _totals(self._peers, calculation.Subject(inventory=name))

    def finish(self, change: Change, is_dry_run: bool) -> None:
        for inventory in self._inventories:
            if inventory.totals_omitted:
                continue
            before = self._before[inventory.name]
            try:
                after = self._after(inventory.name, change, is_dry_run)
            except AirledgerError as failure:  # the import has been stored, and must not seem to have failed
                inventory.totals_omitted = failure.message
                continue
            for category in pollutants.CATEGORIES:
                if category in before or category in after:
                    tons = _tons(before.get(category)), _tons(after.get(category))
                    inventory.totals.add(category=category, tons_before=tons[0], tons_after=tons[1])
