"""EDR, ECMPS and CAMPD files."""

import csv
import io
import json
import zipfile
from collections import Counter

import pytest

import airledger
from airledger.errors import InvalidInputError, LimitExceededError
from airledger_gateway.turbines import uploads
from support.helpers import codes, csv_file
from support.turbines import as_xml, edr, edr_hour, emissions, listed, record

RATE = {"permit_limit": 0.1, "permit_units": "lb/mmbtu"}


def refusal(ledger, *files):
    with pytest.raises(InvalidInputError) as failure:
        ledger.analyze_turbines(*files, limits={"nsps_limit": 75})
    return [(f.code, f.location.row, f.location.column) for f in failure.value.findings if f.severity == "error"]


def zipped(name, data):
    with zipfile.ZipFile(target := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return airledger.File("files.zip", target.getvalue())


def test_the_eight_real_turbines_agree_with_their_own_mass_column(local, shared_data):
    paths, pounds, hours, down = sorted((shared_data / "hourly").glob("*.zip")), Counter(), Counter(), Counter()
    time, above = Counter(), Counter()
    for archive in map(zipfile.ZipFile, paths):
        for line in csv.DictReader(io.StringIO(archive.read(archive.namelist()[0]).decode())):
            if float(line["OP_TIME"]):
                key = line["ORISPL_CODE"], line["UNITID"]
                pounds[key] += float(line["NOX_MASS (lbs)"])
                hours[key] += 1
                down[key] += line["NOX_RATE_MEASURE_FLG"] == "Substitute"
                time[key] += float(line["OP_TIME"])
                if line["NOX_RATE_MEASURE_FLG"] == "Measured" and float(line["NOX_RATE (lbs/mmBtu)"]) > 0.001:
                    above[key] += float(line["OP_TIME"])
    run = local.analyze_turbines(*paths, limits={"permit_limit": 0.001, "permit_units": "lb/mmbtu"})
    assert (len(run.units), codes(run.findings, "warning").count("MASS_DIFFERS")) == (8, 0)
    for unit in run:
        key = unit.oris, unit.unit
        assert (unit.operating_hours, unit.downtime_hours, unit.years[0].missing_hours) == (hours[key], down[key], 0)
        assert unit.nox_tons == pytest.approx(pounds[key] / 2000, rel=1e-4)
        assert unit.reported_nox_tons == pytest.approx(pounds[key] / 2000)
        assert unit.permit.excess_duration_pct == pytest.approx(100 * above[key] / time[key])


@pytest.mark.parametrize(
    ("name", "hours", "time"), [("000169U1_013.txt", 1215, 1213), ("000492U7_022.txt", 1494, 1492.75)]
)
def test_real_edr_files_reproduce_equation_f6(local, shared_data, name, hours, time):
    path = shared_data / "edr" / name
    run = local.analyze_turbines(path, limits=RATE, hourly=True)
    assert "NOT_A_TURBINE" in codes(run.findings, "warning")
    assert (run.units[0].operating_hours, run.units[0].operating_time) == (hours, time)
    lines, read = path.read_bytes().decode("latin-1").split("\n"), run.hours()
    co2 = {line[15:23]: float(line[23:28]) for line in lines if line[:3] == "210"}
    fc = {line[12:20]: float(line[25:35]) for line in lines if line[:3] == "320" and int(line[52:54]) in (1, 2)}
    stamps = [f"{moment:%y%m%d%H}" for moment in read["time"].tolist()]
    errors = [
        abs(1.194e-7 * ppm * fc[stamp] * 100 / co2[stamp] - rate)
        for stamp, ppm, rate in zip(stamps, read["nox_ppm"], read["permit_value"], strict=True)
        if stamp in fc
    ]
    assert len(errors) == len(fc) > 1100
    assert max(errors) < 0.00051


def test_the_1995_file_is_refused_with_the_cause(local, shared_data):
    assert refusal(local, shared_data / "edr/008226U1_952.txt") == [("EDR_VERSION", 1, "15-19")]


def test_every_reason_code_from_an_edr(local):
    hours = [edr_hour(n) for n in range(12)]
    hours[1]["again"] = hours[1]["320"]
    hours[2], hours[3] = edr_hour(2, modc="40"), edr_hour(3, formula="XXX")
    hours[4]["again"] = hours[4]["201"]
    hours[5], hours[7] = edr_hour(5, ppm=0), edr_hour(7, o2=0)
    hours[6]["211"] += "W"
    del hours[8]["300"], hours[11]["320"]
    hours[9], hours[10] = edr_hour(9, heat=0), edr_hour(10, time=0)
    limits = {"nsps_limit": 75, "permit_limit": 50, "permit_units": "lb/hr"}
    read = local.analyze_turbines(edr(*hours), limits=limits).hours()
    assert read["reason"].tolist() == [*range(11), 1]
    assert (read["nsps_value"][0], read["permit_value"][0], read["nox_lb"][0]) == (10, 18.5, 20)
    assert local.analyze_turbines(edr(*hours), limits=limits | {"bias_adjusted": True}).hours()["permit_value"][0] == 20


def test_a_co2_diluent_goes_through_the_rate_and_fuels_come_from_flow_records(local):
    file = edr(edr_hour(0), edr_hour(1, fuel="DSL", modc=" 1"), code="F-6")
    read = local.analyze_turbines(file, limits={"permit_fuel_limits": {"PNG": 9, "DSL": 42}}).hours()
    assert listed(read["permit_value"]) == pytest.approx([0.037 * 271.45, 0.037 * 257.27], abs=1e-3)
    assert read["excess"].tolist() == ["P", "C"]


def test_bad_records_are_all_located(local):
    hours = [edr_hour(n) for n in range(4)]
    hours[0]["201"] = hours[0]["201"][:26]
    hours[1]["320"] = hours[1]["320"].replace("0.037", "0.O37")
    hours[2]["211"] = hours[2]["211"].replace("15.0", "15·0")
    hours[3]["300"] = hours[3]["300"].replace("250101", "250701")
    assert refusal(local, edr(*hours)) == [
        ("TRUNCATED_RECORD", 2, "24-29"),
        ("GARBLED_RECORD", 11, "36-41"),
        ("NON_ASCII_DATA", 13, "24-28"),
        ("GARBLED_RECORD", 19, "10-17"),
    ]


def test_an_edr_cut_between_records_is_doubted(local, shared_data):
    data = (shared_data / "edr/000169U1_013.txt").read_bytes()
    run = local.analyze_turbines(airledger.File("q3.txt", data[: data.rindex(b"\n320") + 1]), limits=RATE)
    assert (codes(run.findings), run.units[0].invalid_hours) == (["NO_MONITORING_PLAN"], 1)


def test_quarters_run_on_across_years_in_any_order(local):
    """The quarter between them is missing, and the later one is given twice."""
    late = edr(edr_hour(0, ppm=50), edr_hour(1, ppm=50))
    early = edr(edr_hour(-2210), edr_hour(-2209), heading="10000999932024V2.1 ", name="q3.edr")
    run = local.analyze_turbines(late, early, late, limits={"nsps_limit": 25})
    assert listed(run.hours()["nsps_average"]) == [None, None, None, 30]
    assert {"DATA_GAP", "DUPLICATE_HOURS", "QUARTER_INCOMPLETE", "LAYOUT_UNVERIFIED"} == set(codes(run.findings))


@pytest.mark.parametrize(
    ("file", "code"),
    [
        (edr(edr_hour(0), heading="10000999952025V2.2 "), "NOT_AN_EDR"),
        (edr({"300": record(300, (10, "250101000.00"))}), "NO_NOX_DATA"),
        (edr({"300": edr_hour(0)["300"]}), "NO_NOX_DATA"),
        (edr(edr_hour(0, unit="CS001")), "SHARED_STACK"),
        (edr(edr_hour(0), code="19-3"), "WET_BASIS"),
        (airledger.File("a.zip", zipped("a", b"x" * 999).data[:60]), "UNREADABLE_FILE"),
        (airledger.File("a.xml", b"<Emissions><ORISCode>"), "UNREADABLE_FILE"),
        (airledger.File("a.parquet", b"PAR1 and no more"), "UNREADABLE_FILE"),
        (airledger.File("a.csv", b""), "UNREADABLE_FILE"),
    ],
)
def test_files_that_cannot_be_analysed(local, file, code):
    assert refusal(local, file)[0][0] == code


def test_zipped_and_imploded_files(local):
    dclimplode = pytest.importorskip("dclimplode")
    plain, packer = edr(*map(edr_hour, range(200))), dclimplode.compressobj()
    imploded = packer.compress(plain.data) + packer.flush()
    for file in (zipped("q1.txt", plain.data), airledger.File("q1.251", imploded), zipped("q1.251", imploded)):
        assert local.analyze_turbines(file, limits={"nsps_limit": 9}).units[0].nsps_excess_hours == 197
    assert refusal(local, airledger.File("q1.251", imploded[:300]))[0][0] == "UNREADABLE_FILE"


def test_unpacking_has_a_limit(local, monkeypatch):
    monkeypatch.setattr(uploads, "UNPACKED_GROWTH", 0)
    with pytest.raises(LimitExceededError, match="unpack to more than"):
        local.analyze_turbines(zipped("a.csv", b"0" * 10_000))


def test_campds_new_header(local):
    heading = (
        "State,Facility Name,Facility ID,Unit ID,unit_id,Associated Stacks,Date,Hour,Operating Time,NOx Mass (lbs),"
        "NOx Rate (lbs/mmBtu),NOx Rate Measure Indicator,Heat Input (mmBtu),Primary Fuel Type,Unit Type"
    )
    cells = ["0.5,25,0.1,Measured,250", "1,50,0.1,Measured and Substitute,500", "1,50,0.1,LME,500", ",,,,"]
    rows = [f"TX,Plant,9999,01,7,,2025-01-01,{n},{c},Diesel Oil,Combined cycle" for n, c in enumerate(cells)]
    file = csv_file(heading, *rows, rows[0].replace("01,7,,", "02,8,CS1,"))
    assert [unit.unit for unit in local.analyze_turbines(file).left_out] == ["02"]
    run = local.analyze_turbines(file, units=["9999/01"], limits={"permit_limit": 40, "permit_units": "lb/hr"})
    assert (run.units[0].unit, run.units[0].nox_tons, run.hours()["permit_value"][0]) == ("01", 0.0625, 50)
    assert (run.hours()["status"].tolist(), run.hours()["fuel"][0]) == (["valid", "downtime", "invalid"], "DSL")


def as_json(content):
    return airledger.File("q1.json", json.dumps(content).encode())


@pytest.mark.parametrize(
    "file", [as_json(emissions()), airledger.File("q1.xml", as_xml({"Emissions": [emissions()]}).encode())]
)
def test_ecmps_with_and_without_its_real_plan(local, shared_data, file):
    plan = shared_data / "hourly/monitoring_plan_54_SCT9.xml"
    for files in ([file], [file, plan]):
        run = local.analyze_turbines(*files, limits={"permit_limit": 9})
        assert codes(run.findings) == ["LAYOUT_UNVERIFIED"] + ["NO_MONITORING_PLAN"] * (len(files) == 1)
        assert listed(run.hours()["permit_value"]) == [pytest.approx(21.4 * 5.9 / 5.3)]
        assert run.units[0].nox_tons == pytest.approx(36 / 2000)
    wet = airledger.File("plan.xml", plan.read_bytes().replace(b">F-5<", b">19-2<"))
    assert refusal(local, wet, file)[0][0] == "WET_BASIS"


def test_ecmps_wet_o2_and_shared_stacks_are_refused(local):
    assert refusal(local, as_json(emissions(basis="W")))[0][0] == "WET_BASIS"
    assert refusal(local, as_json(emissions(unit="MS1")))[0][0] == "SHARED_STACK"
