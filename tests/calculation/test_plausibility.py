"""Warnings of inputs that no real plant has, and their silence at inputs that real plants do."""

import pytest

import airledger
from airledger import types
from support.helpers import codes, tons
from support.sheets import table

HEAD = "source|scc|pollutant|throughput|throughput_unit|factor|factor_unit|heat_content|heat_content_unit"
CASES = {
    "B|10200602|NOx|420|MMscf|100|lb/MMscf||": [],
    "B|10200602|NOx|420|MMscf|0.098|lb/MMBtu|1020|Btu/scf": [],
    "B||CO2|420|MMscf|120000|lb/MMscf||": [],
    "B||CO2|5000|ton|6040|lb/ton||": [],
    "B||SO2|100|Mgal|0.5|lb/MMBtu|150|MMBtu/Mgal": [],
    "P||VOC|1200|gal|7.2|lb VOC/gal||": [],
    "B||PM|90000000|dscf|0.01|gr/dscf||": [],
    "B|10200602|NOx|420|MMscf|0.1|lb/MMscf||": ["FACTOR_FAR_FROM_LIBRARY"],
    "B|1-02-006-02|CO|4|MMscf|84|lb/Mscf||": ["FACTOR_EXCEEDS_FUEL", "FACTOR_FAR_FROM_LIBRARY"],
    "B||SO2|100|Mgal|0.5|lb/MMBtu|150|Btu/gal": ["HEAT_CONTENT_IMPLAUSIBLE"],
    "B||NOx|5000|tons wood|11|lb/ton coal||": ["UNIT_WORDS_DIFFER"],
    "P||Toluene|1200|gal|3.1|lb VOC/gal||": ["UNIT_WORDS_DIFFER"],
}


@pytest.mark.parametrize("row", CASES)
def test_estimate_import_and_check_have_the_same_doubts(local, site, row):
    file = table(f"{HEAD}\n{row}")
    assert sorted(codes(local.estimate_file(file).findings, "warning")) == CASES[row]
    assert sorted(codes(local.import_file(file, site=site, year=2025).findings, "warning")) == CASES[row]
    doubts = {code for expected in CASES.values() for code in expected}
    assert sorted(doubts.intersection(codes(local.inventory(site, 2025).check().findings))) == CASES[row]


def test_comparing_with_the_library_starts_no_ledger(tmp_path):
    with airledger.local(tmp_path / "ledger") as ledger:
        answer = ledger.estimate_file(table(f"{HEAD}\nB|10200602|NOx|420|MMscf|0.1|lb/MMscf||"))
    assert codes(answer.findings) == ["FACTOR_FAR_FROM_LIBRARY"]
    assert not list(tmp_path.rglob("*.db"))


@pytest.mark.parametrize(("kind", "expected"), [("active", 0.002), ("submittal", 17)])
def test_a_factor_once_read_as_arithmetic_is_corrected_but_not_in_a_submittal(local, kind, expected):
    emission = types.Emission(
        source_id="B1",
        pollutant_id="CO",
        activity={"throughput": 2000, "throughput_unit": "ton"},
        factor={"formula": "2 x 10-3", "unit": "lb/ton"},
        calculated_tons=17,
    )
    records = [types.Inventory(year=2025, kind=kind), types.Source(source_id="B1"), emission]
    assert tons(local.unstored(records)) == {"CO": pytest.approx(expected)}
