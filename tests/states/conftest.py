"""The invented extract, and the real site totals imported once."""

import csv
from collections import defaultdict
from pathlib import Path

import pytest

import airledger


@pytest.fixture(scope="session")
def extract():
    return (Path(__file__).parents[2] / "examples/texas/extract.txt").read_text()


@pytest.fixture
def downloaded(local, site, extract):
    """The active inventory that the extract starts."""
    local.import_file(airledger.File("extract.txt", extract.encode()), site=site, year=2025)
    return local.inventory(site, 2025)


@pytest.fixture(scope="session")
def stars(tmp_path_factory, shared_data):
    """A ledger of all the published totals, the import's result, and the file's rows by site and year."""
    path, rows = shared_data / "texas/stars_site_totals.csv", defaultdict(list)
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in list(csv.reader(file))[1:]:
            rows[row[2], int(row[0])].append(row)
    with airledger.local(tmp_path_factory.mktemp("stars")) as ledger:
        yield ledger, ledger.import_file(path), rows
