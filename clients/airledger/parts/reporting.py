"""Reports."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from airledger import files, types
from airledger.model import Rows
from airledger.session import InventoryPart, LedgerPart
from airledger_api.reporting.v1 import reporting_service_pb2 as api
from airledger_core.errors import InvalidInputError

_FORMATS = {".pdf": "pdf", ".html": "html", ".htm": "html", ".xlsx": "xlsx", ".csv": "csv"}


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ";".join(map(str, value)) if isinstance(value, list | tuple | set) else str(value)


def format_of(path: str | os.PathLike[str]) -> str:
    """Returns the report format that a file's name asks for."""
    format = _FORMATS.get(Path(path).suffix.lower())
    if format is None:
        raise InvalidInputError("UNKNOWN_EXTENSION", f"End the name {path} in .pdf, .html, .xlsx or .csv.")
    return format


class Report:
    """A report, which is rendered when it is saved or asked for."""

    def __init__(self, render: Callable[[str], files.File]) -> None:
        self._render = render
        self.findings: Sequence[types.Finding] = ()
        """Why the report, as last rendered, is a draft or is incomplete, and what an agency copy leaves out."""

    def render(self, format: str = "pdf") -> files.File:
        """Returns the report as pdf, html, xlsx or csv."""
        file = self._render(format)
        self.findings = file.findings
        return file

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes the report in the format of the path's extension."""
        return self.render(format_of(path)).save(path)


class ReportList(LedgerPart):
    def reports(self) -> Rows[types.ReportInfo]:
        """Lists the reports and their options."""
        return self._session.ask(api.ListReportsRequest, types.ListReportsResponse).reports

    def report_info(self, name: str) -> types.ReportInfo:
        """Describes one report and its options."""
        return self._session.ask(api.GetReportRequest, types.ReportInfo, name=name)


class Reporting(InventoryPart):
    def report(self, name: str, /, **options: object) -> Report:
        """Returns a report on this inventory. `Ledger.reports` lists the names and options.

        An option may be text, a number, a date, a bool or a list: `report("detail", source=["B1", "B2"], public=True)`.
        `agency_copy=True` moves airledger's findings from the file to the report's `findings`. With `strict=True`,
        rendering raises RefusedError if the checks find an error.
        """
        texts = {key: _text(value) for key, value in options.items() if value is not None}

        def render(format: str) -> files.File:
            fields = {"report": name, "subject": self._subject, "format": format, "options": texts}
            return files.received(self._session.ask(api.RenderReportRequest, types.RenderReportResponse, **fields))

        return Report(render)
