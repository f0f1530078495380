"""Past a limit, a call is refused with the limit's name."""

import io
import zipfile

import openpyxl
import pytest

import airledger
from airledger import errors
from airledger_api.calculation.v1 import calculation_service_pb2 as api

HEADINGS = ["pollutant", "tons"]
LINE = {"pollutant": "NOx", "throughput": 1, "throughput_unit": "ton", "factor_unit": "lb/ton"}


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(HEADINGS)
    book.active.append(["NOx", 1])
    book.save(data)
    with zipfile.ZipFile(data) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts, claimed_size=None):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
        if claimed_size:
            archive.filelist[-1].file_size = claimed_size
    return airledger.File("plant.xlsx", data.getvalue())


def test_rows_of_a_text_file(local, monkeypatch):
    monkeypatch.setattr("airledger_gateway.tables.limits.MAX_TEXT_ROWS", 6000)
    with pytest.raises(errors.LimitExceededError, match="limit of 6,000 rows"):
        local.estimate_file(airledger.File("plant.csv", b"pollutant,tons\n" + b"NOx,1\n" * 6000))


def test_a_sheet_that_claims_a_billion_rows(local):
    parts, sheet = workbook(), "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b'<row r="2"', b'<row r="1000000000"')
    with pytest.raises(errors.LimitExceededError, match="limit of 1,048,576 rows"):
        local.estimate_file(packed(parts))


def test_unpacked_size(local):
    with pytest.raises(errors.LimitExceededError, match="unpacks to more than the limit"):
        local.estimate_file(packed(workbook(), claimed_size=2_000_000_000))


@pytest.mark.parametrize(("formula", "limit"), [("1+" * 300 + "1", "500"), ("(1+" * 50 + "1" + ")" * 50, "20")])
def test_length_and_nesting_of_a_formula(local, formula, limit):
    with pytest.raises(errors.InvalidInputError, match=limit):
        local.estimate(factor=formula, **LINE)


def test_nesting_of_json(local):
    with pytest.raises(errors.InvalidInputError, match="too deep"):
        local.import_file(airledger.File("deep.json", b'{"facilitySite":' + b"[" * 100_000), format="caers")


@pytest.mark.parametrize(
    ("text", "words"),
    [("a = " + "[" * 100_000, "too deep"), ("a." * 500 + "a = 1", "100 dots"), ("#" * 2_000_001, "2,000,000")],
    ids=["nesting", "dotted key", "size"],
)
def test_toml(local, text, words):
    file = airledger.File("settings.toml", text.encode())
    with pytest.raises((errors.InvalidInputError, errors.LimitExceededError), match=words):
        local.import_file(file, format="tceq-layout")
    with pytest.raises((errors.InvalidInputError, errors.LimitExceededError), match=words):
        local.analyze_turbines(file, limits_file=file)


def test_length_of_a_cell(local):
    with pytest.raises(errors.InvalidInputError, match="row 2: A cell is over the limit of 131,072 characters"):
        local.estimate_file(airledger.File("plant.csv", b"pollutant,tons\n" + b"x" * 140_000 + b",1\n"))


def test_a_long_run_of_spaces_in_a_unit_is_refused(local):
    """A pattern that tries each space afresh would run for hours on this."""
    with pytest.raises(errors.InvalidInputError, match="not known"):
        local.estimate(factor=1, **LINE | {"throughput_unit": "a" + " " * 2_000_000 + "b"})


def test_a_batch_with_no_rows_has_no_findings(local):
    request = api.EstimateBatchesRequest(columns={"pollutant": {"values": ["no such thing"]}})
    assert not local._session.call(request, api.EstimateBatchesResponse).findings
