"""TCEQ's files: the inventory file and its layout, the published site totals, and the contaminant codes."""

from airledger_gateway.formats.registry import Format
from airledger_gateway.formats.texas import contaminants, download, entries, layout, site_totals, upload

INVENTORY = Format(
    name=layout.FORMAT,
    state="TX",
    description="TCEQ's pipe-delimited extract and delta. Not tried against a real extract.",
    detect=entries.detect,
    read=download.read,
    write=upload.write,
    extensions=("txt", "tceq", "dat", "psv"),
    options=upload.OPTIONS,
)
LAYOUT = Format(
    name="tceq-layout",
    description="The layout of the tceq format. Export it (--blank), correct it, and import it.",
    detect=layout.detect,
    read=layout.read,
    write=layout.write,
    template=layout.template,
    extensions=("toml",),
    has_figures=False,
)
SITE_TOTALS = Format(
    name="tceq-totals",
    description="TCEQ's published site totals, by site, year and contaminant.",
    detect=lambda file: file.has(site_totals.SIGNS),
    read=site_totals.read,
)
CONTAMINANTS = Format(
    name="tceq-contaminants",
    description="A table of TCEQ's contaminant codes, with names and HAP and VOC flags.",
    detect=lambda file: file.has(contaminants.LAYOUT) and not file.has(site_totals.SIGNS),
    read=contaminants.read,
)
