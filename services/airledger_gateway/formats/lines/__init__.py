"""The `lines` table: the engineer's everyday spreadsheet, with one row for each emission."""

from airledger_gateway.formats.lines import reader, writer
from airledger_gateway.formats.registry import Format

FORMAT = Format(
    name="lines",
    description="Your own table or workbook of emissions. It is written with one row for each emission.",
    read=reader.read,
    write=writer.write,
    extensions=("csv", "xlsx", "tsv"),
)
