"""A year's activity: our own short sheet, or any list of throughputs or log of months."""

from airledger_gateway.formats.activity import reader, sheet, writer
from airledger_gateway.formats.registry import Format

FORMAT = Format(
    name="activity",
    description="One short sheet for the year's throughputs, hours, counts and reported totals; or your own fuel log.",
    detect=sheet.detect,
    read=reader.read,
    write=writer.write,
    extensions=("xlsx", "csv", "tsv"),
    has_figures=False,
)
