"""The plain hourly table, however it is saved, and the fast path against the tolerant reader."""

import io
import re
from datetime import datetime

import openpyxl
import pandas
import pytest

import airledger
from airledger.errors import InvalidInputError
from airledger_core.turbines import fleet as batching
from airledger_gateway.tables import blocks, bulk
from airledger_gateway.turbines import fleet
from support.turbines import HEADING, row, table

LIMITS = {"nsps_limit": 12, "permit_limit": 40, "permit_units": "lb/hr", "period_hours": 3, "method": "block"}
ROWS = [
    row(
        n, 5.5 + n % 17, time=(0, 0.25, 1, 1)[n % 4], rate=0.081, heat=400.5 + n % 200, fuel="PNG", modc="01", unit=unit
    )
    for n in range(700)
    for unit in ("01", "Süd")
]
CLEAN = table(ROWS)


def outcome(ledger, data, **read_options):
    try:
        run = ledger.analyze_turbines(airledger.File("hours.csv", data), limits=LIMITS, read_options=read_options)
    except InvalidInputError as failure:
        return None, failure.findings
    return run.units, run.findings


def frame():
    return pandas.read_csv(io.BytesIO(CLEAN.data), dtype={"unit": str})


def dated(spelling):
    return frame().assign(date=lambda f: pandas.to_datetime(f.date).dt.strftime(spelling)).to_csv(index=False).encode()


def workbook():
    book = openpyxl.Workbook()
    book.active.append(HEADING.split(","))
    for unit, day, *rest in frame().itertuples(index=False):
        book.active.append([unit, datetime.fromisoformat(day), *rest])
    book.save(data := io.BytesIO())
    return data.getvalue()


SAVED = {
    "windows": lambda: b"\xef\xbb\xbf" + CLEAN.data.replace(b"\n", b"\r\n") + b"\r\n\r\n",
    "utf-16": lambda: CLEAN.data.decode().replace(",", "\t").encode("utf-16"),
    "semicolons": lambda: CLEAN.data.replace(b",", b";").replace(b".", b","),
    "title": lambda: b"Hourly data\n\n" + CLEAN.data,
    "quoted": lambda: frame().to_csv(index=False, quoting=1).encode(),
    "month first": lambda: dated("%m/%d/%Y"),
    "day first": lambda: dated("%d/%m/%Y"),
    "month names": lambda: dated("%d-%b-%y"),
    "workbook": workbook,
    "parquet": lambda: frame().to_parquet(),
    "typed parquet": lambda: (
        frame().astype({"date": "datetime64[s]", "nox_lb_per_mmbtu": "float32", "unit": "category"}).to_parquet()
    ),
}


@pytest.fixture
def in_blocks(monkeypatch):
    """Makes a small file take the path of a huge one. Returns the blocks that pyarrow parsed."""
    parsed, begin = [], blocks.ArrowBlock.__init__

    def start():
        monkeypatch.setattr(blocks.ArrowBlock, "__init__", lambda *arguments: parsed.append(begin(*arguments)))
        monkeypatch.setattr("airledger_core.rpc.chunks.PIECE_BYTES", 10_000)
        for module, name, value in (
            (bulk, "SMALL_BYTES", 1),
            (bulk, "BLOCK_BYTES", 20_000),
            (fleet, "MEMORY_BYTES", 30_000),
            (batching, "BATCH_ROWS", 1),
        ):
            monkeypatch.setattr(module, name, value)
        return parsed

    return start


@pytest.mark.parametrize("saved", SAVED)
def test_the_result_does_not_depend_on_how_the_table_was_saved(local, in_blocks, saved):
    expected, data = outcome(local, CLEAN.data), SAVED[saved]()
    assert [unit.operating_hours for unit in expected[0]] == [525, 525]
    assert outcome(local, data) == expected
    parsed = in_blocks()
    assert outcome(local, data) == expected
    assert bool(parsed) == (saved not in ("utf-16", "workbook"))


@pytest.mark.parametrize(
    "line",
    [
        "",
        ",,,,,,,,,",
        HEADING,
        "# a comment",
        '01,2025-03-01,3,1,n/a,15%,0.1,"1,200.5",,',
        " 01 , 2025-03-01 ,03:00, 1 ,9,15,0.1,5,,1.0",
        '01,2025-03-01,3,1,9,15,0.1,5,"PNG,\nDSL",',
        "01,2025-03-01,3,1,9",
        *(
            f"01,2025-03-01,3,1,{cell},15,,,,"
            for cell in ("nan", "inf", "1e999", "0x10", "1_0", "+9", "9e0", "9d0", '"1,5"')
        ),
        *(
            f"01,2025-03-01,{cell},1,9,15,,,,{cell}"
            for cell in ("0x10", "+3", "-0", "03", "0", "24", "255", "300", "NA")
        ),
        "01,2025-02-30,24,-1,9,15,,,,x",
        ",,,1,9,15,,,,",
        "01,2025-03-01,3,1,9,15,,,,,7",
        '01,"2025-03-01,3,1,9,15,,,,',
    ],
)
def test_the_fast_path_gives_the_tolerant_readers_results_and_findings(local, in_blocks, line):
    data = table([*ROWS[:900], "", line, *ROWS[900:1300], line, *ROWS[1300:]]).data
    expected = outcome(local, data)
    parsed = in_blocks()
    assert outcome(local, data) == expected
    assert parsed or '"2025' in line


def test_parquet_nulls_are_blank_and_its_bad_cells_are_located(local):
    hours = frame().astype({"modc": "Int64"})
    hours.loc[::3, ["fuel", "modc", "nox_ppm"]] = None
    assert outcome(local, hours.to_parquet()) == outcome(local, hours.to_csv(index=False).encode())
    hours.loc[[500, 900], "unit"] = None
    found = outcome(local, hours.to_parquet())[1]
    assert [(f.code, f.location.row) for f in found] == [("MISSING_VALUE", 502), ("MISSING_VALUE", 902)]


@pytest.mark.parametrize("last", [[], [row(800, unit="Z")], [ROWS[1]]])
def test_a_head_start_changes_nothing_even_if_a_unit_comes_again(local, in_blocks, last):
    data = table([*ROWS[1::2], *(line.replace("01,", "Z,", 1) for line in ROWS[:200:2]), *ROWS[::2], *last]).data
    expected = outcome(local, data)
    assert [unit.unit for unit in expected[0]] == ["01", "Süd", "Z"]
    in_blocks()
    assert outcome(local, data) == expected


def test_a_unit_is_left_out_of_a_large_fleet_wherever_the_cause_comes(local, in_blocks):
    """B burns a fuel with no limit. A comes to share a stack after its first hours have been analysed."""
    heading = "Facility ID,Unit ID,Date,Hour,opTime,noxRate,noxRateMeasureFlg,primaryFuelInfo,assocStacks"
    rows = [
        f"7,{unit},2025-01-{1 + n // 24:02},{n % 24},1,0.1,Measured,{fuel},"
        for unit, fuel in (("A", "Natural Gas"), ("B", "Other Gas"), ("C", "Natural Gas"))
        for n in range(600)
    ]
    late = table(["7,A,2025-02-01,0,1,0.1,Measured,Natural Gas,CS1"], "late.csv", heading)
    in_blocks()
    for others, analysed, left_out in (([], "AC", "B"), ([late], "C", "AB")):
        run = local.analyze_turbines(table(rows, heading=heading), *others, limits={"permit_fuel_limits": {"NNG": 9}})
        assert ["".join(unit.unit for unit in units) for units in (run, run.left_out)] == [analysed, left_out]


def test_bad_cells_are_all_located(local):
    _, findings = outcome(local, table([row(0, "ten"), "GT1,2025-01-01,24,1", "GT1,,1,-1"]).data)
    assert [(f.code, f.location.row, f.location.column) for f in findings] == [
        ("NOT_A_NUMBER", 2, "nox_ppm"),
        ("BAD_HOUR", 3, "hour"),
        ("MISSING_VALUE", 4, "date"),
        ("OUT_OF_RANGE", 4, "operating_time"),
    ]


def test_a_file_that_stops_within_a_row_is_refused(local, in_blocks):
    data = CLEAN.data[: CLEAN.data.rindex(b",15,") + 2]
    expected = outcome(local, data)
    assert [(f.code, f.location.row, f.location.column) for f in expected[1]] == [("TRUNCATED_RECORD", 1401, "o2_pct")]
    in_blocks()
    assert outcome(local, data) == expected
    assert outcome(local, CLEAN.data.rstrip()) == outcome(local, CLEAN.data)


def test_an_ambiguous_date_needs_its_order(local):
    data = table(["GT1,01/02/2025,0,1,9,15"]).data
    assert outcome(local, data)[1][0].code == "AMBIGUOUS_DATE"
    assert outcome(local, data, date_order="dmy")[0][0].first_hour == "2025-02-01 00:00"


def test_a_late_date_or_decimal_settles_a_large_file(local, in_blocks):
    """The first blocks have only days up to the 12th, and only idle hours with no decimal mark."""
    rows = [row(n, 9.5, time=int(n >= 240), unit=unit) for n in range(336) for unit in "ABCDEFGH"]
    clean = table(line.replace("9.5", "") if n < 1920 else line for n, line in enumerate(rows)).data
    expected, dated = outcome(local, clean), re.sub(rb"2025-01-(..)", rb"\1/01/2025", clean)
    in_blocks()
    assert outcome(local, dated) == outcome(local, dated.replace(b",", b"\t").replace(b".", b",")) == expected
    assert outcome(local, dated[: dated.index(b"A,13/01")])[1][0].code == "AMBIGUOUS_DATE"


@pytest.mark.parametrize(
    "shaped",
    [
        lambda hours: hours,
        lambda hours: hours.sort_values("unit").convert_dtypes(),
        lambda hours: hours.astype({"unit": "category", "fuel": object, "date": "datetime64[ns]", "modc": float}),
        lambda hours: hours.sort_values("unit").to_dict("list"),
        lambda hours: {name: column.to_numpy() for name, column in hours.items()},
    ],
)
def test_arrays_give_the_files_result(local, shaped):
    units = local.analyze_turbine_hours(shaped(frame()), limits=LIMITS).units
    assert units == [unit.replace(sources=None) for unit in outcome(local, CLEAN.data)[0]]


@pytest.mark.parametrize("dtype", ["str", "string", "category", object])
def test_arrays_with_blanks_and_odd_codes(local, dtype):
    columns = {"unit": "A", "oris": 54.0, "date": "2025-01-01", "hour": range(6), "operating_time": 1, "nox_ppm": 9}
    columns |= {"o2_pct": 15, "fuel": pandas.Series(["PNG", None, None, "DSL", "DSL", None], dtype=dtype)}
    hours = local.analyze_turbine_hours(columns | {"modc": [None, 1, 11, 257, 1.5, -255]}).hours("54/A")
    assert hours["fuel"].tolist() == ["PNG", "", "", "DSL", "DSL", ""]
    assert hours["status"].tolist() == ["valid", "valid", "downtime", "invalid", "invalid", "invalid"]
