"""Imports a year's activity.

1. `sheet` reads our own sheet, and `logs` anyone else's, into rows.
2. `targets` sorts those by inventory.
3. `lookup` finds the fields that each figure is for, among those that `holders` lists.
4. `year` writes annual figures there, and sums of twelve `months`. What depends on them then follows in the ledger.
"""

from airledger_api.gateway.v1.gateway_service_pb2 import InspectFileResponse
from airledger_api.type.v1.finding_pb2 import Location
from airledger_core.findings import error, is_error
from airledger_gateway.formats.activity import logs, sheet, targets
from airledger_gateway.formats.activity.figures import Row
from airledger_gateway.formats.lines.accounts import mapping_text
from airledger_gateway.import_job import Import
from airledger_gateway.tables.upload import Upload


def inspect_log(upload: Upload, year: int) -> InspectFileResponse:
    """Says how a log would be read. Whether its sources exist is only known at an import."""
    found = logs.read(upload, year)
    mapping = mapping_text.written(found.sheets)
    return InspectFileResponse(sheets=found.sheets, findings=found.findings, mapping=mapping, format="activity")


def _rows_of_logs(upload: Upload, job: Import) -> list[Row]:
    found = logs.read(upload, job.request.year)
    job.sheets += found.sheets
    job.findings += found.findings
    return found.rows


def read(upload: Upload, job: Import) -> None:
    is_our_own = sheet.detect(upload) and not upload.options.mapping
    rows = list(sheet.rows(upload)) if is_our_own else _rows_of_logs(upload, job)
    if not rows and not any(map(is_error, job.findings)):
        fix = f"Fill in the column {sheet.THIS_YEAR}, or the months." if is_our_own else "Fill in this year's."
        job.findings.append(
            error("NO_ROWS", "The file gives no figures.", fix, location=Location(file=upload.file.name))
        )
    targets.apply(job, rows, may_start=is_our_own)
