"""Pennsylvania DEP's supplemental workbooks: a midstream compressor station's, and that of pigging outside one."""

from functools import partial

from airledger_core import spreadsheets
from airledger_core.findings import info
from airledger_core.rpc.chunks import File
from airledger_gateway.export_job import Export
from airledger_gateway.formats.pennsylvania import reader, sheet_lookup, writer
from airledger_gateway.formats.registry import Format
from airledger_gateway.tables.upload import Upload
from airledger_states.pennsylvania import layout


def _is(workbook: str, upload: Upload) -> bool:
    found = sheet_lookup.sheets_in(upload)
    return bool(found) and (found == [layout.PIGGING]) == (workbook == layout.PIGGING_ONLY)


def _write(workbook: str, job: Export) -> File:
    job.findings += writer.vet(job.snapshot, workbook, force=job.request.force)
    records = job.snapshot.records
    if records.stream_analyses or any(emission.HasField("reported_tons") for emission in records.emissions):
        message = "DEP's workbook has no place for gas analyses or reported tons, so they are not in this file."
        fix = "To move the inventory to another ledger, export it as a workbook."
        job.findings.append(info("NOT_EXPORTED", message, fix, resource=job.snapshot.name))
    return File(job.file_name, writer.new_workbook(job.snapshot, workbook), spreadsheets.XLSX_TYPE)


def _template(name: str, workbook: str) -> File:
    return File(f"{name}.xlsx", writer.new_workbook(None, workbook), spreadsheets.XLSX_TYPE)


FORMATS = [
    Format(
        name=name,
        state="PA",
        description=description,
        detect=partial(_is, workbook),
        read=partial(reader.read, workbook),
        write=partial(_write, workbook),
        template=partial(_template, name, workbook),
        extensions=("xlsx",),
        has_other_sheets=True,
        options={"draft": "On import, yes keeps rows that break DEP's rules, with warnings."},
    )
    for name, workbook, description in (
        ("pa-midstream", layout.STATION, "Pennsylvania's workbook for a midstream compressor station."),
        ("pa-pigging", layout.PIGGING_ONLY, "Pennsylvania's workbook for pigging outside a station."),
    )
]
