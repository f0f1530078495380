"""What the tests of a second year share."""

from pathlib import Path

from support.helpers import csv_file

CASES = Path(__file__).parents[1] / "cases/year"
EXTRACT = Path(__file__).parents[2] / "examples/texas/extract.txt"
ESTIMATE = "throughput,throughput_unit,factor,factor_unit"


class Plant:
    """One site of a ledger, with short ways to import into its years."""

    def __init__(self, ledger, site):
        self.ledger = ledger
        self.site = site

    def __getitem__(self, year):
        return self.ledger.inventory(self.site, year)

    def load(self, *rows, year=2025, **how):
        """Imports the rows of a table, or one file, or a case by its name."""
        (first, *others) = rows
        file = csv_file(*rows) if others else first
        return self.ledger.import_file(
            CASES / file if isinstance(file, str) else file, site=self.site, year=year, **how
        )

    def texas(self):
        self.load(EXTRACT)
        return self[2025]

    def next_year(self):
        self[2025].copy_to(2026)
        return self[2026]

    def carried(self, year=2026):
        """Returns the place and field of each figure that is carried over."""
        found = (finding for finding in self[year].check().findings if finding.code == "CARRIED_OVER")
        return {(finding.resource.rpartition("/")[2], finding.field) for finding in found}


def sent(file, key, attribute):
    """Returns a figure of a Texas upload file."""
    rows = (line.split("|") for line in file.data.decode().splitlines())
    (value,) = (row[4] for row in rows if row[2].split() == key.split() and row[3] == attribute)
    return float(value)
