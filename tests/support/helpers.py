"""Small helpers for tests."""

import io
import os

import pytest

import airledger


def skip_or_fail(reason):
    """Skips a test that lacks its data or tools. In CI that is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def csv_file(*lines, name="plant.csv"):
    return airledger.File(name, "\n".join(lines).encode() + b"\n")


def tons(inventory, by="category"):
    """Returns totals as a dict: by key, or for sources and points by key and category."""
    rows = inventory.totals(by).rows
    return {(row.key, row.category) if by in ("source", "point") else row.key: row.tons for row in rows}


def codes(findings, severity=None):
    return [finding.code for finding in findings if severity in (None, finding.severity)]


def pdf_pages(data):
    """Returns the text of each page of a PDF."""
    import pypdf

    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages]


def plant(*sites, sources=1, throughput=400, year=2025):
    """Returns a table with boilers at each site. A boiler gives `throughput` / 40 tons of NOx."""
    rows = [f"{site},{year},B{n},S{n},NOx,{throughput},MMscf,50,lb/MMscf" for site in sites for n in range(sources)]
    return csv_file("site,year,source,point,pollutant,throughput,throughput_unit,factor,factor_unit", *rows)
