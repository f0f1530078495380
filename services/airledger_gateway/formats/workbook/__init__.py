"""The `workbook`: a whole inventory as one XLSX file, with a sheet for each kind of record."""

from airledger_gateway.formats.registry import Format
from airledger_gateway.formats.workbook import merging, reader, writer

FORMAT = Format(
    name="workbook",
    description="The whole inventory as one XLSX file, to edit and import again.",
    detect=reader.detect,
    read=merging.read,
    write=writer.write,
    template=writer.template,
    extensions=("xlsx",),
    has_other_sheets=True,
    options={"overwrite": "On import, yes lets the workbook undo what has changed in the ledger since its export."},
)
