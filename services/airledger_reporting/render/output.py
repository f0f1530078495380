"""Turns a document into a file."""

import importlib
from datetime import UTC, datetime
from importlib.metadata import version

from airledger_api.reporting.v1.reporting_service_pb2 import ReportFormat
from airledger_core import enums
from airledger_core.errors import InvalidInputError
from airledger_core.rpc.chunks import File
from airledger_reporting.document import Document


def to_file(document: Document, file_format: int, stem: str) -> File:
    """Renders a document, with a footer that says when it was prepared unless it has its own."""
    extension = enums.labels(ReportFormat.DESCRIPTOR).get(file_format)
    if extension is None:
        raise InvalidInputError("UNKNOWN_FORMAT", "The format must be PDF, HTML, XLSX or CSV.", field="format")
    renderer = importlib.import_module(f"airledger_reporting.render.{extension or 'pdf'}")
    document.footer = (
        document.footer or f"Prepared with airledger {version('airledger')} on {datetime.now(UTC):%Y-%m-%d %H:%M} UTC"
    )
    return File(f"{stem}.{extension or 'pdf'}", renderer.render(document), renderer.MEDIA_TYPE)
