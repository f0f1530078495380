"""Fee forms add up as they are printed."""

import io
import re
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pytest

from airledger import types
from support.helpers import pdf_pages

CASES = [
    ({"PM10": 1.365}, "55"),
    ({"PM10": 1.524, "NOX": 1.904, "VOC": 0.294, "SO2": 0.014}, "55"),
    ({"PM10": 1 / 3, "NOX": 1 / 3, "VOC": 1 / 3}, "55.125"),
    ({"PM10": 5000, "NOX": 4000.123, "VOC": 3999.987654, "SO2": 100 / 7}, "55"),
]


def station(ledger, site, amounts):
    inventory = ledger.inventory(site, 2024)
    emissions = [types.Emission(source_id="A", pollutant_id=key, reported_tons=tons) for key, tons in amounts.items()]
    inventory.write([types.Source(source_id="A"), *emissions])
    return inventory


def last_numbers(text, first, last):
    """Returns the number that ends each line after one that starts with `first`, up to one that starts with `last`."""
    lines = re.search(rf"^{first}[^\n]*\n(.*?^{last}[^\n]*)", text, re.MULTILINE | re.DOTALL)[1].splitlines()
    return [Decimal(line.split()[-1].replace(",", "")) for line in lines]


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


@pytest.mark.parametrize(("amounts", "rate"), CASES)
def test_missouris_form(local, site, amounts, rate):
    inventory = station(local, site, amounts)
    text = "\n".join(pdf_pages(inventory.export("mo-eiq", "eiq.pdf", options={"rate": rate}).data))
    *lines, tons = last_numbers(text, "Pollutant Plant total", "Chargeable tons")
    printed_rate, fee, total = last_numbers(text, "Fee Dollars", "Total fee")
    assert (sum(lines), printed_rate) == (tons, Decimal(rate))
    assert cents(tons * printed_rate) == fee == total
    book = openpyxl.load_workbook(io.BytesIO(inventory.export("mo-eiq", options={"rate": rate}).data))
    assert [Decimal(str(row[2])) for row in list(book["Form 3.0"].values)[1:] if row[2] is not None] == [*lines, tons]


@pytest.mark.parametrize("state", ["MO", "TX"])
@pytest.mark.parametrize(("amounts", "rate"), CASES)
def test_the_fee_summary(local, site, state, amounts, rate):
    report = station(local, site, amounts).report("fee-summary", state=state, rate=rate)
    text = "\n".join(pdf_pages(report.render().data))
    *lines, tons = last_numbers(text, "Pollutant Description", "Total")
    assert sum(lines) == tons
    assert f"${cents(tons * Decimal(rate)):,}" in text and f"Rate {Decimal(rate):.{max(2, len(rate) - 3)}f}" in text
