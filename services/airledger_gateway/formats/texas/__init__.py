"""TCEQ's files: the published site totals and the contaminant codes."""

from airledger_gateway.format import Format
from airledger_gateway.formats.texas import contaminants, site_totals

SITE_TOTALS = Format(
    name="tceq-totals",
    description="TCEQ's published site totals, by site, year and contaminant.",
    detect=lambda upload: upload.has(site_totals.SIGNS),
    read=site_totals.read,
)
CONTAMINANTS = Format(
    name="tceq-contaminants",
    description="A table of TCEQ's contaminant codes, with names and HAP and VOC flags.",
    detect=lambda upload: upload.has(contaminants.LAYOUT) and not upload.has(site_totals.SIGNS),
    read=contaminants.read,
)
