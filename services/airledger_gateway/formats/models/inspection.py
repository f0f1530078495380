"""Says how a file with a model's table would be read. A workbook's other sheets may be `lines`."""

from contextlib import suppress

from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_core.rpc.calls import Connection
from airledger_gateway import receipts
from airledger_gateway.formats.lines import stateless as lines
from airledger_gateway.formats.lines.reading import NoTableError
from airledger_gateway.formats.models import tables
from airledger_gateway.formats.registry import Format
from airledger_gateway.tables.upload import Upload


def inspect(
    format_: Format, upload: Upload, peers: Connection, request: api.InspectFileRequest
) -> api.InspectFileResponse:
    found = upload.remember(tables.kinds_in)
    names = {sheet.name for _, sheet in found}
    rest = upload.without(names)
    if rest.worksheets and not upload.options.sheet:
        with suppress(NoTableError):
            response = lines.inspect_file(rest, peers, request.year)
            upload.findings = []
            tables.read(upload, found[0][0])
            response.sheets.extend(sheet for sheet in receipts.sheets_of(upload, format_.name) if sheet.name in names)
            response.findings.extend(upload.findings)
            return response
    return format_.inspect(upload, peers, request)
