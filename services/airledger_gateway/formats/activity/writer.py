"""Writes the activity sheet: a row for each figure that must be given again, with blank cells for this year's."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.inventory.v1.inventory_service_pb2 import ReadRecordsRequest, ReadRecordsResponse
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names, pollutants, spreadsheets, units
from airledger_core.errors import NotFoundError
from airledger_core.findings import info, warning
from airledger_core.records import models, schema, yearly
from airledger_core.records.counterparts import relabel, renames
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import to_decimal
from airledger_core.rpc.chunks import File
from airledger_gateway.export_job import Export
from airledger_gateway.formats.activity import holders, sheet, targets
from airledger_gateway.formats.activity.figures import Wanted
from airledger_gateway.formats.activity.holders import Holder
from airledger_gateway.formats.activity.lookup import Lookup, NoFitError, wanted_for
from airledger_gateway.formats.lines.plans.meanings import MONTHS
from airledger_states.texas import materials

_HEADINGS = (*sheet.LABELS, *sheet.SHOWN, sheet.THIS_YEAR, *MONTHS)
_WIDTHS = {"Year": 7, "Description": 36, **dict.fromkeys(MONTHS, 9), "Point": 10, "Unit": 10, "Site": 12}
_TO_FILL_IN = "FFF9E5"


def _snapshots(job: Export) -> tuple[Snapshot | None, Snapshot | None]:
    """Returns the year's inventory and the one before it. One of them exists."""
    site_id, year, kind = schema.parse_inventory(job.request.inventory)
    request = ReadRecordsRequest(parent=names.site(site_id), collections=["inventories"])
    earlier = targets.year_before(job.peers.call(request, ReadRecordsResponse).records.inventories, year)
    before = Snapshot.read(job.peers, names.inventory(site_id, earlier)) if earlier else None
    try:
        now = job.stored
    except NotFoundError:
        if before is None or kind != "active":
            raise
        message = f"{year} has no inventory yet. Importing this sheet will start it as a copy of {earlier}."
        job.findings.append(info("YEAR_NOT_STARTED", message))
        return None, before
    if before is not None:
        new_ids = renames(lambda name: getattr(before.records, name), lambda name: getattr(now.records, name))
        relabel((record for _, records in before.records.ListFields() for record in records), new_ids)
    return now, before


def _echoes(job: Export, snapshot: Snapshot) -> set[str]:
    """Returns the names of the emissions whose reported totals follow their inputs."""
    emissions = snapshot.records.emissions
    if not any(yearly.may_echo(emission) and not yearly.is_echo(emission) for emission in emissions):
        return {snapshot.name_of(emission) for emission in emissions if yearly.is_echo(emission)}
    request = calculation.EvaluateEmissionsRequest(subject=calculation.Subject(records=snapshot.records))
    results = job.peers.call(request, calculation.EvaluateEmissionsResponse).emissions
    stored = {snapshot.name_of(emission): emission for emission in emissions}
    return {
        result.name
        for emission, result in ((stored.get(result.name), result) for result in results)
        if emission is not None
        and yearly.may_echo(emission)
        and yearly.echoes(
            emission.reported_tons, emission.reported_precision_tons, schema.optional(result, "calculated_tons")
        )
    }


class _Rows:
    def __init__(self, job: Export, now: Snapshot | None, before: Snapshot | None) -> None:
        self._is_started = now is not None
        self._snapshot = snapshot = now or before or job.stored
        self._lookup = Lookup(snapshot)
        self._echoes = _echoes(job, snapshot)
        earlier = holders.by_source(before).values() if before else ()
        self._earlier = {holder.key: holder for own in earlier for holder in own}
        sources = materials.Sources(snapshot)
        linked = (use for use in sources.uses() if len(use.periods) == 1 and sources.linked_throughput(use) is not None)
        self._followers = {snapshot.name_of(use.periods[0]) for use in linked}

    def _last_year(self, holder: Holder) -> float | None:
        earlier = self._earlier.get(holder.key)
        ratio = units.amount_ratio(earlier.unit, holder.unit) if earlier else None
        if earlier and ratio and earlier.value is not None:
            return float(to_decimal(earlier.value * ratio))
        return holder.value if holder.is_carried_over else None

    def _is_listed(self, holder: Holder) -> bool:
        name = self._snapshot.name_of(holder.record)
        if name in self._followers or (holder.figure == holders.TONS and name in self._echoes):
            return False
        recurs = holder.path in ("event_tons", "smss_tons") and self._last_year(holder) is not None
        return holder.value is not None or holder.figure == holders.THROUGHPUT or recurs

    def _shortest(self, holder: Holder, covered: set[Holder]) -> tuple[Wanted, list[Holder]]:
        """Returns the least that a row must say to mean a field, and all the fields that it then means."""
        whole = wanted_for(holder)
        at_point = replace(whole, pollutant="", size=0)
        for wanted in () if holder.figure in holders.OF_EMISSIONS else (replace(at_point, point=""), at_point):
            try:
                found = self._lookup.find(wanted)
            except NoFitError:
                continue
            if holder in found and covered.isdisjoint(found):
                return wanted, found
        return whole, [holder]

    def _description(self, holder: Holder, wanted: Wanted) -> str:
        source = self._snapshot.sources.get(wanted.source)
        process = self._snapshot.processes.get((wanted.source, wanted.process))
        parts = [source.description if source else "", process and (process.description or process.material)]
        if holder.figure == holders.FUEL:
            parts.append(f"{getattr(holder.record, 'fuel', 'fuel')}, for greenhouse gases")
        if wanted.pollutant and holder.emission is not None:
            identity = self._snapshot.catalog.identity_of(holder.emission)
            is_rest = identity.is_itemised and wanted.pollutant in pollutants.TOTALS
            parts.append(pollutants.display_name(identity.pollutant) + (", apart from its species" if is_rest else ""))
        return ": ".join(dict.fromkeys(part for part in parts if part))

    def rows(self, site_id: str, year: int) -> Iterator[list[spreadsheets.Value]]:
        for source_id in sorted(self._lookup.holders):
            covered: set[Holder] = set()
            for holder in filter(self._is_listed, self._lookup.holders[source_id]):
                if holder in covered:
                    continue
                wanted, found = self._shortest(holder, covered)
                covered.update(found)
                place = (source_id, wanted.process, wanted.point, sheet.pollutant_label(wanted.pollutant, wanted.size))
                entered = holder.value if self._is_started and not holder.is_carried_over else None
                about = (self._description(holder, wanted), wanted.figure, wanted.unit)
                yield [site_id, year, *place, *about, self._last_year(holder), entered]


def _workbook(rows: list[list[spreadsheets.Value]]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import PatternFill

    book = openpyxl.Workbook(write_only=True)
    widths = [_WIDTHS.get(heading, 15) for heading in _HEADINGS]
    worksheet = spreadsheets.add_sheet(book, "Activity", _HEADINGS, (), widths=widths, frozen_columns=3)
    fill = PatternFill("solid", fgColor=_TO_FILL_IN)
    for row in rows:
        cells: list[Any] = [spreadsheets.set_cell(WriteOnlyCell(worksheet), value) for value in row]
        blanks = [WriteOnlyCell(worksheet) for _ in _HEADINGS[len(row) :]]
        for cell in blanks:
            cell.fill = fill
        worksheet.append([*cells, *blanks])
    return spreadsheets.workbook_bytes(book)


def _tables_left_out(snapshot: Snapshot) -> Iterator[Finding]:
    """The sheet has no place for the figures of a model's own rows."""
    records = snapshot.records
    tables = [
        name
        for name, kind in models.TABLES.items()
        if kind in yearly.KINDS and any(map(yearly.given, getattr(records, kind.collection)))
    ]
    if tables:
        message = f"These source models have yearly figures that are not on this sheet: {', '.join(tables)}."
        yield warning("MODEL_TABLES_LEFT_OUT", message, "Import their tables again, with the new year's figures.")


def write(job: Export) -> File:
    site_id, year, _ = schema.parse_inventory(job.request.inventory)
    now, before = _snapshots(job)
    rows = list(_Rows(job, now, before).rows(site_id, year))
    message = (
        f"The sheet asks for {len(rows):,} figures of {year}. Give each under {sheet.THIS_YEAR}, or by month. "
        f"The word {sheet.SAME} confirms the stored one, and a blank leaves it as it is."
    )
    job.findings.append(info("HOW_TO_FILL_IN", message))
    job.findings += _tables_left_out(now or before or job.stored)
    if now is not None:
        job.findings[:] = job.with_doubts()
    if job.extension == "xlsx":
        return File(job.file_name, _workbook(rows), spreadsheets.XLSX_TYPE)
    padded = [[*row, *[None] * (len(_HEADINGS) - len(row))] for row in rows]
    return spreadsheets.text_file(job.file_name, job.extension, [_HEADINGS, *padded])
