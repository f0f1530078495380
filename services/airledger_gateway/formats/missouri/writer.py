"""Exports the questionnaire, as a workbook with a sheet for each form, or as PDF."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1 import missouri_service_pb2 as api
from airledger_api.calculation.v1.fee_service_pb2 import ComputeFeeResponse
from airledger_api.inventory.v1.point_pb2 import PointKind
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.reporting.v1.reporting_service_pb2 import RenderReportRequest, RenderReportResponse
from airledger_api.type.v1.finding_pb2 import SEVERITY_INFO, Finding
from airledger_core import agency_forms, enums, printed_sums, spreadsheets
from airledger_core.errors import RefusedError
from airledger_core.findings import is_error, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import round_half_up, to_decimal
from airledger_core.rpc import chunks
from airledger_core.rpc.chunks import File
from airledger_core.units import LB_PER_TON
from airledger_gateway.export_job import Export
from airledger_gateway.formats.missouri import layout
from airledger_gateway.tables.layout import Column, Layout
from airledger_states.missouri import eiq

Row = dict[Column, spreadsheets.Value]
_KINDS = enums.labels(PointKind.DESCRIPTOR)


def _get(message: Any, path: str) -> Any:
    *groups, name = path.split(".")
    for group in groups:
        message = getattr(message, group)
    return {field.name: value for field, value in message.ListFields()}.get(name)


def _yes_no(value: bool | None) -> str:
    return "" if value is None else "Yes" if value else "No"


def _key(form: api.EiqForm) -> Row:
    return {layout.UNIT: form.source_id, layout.SEGMENT: form.segment, layout.SCC: form.scc}


def _estimate(form: api.EiqForm, line: api.EiqLine) -> Row:
    return {
        layout.POLLUTANT: line.label,
        layout.SOURCE: line.factor_source,
        layout.FACTOR: _get(line, "factor_lb"),
        layout.FACTOR_UNIT: eiq.factor_unit(form.activity.throughput_unit) if line.HasField("factor_lb") else "",
        layout.STATUS: eiq.STATUS[line.factor_status],
        layout.CONTROL: _get(line, "overall_control_pct"),
        layout.BACK_CALCULATED: "Yes" if line.back_calculated else "",
    }


def _form_rows(snapshot: Snapshot, form: api.EiqForm) -> Iterator[Row]:
    fugitive = _get(form, "fugitive_pct")
    shared: Row = {
        **{layout.HEADER[key]: value for key, value in eiq.header(snapshot).items()},
        **_key(form),
        layout.DESCRIPTION: form.unit_description,
        layout.SCC_DESCRIPTION: form.scc_description,
        layout.HAS_STACK: _yes_no(_get(form, "has_stack")),
        layout.IS_FUGITIVE: _yes_no(None if fugitive is None else fugitive > 0),
        layout.FUGITIVE_PCT: fugitive,
        **{column: _get(form, path) for path, column in layout.PROCESS.items()},
    }
    for line in form.lines:
        yield (
            shared
            | _estimate(form, line)
            | {layout.TONS: round_half_up(line.tons, 2) if line.HasField("tons") else None}
        )
    if not form.lines:
        yield shared


def _hap_rows(form: api.EiqForm) -> Iterator[Row]:
    for line in form.haps:
        pounds = float(to_decimal(line.tons * LB_PER_TON)) if line.HasField("tons") else None
        own: Row = {
            layout.CAS: line.cas_number,
            layout.HAP_CATEGORY: line.hap_category,
            layout.COUNTED_AS: line.counted_as,
        }
        yield _key(form) | _estimate(form, line) | own | {layout.POUNDS: pounds}


def _device_rows(snapshot: Snapshot, form: api.EiqForm) -> Iterator[Row]:
    for control in eiq.controls_of(snapshot, form):
        yield _key(form) | {
            layout.DEVICE: control.device_id,
            layout.DEVICE_DESCRIPTION: control.description,
            layout.DEVICE_CODE: control.device_code,
            layout.POINT: control.point_id,
            layout.FED_BY: control.feeding_device_id,
            layout.FLOW: _get(control, "flow_pct"),
            layout.CAPTURE: _get(control, "capture_pct"),
            layout.POLLUTANT: control.pollutant,
            layout.EFFICIENCY: _get(control, "control_pct"),
        }


def _stack_rows(form: api.EiqForm) -> Iterator[Row]:
    for release in form.releases:
        yield _key(form) | {
            layout.POINT: release.point.point_id,
            layout.POINT_DESCRIPTION: release.point.description,
            layout.POINT_KIND: _KINDS[release.point.kind].capitalize(),
            layout.SHARE: eiq.share_pct(release),
            **{column: _get(release.point.stack, name) for name, column in layout.STACK.items()},
        }
    if form.uncaptured_pct:
        yield _key(form) | {
            layout.POINT: f"{form.source_id}-UNCAPTURED",
            layout.POINT_DESCRIPTION: "Not captured",
            layout.POINT_KIND: "Fugitive",
            layout.SHARE: form.uncaptured_pct,
        }


def _chargeable_rows(fee: ComputeFeeResponse) -> Iterator[Sequence[spreadsheets.Value]]:
    places = eiq.fee_places(fee)
    lines = eiq.fee_lines(fee)
    for label, tons, charged in lines:
        yield [label, None if tons is None else round_half_up(tons, places), round_half_up(charged, places)]
    parts = [charged for _, _, charged in lines]
    if difference := printed_sums.rounding_difference(parts, fee.chargeable_tons, places):
        yield ["Rounding", None, difference]
    yield ["Chargeable tons", None, round_half_up(fee.chargeable_tons, places)]


def _fee_rows(job: Export) -> Iterator[Sequence[spreadsheets.Value]]:
    is_agency_copy = job.request.agency_copy
    fee, reason = eiq.fee(job.peers, job.subject, job.request.options)
    if fee is not None:
        yield from _chargeable_rows(fee)
    if fee is None or reason:
        job.findings.append(warning("MO_NO_FEE", reason, eiq.FEE_FIX, resource=job.snapshot.name))
        yield [None, None, None, None, eiq.NO_FEE if is_agency_copy else reason]
        return
    yield from ([label, None, None, usd] for label, usd in eiq.amounts(fee))
    job.findings += fee.findings
    for finding in fee.findings:
        if agency_forms.is_caveat(finding) or not is_agency_copy:
            yield ["Note", None, None, None, finding.message]
    if is_agency_copy:
        job.findings += agency_forms.unconfirmed_of(fee)
    else:
        yield from (["Unconfirmed", None, None, None, item.text] for item in fee.assumptions if not item.confirmed)


def _add(book: Any, table: Layout, rows: Sequence[Row], mark: str) -> None:
    cells = [[row.get(column) for column in table.columns] for row in rows]
    spreadsheets.add_sheet(book, table.name, [column.name for column in table.columns], cells, mark)


def _spell_out_zeros(forms: Sequence[api.EiqForm]) -> None:
    """A blank efficiency is read as Form 2.0C's. So a line that takes no credit for a rated device says 0."""
    rated = {(control.device_id, control.pollutant) for form in forms for control in form.controls}
    for form in forms:
        device_ids = {control.device_id for control in form.controls}
        for line in (*form.lines, *form.haps):
            labels = filter(None, (line.label, line.counted_as))
            is_rated = not rated.isdisjoint(product(device_ids, labels))
            takes_no_credit = not (line.HasField("overall_control_pct") or line.control_unknown)
            if is_rated and eiq.STATUS[line.factor_status] == "U" and takes_no_credit:
                line.overall_control_pct = 0


def _forms(snapshot: Snapshot, forms: Sequence[api.EiqForm], draft: Finding | None = None) -> Any:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    mark = agency_forms.DRAFT_MARK if draft else ""
    if draft:
        spreadsheets.add_sheet(book, "Draft", ["Warning"], [[draft.message]], mark)
    _add(book, layout.FORM, [row for form in forms for row in _form_rows(snapshot, form)], mark)
    _add(book, layout.DEVICES, [row for form in forms for row in _device_rows(snapshot, form)], mark)
    for table, rows in ((layout.STACKS, _stack_rows), (layout.HAPS, _hap_rows)):
        _add(book, table, [row for form in forms for row in rows(form)], mark)
    return book


def template() -> File:
    return File("mo-eiq.xlsx", spreadsheets.workbook_bytes(_forms(Snapshot(Records()), ())), spreadsheets.XLSX_TYPE)


def _pdf(job: Export) -> File:
    subject = calculation.Subject(inventory=job.snapshot.name)
    request = RenderReportRequest(report="mo-eiq", subject=subject, options=job.request.options)
    request.options["agency_copy"] = "yes" if job.request.agency_copy else "no"
    request.options["strict"] = "yes" if job.request.strict else "no"
    response = job.peers.call(request, RenderReportResponse)
    told = {(finding.code, finding.message, finding.resource) for finding in job.findings}
    job.findings += [
        f for f in response.findings if (f.code, f.message, f.resource) not in told and f.code != "MO_NO_FEE"
    ]
    (file,) = chunks.files_from(response.parts)
    return File(job.file_name, file.data, file.media_type)


def write(job: Export) -> File:
    prepared = eiq.questionnaire(job.peers, job.subject, job.request.options)
    request = calculation.CheckInventoryRequest(subject=calculation.Subject(inventory=job.snapshot.name), state="MO")
    checked = job.peers.call(request, calculation.CheckInventoryResponse).findings
    if not job.request.force and any(not line.HasField("tons") for f in prepared.forms for line in (*f.lines, *f.haps)):
        message = "Some emissions are unknown, so the forms would have blanks. Complete them, or force the export."
        raise RefusedError("CHECKS_FAILED", message, filter(is_error, checked))
    job.findings += [
        *prepared.findings,
        *(f for f in checked if f.code.startswith("MO_") and f.severity != SEVERITY_INFO),
    ]
    fee_rows = list(_fee_rows(job))
    if job.extension == "pdf":
        return _pdf(job)
    draft = agency_forms.draft_notice(checked)
    mark = agency_forms.DRAFT_MARK if draft else ""
    if draft:
        job.findings.append(draft)
    _spell_out_zeros(prepared.forms)
    book = _forms(job.snapshot, prepared.forms, draft)
    spreadsheets.add_sheet(book, "Form 1.2", eiq.SUMMARY_HEADINGS, eiq.summary_rows(prepared), mark)
    headings = ["Item of the fee", "Tons", "Chargeable tons", "Dollars", "Note"]
    spreadsheets.add_sheet(book, "Form 3.0", headings, fee_rows, mark)
    return File(job.file_name, spreadsheets.workbook_bytes(book), spreadsheets.XLSX_TYPE)
