"""Writes a midstream workbook: a new one with dropdowns and ranges, or into the one that the user downloaded."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import spreadsheets
from airledger_core.errors import RefusedError
from airledger_core.findings import is_error, quoted, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import plain
from airledger_core.rpc.chunks import File
from airledger_gateway.formats.pennsylvania import extensions, sheet_lookup
from airledger_gateway.tables.text import unreadable
from airledger_gateway.tables.upload import Upload
from airledger_states.pennsylvania import dep_rules, equations, layout
from airledger_states.pennsylvania.layout import Field

_PREPARED_ROWS = 500
_PREPARED_FORMULA_ROWS = 100
_AIR, _RT = equations.ATMOSPHERE_PSIA, f"{equations.GAS_CONSTANT}*(H#+{equations.RANKINE_AT_ZERO_F})"
_PIGGING_FORMULAS = {
    "E": "PI()/4*D#^2*C#",
    "G": f"E#*(F#+{_AIR})/{_AIR}",
    "K": f"(F#+{_AIR})*I#/(J#*{_RT})",
    "L": f"{_AIR}*I#/({_RT})",
    "M": "K#-L#",
    "N": "E#*M#",
    "Q": "N#*O#*MAX(P#,1)",
}
"""`equations.pigging` by column, with # for the row."""
Rows = list[list[spreadsheets.Value]]


def _sheets(workbook: str) -> Sequence[layout.Sheet]:
    return layout.SHEETS if workbook == layout.STATION else (layout.PIGGING,)


def _label(snapshot: Snapshot, source_id: str) -> str:
    source = snapshot.sources.get(source_id)
    return f"{source_id} - {source.description}" if source and source.description else source_id


def _cell(snapshot: Snapshot, field: Field, row: Any) -> spreadsheets.Value:
    value: spreadsheets.Value = field.get(row)
    if field is layout.SOURCE:
        return _label(snapshot, row.source_id)
    if field.kind == "computed" and value is None and (ours := equations.pigging(row)):
        return float(getattr(ours, field.path.partition(".")[2]))
    return "NY"[bool(value)] if field.kind == "flag" and value is not None else value


def _rows(snapshot: Snapshot, sheet: layout.Sheet) -> Rows:
    return [[_cell(snapshot, field, row) for field in sheet.fields] for row in sheet.rows(snapshot.records)]


def vet(snapshot: Snapshot, workbook: str, *, force: bool) -> list[Finding]:
    """Refuses what DEP would, unless forced, and returns the findings."""
    records = snapshot.records
    if not (records.midstream_summaries or layout.has_rows(records)):
        message = "The inventory has no midstream sheets. Fill in the blank template and import it, or add their rows."
        raise RefusedError("NO_MIDSTREAM_ROWS", message)
    kind = dep_rules.Setting.of(snapshot).summary.workbook
    others = any(getattr(records, sheet.collection) for sheet in layout.SHEETS if sheet is not layout.PIGGING)
    if (records.midstream_summaries and kind != workbook) or (others and workbook != layout.STATION):
        about = (
            ("a station", "pa-midstream")
            if others or kind == layout.STATION
            else ("pigging outside a station", "pa-pigging")
        )
        raise RefusedError("WRONG_WORKBOOK", f"The inventory is that of {about[0]}. Export it as {about[1]}.")
    found = list(dep_rules.of_inventory(snapshot))
    if not force and (count := sum(map(is_error, found))):
        message = f"Cells that break DEP's rules: {count}. Correct them, or force the export."
        raise RefusedError("CHECKS_FAILED", message, found)
    for source in (source for source in records.sources if " - " in source.source_id):
        message = f"The id {quoted(source.source_id)} holds the dash that parts an id from its name."
        found.append(warning("PA_SOURCE", message, "Rename the source.", resource=snapshot.name_of(source)))
    return found


def _validation(field: Field, fields: Sequence[Field]) -> Any:
    from openpyxl.worksheet.datavalidation import DataValidation

    if field is layout.SOURCE:
        return DataValidation("list", "SourceIds", allow_blank=True, showErrorMessage=True)
    if field.choices:
        choices = f'"{",".join(field.choices)}"'
        return DataValidation("list", choices, allow_blank=True, showErrorMessage=not field.is_open)
    if field.kind in ("computed", "link") or (field.kind == "text" and field.high == math.inf):
        return None
    high, text = plain(min(field.high, 1e15)), f"Give {dep_rules.span(field)}"
    if field.limit:
        count = next((f"*MAX(1,{chr(65 + at)}2)" for at, f in enumerate(fields) if f.path == "unit_count"), "")
        high = "PeriodDays" + {"days": "", "hours": "*24", "unit-hours": f"*24{count}"}[field.limit]
        text += ", within the reporting period"
    kind: Any = {"text": "textLength", "whole": "whole", "number": "decimal"}[field.kind]
    rule = DataValidation(kind, plain(field.low), high, operator="between", allow_blank=True)
    rule.error = rule.prompt = text + "."
    rule.showErrorMessage = rule.showInputMessage = True
    return rule


def _add(book: Any, title: str, fields: Sequence[Field], rows: Rows, *, validate: bool = True) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    sheet = book.create_sheet(title)
    sheet.freeze_panes, sheet.row_dimensions[1].height = "B2", 48
    for number, field in enumerate(fields, 1):
        cell = spreadsheets.set_cell(sheet.cell(1, number), field.heading)
        cell.font, cell.alignment = Font(bold=True, color="FFFFFF"), Alignment(wrap_text=True, vertical="center")
        cell.fill = PatternFill("solid", fgColor="5B6675" if field.kind in ("computed", "link") else "1F3A5F")
        column = sheet.column_dimensions[cell.column_letter]
        column.width = 36 if field is layout.SOURCE else 24 if field.kind == "text" else 16
        if field.kind == "text" and not field.path.endswith("_date"):
            column.number_format = "@"
        if validate and (rule := _validation(field, fields)):
            rule.add(f"{cell.column_letter}2:{cell.column_letter}{len(rows) + _PREPARED_ROWS}")
            sheet.add_data_validation(rule)
    for number, values in enumerate(rows, 2):
        for column_number, value in enumerate(values, 1):
            if value is not None:
                spreadsheets.set_cell(sheet.cell(number, column_number), value)


def _pigging_formulas(numbers: Iterable[int]) -> dict[str, str]:
    return {
        f"{column}{number}": f'IF(COUNT(C#:D#,F#,H#:J#,O#:P#)=8,{formula},"")'.replace("#", str(number))
        for number in numbers
        for column, formula in _PIGGING_FORMULAS.items()
    }


def new_workbook(snapshot: Snapshot | None, workbook: str) -> bytes:
    """With no snapshot it is the blank template."""
    from openpyxl import Workbook
    from openpyxl.workbook.defined_name import DefinedName

    book = Workbook()
    book.remove(book.worksheets[0])
    summary = [[dep_rules.Setting.of(snapshot).shown(field) for field in layout.SUMMARY]] if snapshot else []
    sources: Rows = [[_label(snapshot, source_id)] for source_id in snapshot.sources] if snapshot else []
    _add(book, layout.SUMMARY_TITLE, layout.SUMMARY, summary)
    _add(book, layout.SOURCES_TITLE, (layout.SOURCE,), sources, validate=False)
    for sheet in _sheets(workbook):
        _add(book, sheet.title, sheet.fields, _rows(snapshot, sheet) if snapshot else [])
    year, start, end = (f"{layout.SUMMARY_TITLE}!${column}$2" for column in "CDE")
    whole_year = f"IF({year}>0,DATE({year}+1,1,1)-DATE({year},1,1),366)"
    defined = {
        "SourceIds": f"'{layout.SOURCES_TITLE}'!$A$2:$A${len(sources) + _PREPARED_ROWS}",
        "PeriodDays": f"IF(COUNT({start},{end})=2,{end}-{start}+1,{whole_year})",
    }
    for name, text in defined.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    if snapshot is None:
        for cell, formula in _pigging_formulas(range(2, 2 + _PREPARED_FORMULA_ROWS)).items():
            book[layout.PIGGING.title][cell] = f"={formula}"
        return spreadsheets.workbook_bytes(book)
    # As plain numbers, these would outlast an edit of their inputs, and come back as the workbook's own.
    ours = (n for n, row in enumerate(layout.PIGGING.rows(snapshot.records), 2) if not row.HasField("workbook"))
    return extensions.with_formulas(spreadsheets.workbook_bytes(book), layout.PIGGING.title, _pigging_formulas(ours))


def _put(cell: Any, value: spreadsheets.Value) -> None:
    """Writes a value, and leaves the cell's own number format."""
    shown = cell.number_format
    spreadsheets.set_cell(cell, value)
    if shown != "General":
        cell.number_format = shown


def _fill_table(upload: Upload, target: Any, fields: Sequence[Field], rows: Rows) -> None:
    columns = sheet_lookup.layout_of(target.title, tuple(fields))
    top = [[str(cell.value or "") for cell in cells] for cells in target.iter_rows(max_row=min(30, target.max_row))]
    heading = max(range(len(top)), key=lambda number: columns.score(top[number]))
    places = {found.name: at for at, text in enumerate(top[heading], 1) if (found := columns.column_for(text))}
    for position, field in enumerate(fields):
        if field.heading not in places:
            if field.kind != "computed" and any(values[position] is not None for values in rows):
                message = f"The sheet {quoted(target.title)} has no column {field.heading}."
                raise unreadable(upload.file, message, "Use the workbook as it was downloaded.")
            continue
        for index in range(max(len(rows), target.max_row - heading - 1) if field.kind != "link" else 0):
            cell = target.cell(heading + 2 + index, places[field.heading])
            value = rows[index][position] if index < len(rows) else None
            if type(cell).__name__ == "MergedCell":
                if value is not None:
                    message = f"Cell {cell.coordinate} of the sheet {quoted(target.title)} is merged with another."
                    raise unreadable(upload.file, message, "Use the workbook as it was downloaded.")
            elif cell.data_type != "f" or not (field.kind == "computed" or value is None):
                _put(cell, value)


def _fill_summary(upload: Upload, book: Any, setting: dep_rules.Setting) -> None:
    found = sheet_lookup.named(upload, layout.SUMMARY_TITLE)
    places = sheet_lookup.summary_cells(found) if found else {}
    if found is None or not places:
        raise unreadable(upload.file, "The workbook has no Summary sheet.", "Use the workbook as it was downloaded.")
    for field in (field for field in layout.SUMMARY if field.heading in places):
        row, column = places[field.heading]
        cell, value = book[found.name].cell(row + 1, column + 1), setting.shown(field)
        if field.path == "year" and cell.value and cell.data_type != "f" and str(cell.value).strip() != str(value):
            message = f"The workbook is for {quoted(str(cell.value))}, and the inventory for {value}."
            raise unreadable(upload.file, message, "Download that year's workbook.")
        if field.path == "contact_name":  # the guide lists the four as one entry
            parts = [
                setting.shown(f) for f in layout.SUMMARY if f.path.startswith("contact") and f.heading not in places
            ]
            value = ", ".join(filter(None, [value, *parts]))
        is_preloaded = field.path in ("year", "start_date", "end_date") and cell.value is not None
        if not is_preloaded and type(cell).__name__ != "MergedCell":
            _put(cell, value)


def filled_workbook(upload: Upload, snapshot: Snapshot, workbook: str) -> File:
    """Changes cell values only. Old entries are cleared, and formulas stay."""
    import openpyxl

    sources = sheet_lookup.sources_sheet(upload)
    tables: list[tuple[str, Any, Sequence[Field], Rows]] = [
        (layout.SOURCES_TITLE, sources, (layout.SOURCE,), [[_label(snapshot, key)] for key in snapshot.sources]),
        *((s.title, sheet_lookup.equipment_sheet(upload, s), s.fields, _rows(snapshot, s)) for s in _sheets(workbook)),
    ]
    is_station = workbook == layout.STATION
    for title, found, _, rows in tables:
        if found is None and rows and (is_station or title != layout.SOURCES_TITLE):
            raise unreadable(upload.file, f"The workbook has no sheet {title}.", "Use DEP's workbook, saved as XLSX.")
    with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(upload.file.data)) as archive:
        warnings.filterwarnings("ignore", module="openpyxl")
        has_macros = "xl/vbaProject.bin" in archive.namelist()
        try:
            book = openpyxl.load_workbook(io.BytesIO(upload.file.data), keep_vba=has_macros)
        except Exception:  # this reads parts that reading the cells passed over, and they fail in many ways
            raise unreadable(upload.file, "The workbook's formatting is damaged.", "Save it again as XLSX.") from None
    if is_station or sheet_lookup.named(upload, layout.SUMMARY_TITLE):
        _fill_summary(upload, book, dep_rules.Setting.of(snapshot))
    for _, found, fields, rows in tables:
        if found is not None:
            _fill_table(upload, book[found.name], fields, rows)
    book.calculation.fullCalcOnLoad = True
    return File(
        upload.file.name,
        extensions.restored(upload.file.data, spreadsheets.workbook_bytes(book)),
        spreadsheets.XLSX_TYPE,
    )
