"""A Texas code gives the same pollutant, size and convention by every way in."""

import io

import openpyxl
import pytest

import airledger
from airledger import types
from support.helpers import csv_file


def by_record(ledger, site, given):
    emission = types.Emission(source_id="K1", reported_tons=1, **given)
    ledger.inventory(site, 2025).write([types.Source(source_id="K1"), emission])


def by_lines(ledger, site, given):
    cells = [given.get(name, "") for name in ("pollutant_id", "size", "convention")]
    ledger.import_file(
        csv_file("source,tons,pollutant,size,convention", ",".join(["K1,1", *cells])), site=site, year=2025
    )


def by_workbook(ledger, site, given):
    inventory = ledger.inventory(site, 2025)
    inventory.write([types.Source(source_id="K1")])
    book = openpyxl.load_workbook(io.BytesIO(inventory.export("workbook").data))
    (sheet,) = (sheet for sheet in book if sheet.title.lower() == "emissions")
    row = {"source_id": "K1", "reported_tons": 1, **given}
    sheet.append([row.get(cell.value.lower().replace(" ", "_")) for cell in sheet[1]])
    data = io.BytesIO()
    book.save(data)
    ledger.import_file(airledger.File("plant.xlsx", data.getvalue()))


CASES = [
    ({"pollutant_id": "24310"}, ("PB", "pm10", "itemised")),
    ({"pollutant_id": "TCEQ:14310", "size": "pm25", "convention": "inclusive"}, ("PB", "pm25", "inclusive")),
    ({"pollutant_id": "TCEQ:29998"}, ("TCEQ-19998", "pm10", "itemised")),
    ({"pollutant_id": "20000", "size": "pm25"}, ("PM10", None, "itemised")),
    ({"pollutant_id": "lead"}, ("PB", None, None)),
]


@pytest.mark.parametrize("enter", [by_record, by_lines, by_workbook])
@pytest.mark.parametrize(("given", "expected"), CASES)
def test_a_stored_emission(local, site, enter, given, expected):
    enter(local, site, given)
    (stored,) = local.inventory(site, 2025).emissions
    assert (stored.pollutant_id, stored.size, stored.convention) == expected


@pytest.mark.parametrize(("given", "expected"), CASES)
def test_an_emission_in_a_request(local, given, expected):
    (result,) = local.unstored([types.Emission(reported_tons=1, **given)]).evaluate().emissions
    assert (result.pollutant_id, result.size) == expected[:2]
