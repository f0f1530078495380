"""DataFrames and open files, wherever a file is sent."""

import io
import os
import subprocess
import sys
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from airledger.errors import InvalidInputError
from support import turbines
from support.helpers import plant, tons

LINES = {
    "year": [2025.0, 2025.0],
    "source": ["001", "Kühler, 2"],
    "point": [7.0, None],
    "scc": [10200602.0, float("nan")],
    "pollutant": ["NOx", "CO"],
    "throughput": [0.1 + 0.2, 1.234],
    "throughput_unit": ["MMscf", "MMscf"],
    "factor": [1 / 3, 1e-7],
    "factor_unit": ["lb/MMscf", "lb/MMscf"],
    "comment": ["'=as typed", 'two\nlines "quoted"'],
}
FRAMES = {
    "pandas": lambda: pd.DataFrame(LINES),
    "nullable": lambda: pd.DataFrame(LINES).convert_dtypes(),
    "arrow": lambda: pd.DataFrame(LINES).convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda: pd.DataFrame(LINES, dtype=object),
    "indexed": lambda: pd.DataFrame(LINES).set_index(["source", "scc"]),
    "index repeated": lambda: pd.DataFrame(LINES).set_index(["source", "scc"], drop=False),
    "filtered": lambda: pd.DataFrame(LINES, index=[9, 4]),
    "polars": lambda: pl.DataFrame(LINES),
}


def original(ledger, result):
    (file,) = result.change.originals
    return ledger.original(result.change.change_id, file.sha256)


def sent(ledger, site, frame):
    """Returns the lines of a frame as the server got them."""
    return original(ledger, ledger.import_file(frame, site=site, year=2025)).data.decode("utf-8-sig").splitlines()


@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame_arrives_without_loss(local, site, kind):
    result = local.import_file(FRAMES[kind](), site=site, encoding="cp1251")
    assert "IGNORED_COLUMN" not in [finding.code for finding in result.findings]
    inventory = local.inventory(site, 2025)
    first, second = inventory.emissions
    assert [(first.source_id, first.point_id), (second.source_id, second.point_id)] == [("001", "7"), ("Kühler, 2", "")]
    assert [first.factor.value, second.factor.value] == LINES["factor"]
    assert [first.comment, second.comment] == LINES["comment"]
    text = inventory.export().data.decode()
    assert ",10200602," in text
    assert ",0.30000000000000004," in text
    assert ",1.234," in text


def test_a_number_is_never_read_with_another_decimal_mark(local):
    line = {"pollutant": "CO", "throughput_unit": "ton", "factor": 2000, "factor_unit": "lb/ton"}
    frame = pd.DataFrame([line | {"throughput": 1.234}])
    assert local.estimate_file(frame).lines[0].tons == 1.234
    with pytest.raises(InvalidInputError, match="decimal mark"):
        local.estimate_file(frame, decimal_mark=",")
    with pytest.raises(InvalidInputError, match="decimal mark"):
        local.estimate_file(pd.DataFrame([line | {"throughput": value} for value in (1.234, "1,5", "2,5")]))


def test_a_reported_figure_keeps_its_places(local, site):
    local.import_file(pd.DataFrame({"source": ["B1"], "pollutant": ["CO"], "tons": [1.234]}), site=site, year=2025)
    (emission,) = local.inventory(site, 2025).emissions
    assert (emission.reported_tons, emission.reported_precision_tons) == (1.234, 0.001)


def test_each_type_of_value_is_spelled_plainly(local, site):
    columns = {
        "source": pd.Categorical([1.0, 2.0]),
        "pollutant": ["CO", "CO"],
        "tons": np.array([0.1, 2], "float32"),
        "day": pd.to_datetime(["2025-01-02", None]),
        "hour": pd.to_datetime(["2025-01-02 00:00", "2025-01-02 13:00"]),
        "mixed": [date(2025, 1, 2), Decimal("1.50")],
        "big": pd.array([2**53 + 1, pd.NA], "Int64"),
    }
    assert sent(local, site, pd.DataFrame(columns)) == [
        "source,pollutant,tons,day,hour,mixed,big",
        "1,CO,0.1,2025-01-02,2025-01-02T00:00:00,2025-01-02,9007199254740993",
        "2,CO,2,,2025-01-02T13:00:00,1.50,",
    ]


def test_multiindex_columns_are_stacked_headings(local, site):
    headings = pd.MultiIndex.from_tuples([("what", "pollutant"), (2025.0, "tons")])
    frame = pd.DataFrame([["CO", 1.5]], index=pd.Index(["B1"], name="source"), columns=headings)
    assert sent(local, site, frame) == [",what,2025", "source,pollutant,tons", "B1,CO,1.5"]


def test_open_files_are_sent_whole_and_left_open(local, site, tmp_path):
    path = plant(site).save(tmp_path / "boilers.csv")
    with path.open("rb") as binary, path.open() as text:
        assert original(local, local.import_file(binary)).name == "boilers.csv"
        written = io.StringIO()
        written.write(text.read())
        for file in (binary, text, written, io.BytesIO(path.read_bytes())):
            assert local.estimate_file(file).lines[0].tons == 10
            assert not file.closed
    with pytest.raises(InvalidInputError, match=r"Cannot read boilers\.csv: .*closed file"):
        local.estimate_file(binary)
    with pytest.raises(TypeError, match="not Series"):
        local.estimate_file(pd.Series([1]))


def test_a_workbook_in_memory_and_decoded_text(local, site, tmp_path):
    local.import_file(io.StringIO("source,pollutant,tons\nКотёл,CO,2\n"), site=site, year=2025, encoding="cp1251")
    path = local.inventory(site, 2025).export("lines", "lines.xlsx").save(tmp_path / "lines.xlsx")
    local.import_file(io.BytesIO(path.read_bytes()), year=2024)
    assert tons(local.inventory(site, 2024), "source") == {("Котёл", "CO"): 2}
    with path.open(encoding="utf-8") as text, pytest.raises(InvalidInputError, match="mode 'rb'"):
        local.import_file(text)


def test_turbine_sources_last_for_the_second_pass(local):
    data = turbines.series(10.125, 30, 10).data
    reading, writing = os.pipe()
    os.write(writing, data)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        for source in (pipe, pd.read_csv(io.BytesIO(data), parse_dates=["date"])):
            run = local.analyze_turbines(source, limits_file=io.StringIO("permit_limit = 20\n"))
            assert run.hours()["nox_ppm"].tolist() == [10.125, 30, 10]
            assert len(run.episodes) == 1


def test_no_frame_library_is_imported_for_other_sources():
    program = (
        "import io, sys; from airledger import files; files.load(io.BytesIO());"
        "assert not {'pandas', 'polars'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
