"""The Texas site with the most rows in TCEQ's public totals, against plain sums of the file."""

import csv
from decimal import ROUND_HALF_UP, Decimal

import pytest

import airledger
from airledger_reporting.report import all_reports

SITE = "JE0024D"
NAMES = {report.name: dict.fromkeys(report.needs, SITE) for report in all_reports()}
RULES = {
    "NOx": lambda row: row["TCEQ Contaminant Code"] in ("70400", "70401", "70402"),
    "CO": lambda row: row["TCEQ Contaminant Code"] == "90300",
    "VOC": lambda row: row["Is VOC? (Y)?"] == "Y",
    "PM": lambda row: row["TCEQ Contaminant Code"].startswith("1"),
    "PM10": lambda row: row["TCEQ Contaminant Code"].startswith("2"),
}


@pytest.fixture(scope="module")
def real(shared_data, tmp_path_factory):
    heading, *lines = (shared_data / "texas/stars_site_totals.csv").read_text(encoding="utf-8-sig").splitlines()
    kept = [heading, *(line for line in lines if f",{SITE}," in line)]
    with airledger.local(tmp_path_factory.mktemp("real")) as ledger:
        ledger.import_file(airledger.File("totals.csv", "\n".join(kept).encode()))
        yield ledger.inventory(SITE, 2022), list(csv.DictReader(kept))


def _sum(rows, year, category):
    total = sum(Decimal(r["Annual Emissions (tpy)"]) for r in rows if r["Year"] == str(year) and RULES[category](r))
    return f"{total.quantize(Decimal('0.0001'), ROUND_HALF_UP):,}"


def test_every_report_renders(real):
    inventory, _ = real
    for number, name in enumerate(NAMES):
        file_format = ("pdf", "html", "xlsx", "csv")[number % 4]
        assert inventory.report(name, **NAMES[name]).render(file_format).data, name


@pytest.mark.parametrize(
    ("name", "options", "row"),
    [
        ("detail", {}, "{category} total {2022}"),
        ("contaminant-by-site", {}, "{category} total {2022}"),
        ("ranked-points", {}, "{category} total {2022}"),
        ("compare-years", {"compare_year": 2020}, "{category} {2020} {2022}"),
        ("corporate-rollup", {}, "{category} total {2019} {2020} {2022}"),
    ],
)
def test_the_pdf_agrees_with_the_file(real, printed, name, options, row):
    inventory, rows = real
    text = printed(inventory, name, **options)
    for category in RULES:
        expected = row.replace("{category}", category)
        for year in (2019, 2020, 2022):
            expected = expected.replace(f"{{{year}}}", _sum(rows, year, category))
        assert expected in text
