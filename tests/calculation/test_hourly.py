"""Hourly emissions. 2025 begins on a Wednesday and has 261 weekdays; 43.8 tons over 8,760 hours is 10 lb/hr."""

import csv
import io
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

from airledger import types as t
from airledger.errors import InvalidInputError, NotFoundError
from support.calculator import redo
from support.helpers import codes


def boiler(tons=43.8, year=2025, source="B", **fields):
    return [
        t.Inventory(year=year, kind="active"),
        t.Source(source_id=source, **fields),
        t.Point(point_id="S"),
        t.Emission(source_id=source, point_id="S", pollutant_id="NOX", reported_tons=tons),
    ]


@pytest.mark.parametrize(("year", "hours"), [(2025, 8760), (2024, 8784)])
def test_with_no_schedule_every_hour_operates(local, year, hours):
    result = local.unstored(boiler(year=year)).hourly()
    assert result.series[0].lb_per_hr == pytest.approx([87600 / hours] * hours)
    assert codes(result.findings) == ["HOURLY_NO_SCHEDULE"]


def test_a_day_shift_on_weekdays(local):
    inventory = local.unstored(boiler(10.44, schedule={"hours_per_day": 8, "days_per_week": 5, "weeks_per_year": 52}))
    (friday_and_saturday,) = inventory.hourly(start=date(2025, 1, 3), end="2025-01-04").series
    assert friday_and_saturday.lb_per_hr == pytest.approx([0] * 8 + [10] * 8 + [0] * 32)
    assert redo(friday_and_saturday.trace) == 1
    (night,) = inventory.hourly(start="2025-01-03T20", end=datetime(2025, 1, 4, 23), day_start_hour=22).series
    assert night.lb_per_hr == pytest.approx([0] * 2 + [10] * 8 + [0] * 18)
    assert inventory.hourly().series[0].period_tons == pytest.approx(10.44)


@pytest.mark.parametrize("idle", [0, None])
def test_part_hours_and_idle_seasons_keep_the_annual_tons(local, idle):
    seasons = {"winter_pct": idle, "spring_pct": 50, "summer_pct": 50, "fall_pct": idle}
    records = boiler(seasons=seasons, schedule={"hours_per_day": 7.5, "days_per_week": 5.5})
    result = local.unstored(records).hourly(start="2025-03-01", end="2025-08-31")
    assert (result.series[0].period_tons, result.findings) == (pytest.approx(43.8), [])


def test_idle_weeks_give_the_operating_rate_and_a_warning(local):
    records = boiler(10, schedule={"hours_per_day": 8, "days_per_week": 5, "weeks_per_year": 50})
    result = local.unstored(records).hourly()
    assert max(result.series[0].lb_per_hr) == pytest.approx(10)
    assert codes(result.findings) == ["HOURLY_TOTAL"]


def test_later_edits_cut_into_earlier_ones(ledger, site):
    inventory = ledger.inventory(site, 2025)
    inventory.write(boiler())

    def edit(rate, start, end=None):
        inventory.edit_hourly("B", "NOx", lb_per_hr=rate, start=f"2025-07-04T{start}", end=end and f"2025-07-04T{end}")

    edit(0, "01", "06")
    edit(25, "03")
    edit(4, "01")
    edit(None, "05")
    (series,) = inventory.hourly(start="2025-07-04T00", end="2025-07-04T07").series
    assert series.lb_per_hr == pytest.approx([10, 4, 0, 25, 0, 10, 0, 10])
    assert series.edited == [1, 2, 3, 4, 6]


def test_bad_requests_and_bad_edits(local, site):
    inventory = local.inventory(site, 2025)
    inventory.write([*boiler(), t.Emission(source_id="B", point_id="S", pollutant_id="CO", reported_tons=1)])
    for start, end in (("2024-12-31", None), ("7/4/2025", None), ("2025-01-01T24", None), ("2025-02-02", "2025-02-01")):
        with pytest.raises(InvalidInputError, match=start):
            inventory.hourly(start=start, end=end)
    with pytest.raises(NotFoundError, match="'X'"):
        inventory.hourly("X")
    with pytest.raises(InvalidInputError, match="2 series"):
        inventory.edit_hourly("B", lb_per_hr=3, start="2025-01-01")
    inventory.edit_hourly("B", lb_per_hr=0, start="2025-01-01")
    key = {"source_id": "B", "point_id": "S", "pollutant_id": "CO"}
    inventory.write([t.HourlyEdit(**key, first_hour="2025-01-01T05", lb_per_hr=1)])
    result = inventory.hourly()
    assert ([s.pollutant_id for s in result.series], codes(result.findings, "error")) == (["NOX"], ["HOURLY_BAD_EDIT"])
    with pytest.raises(InvalidInputError, match="Nothing was exported"):
        inventory.export("hourly")


def test_a_points_series_says_when_tons_may_be_missing_from_it(local):
    paths = [t.Path(source_id="B", point_id=point, flow_pct=40) for point in "ST"]
    unplaced = t.Emission(source_id="B", pollutant_id="NOX", reported_tons=5)
    result = local.unstored([*boiler(), *paths, unplaced]).hourly(point="S", end="2025-01-01")
    assert codes(result.findings, "error") == ["FLOW_SUM"]


def test_each_size_of_a_species_is_edited_apart_and_edits_stay_in_their_year(local, site):
    inventory = local.inventory(site, 2025)
    lead = [t.Emission(source_id="B", point_id="S", pollutant_id=f"TCEQ:{n}4310", reported_tons=4.38) for n in (1, 2)]
    inventory.write([*boiler(), *lead])
    inventory.edit_hourly("B", "TCEQ:24310", lb_per_hr=0.5, start="2025-01-01T00")
    rates = {series.size: series.lb_per_hr[0] for series in inventory.hourly("B", "lead", end="2025-01-01").series}
    assert rates == pytest.approx({"pm": 1, "pm10": 0.5})
    inventory.copy_to(2026)
    assert not local.inventory(site, 2026).read().hourly_edits


def test_the_export_keeps_text_as_text(local, site):
    inventory = local.inventory(site, 2025)
    inventory.write(boiler(source="=B1"))
    options = {"start": "2025-12-31T23"}
    _, row = csv.reader(io.StringIO(inventory.export("hourly", options=options).data.decode("utf-8-sig")))
    assert row == [site, "'=B1", "S", "NOX", "", "2025-12-31", "23", "10", "no"]
    sheet = openpyxl.load_workbook(io.BytesIO(inventory.export("hourly", "h.xlsx", options=options).data)).active
    assert (sheet["B2"].value, sheet["B2"].data_type, sheet["H2"].value) == ("=B1", "s", 10)


def test_the_command_line(cli, tmp_path):
    (tmp_path / "plant.csv").write_text("site,year,source,pollutant,tons\nA,2025,B,NOx,43.8\n")
    cli("import", "plant.csv")
    assert cli("ozone", "A", 2025, "--json").json["rows"][0]["ozone_lb_per_day"] == pytest.approx(240)
    cli("hourly", "edit", "A", 2025, "--source", "B", "--from", "2025-01-01T01", "--rate", 3)
    cli("hourly", "export", "A", 2025, "--to", "2025-01-01T01", "-o", "hours.csv")
    assert (tmp_path / "hours.csv").read_text(encoding="utf-8").endswith("2025-01-01,1,3,yes\n")


SUMMER_PEAK = {"winter_pct": 10, "spring_pct": 10, "summer_pct": 70, "fall_pct": 10}
SUMMER = {"start": "2025-06-01", "end": "2025-08-31"}
EXTRACT = Path(__file__).parents[2] / "examples/texas/extract.txt"


def test_a_summer_peak_is_a_warning_until_the_hours_follow_it(local, site):
    local.import_file(EXTRACT, site=site, year=2025)
    inventory = local.inventory(site, 2025)
    assert "HOURLY_SEASONS" not in codes(inventory.hourly("B1").findings)
    inventory.sources.update("B1", seasons=SUMMER_PEAK)
    inventory.ozone("jun-aug")
    assert codes(inventory.hourly("B1").findings).count("HOURLY_SEASONS") == 1
    (doubt,) = inventory.hourly("B1", "CO").findings
    assert "92.05 lb/day by the hourly method, and 257.8 by the ozone method" in doubt.message  # 16.8 tons
    followed = inventory.hourly("B1", "CO", follow_seasons=True, **SUMMER)
    assert followed.series[0].lb_per_hr == pytest.approx([16.8 * 2000 * 0.7 / (92 * 24)] * 92 * 24)
    assert followed.findings == []
    assert redo(followed.series[0].trace) == 5


@pytest.mark.parametrize("seasons", [SUMMER_PEAK, {"summer_pct": 70}, {"summer_pct": 70, "fall_pct": 30}])
def test_following_the_seasons_keeps_the_annual_tons(local, seasons):
    inventory = local.unstored(boiler(10, seasons=seasons, schedule={"hours_per_day": 8, "days_per_week": 5}))
    assert codes(inventory.hourly().findings) == ["HOURLY_SEASONS"]
    assert inventory.hourly(follow_seasons=True).series[0].period_tons == pytest.approx(10)
    assert inventory.hourly(follow_seasons=True, **SUMMER).series[0].period_tons == pytest.approx(7)


def test_seasons_that_are_not_a_year_cannot_be_followed(local):
    result = local.unstored(boiler(seasons=SUMMER_PEAK | {"fall_pct": 40})).hourly(follow_seasons=True)
    assert (result.series, codes(result.findings, "error")) == ([], ["HOURLY_SEASONS"])


def test_a_reported_ozone_rate_that_the_hours_contradict(local):
    *records, nox = boiler()
    assert "HOURLY_OZONE" not in codes(local.unstored([*records, nox.replace(ozone_lb_per_day=240)]).hourly().findings)
    assert "HOURLY_OZONE" in codes(local.unstored([*records, nox.replace(ozone_lb_per_day=400)]).hourly().findings)


def test_the_command_follows_the_seasons(cli, tmp_path):
    (tmp_path / "a.csv").write_text(
        "source,pollutant,tons,winter_pct,spring_pct,summer_pct,fall_pct\nB,NOx,20,10,10,70,10\n"
    )
    cli("import", "a.csv", "--site", "S", "--year", 2025)
    summer = ("S", 2025, "--from", SUMMER["start"], "--to", SUMMER["end"], "--follow-seasons")
    assert cli("hourly", "show", *summer, "--json").json["series"][0]["period_tons"] == pytest.approx(14)
    cli("hourly", "export", *summer, "-o", "hours.csv")
    rows = csv.DictReader(io.StringIO((tmp_path / "hours.csv").read_text("utf-8-sig")))
    assert sum(float(row["lb_per_hr"]) for row in rows) == pytest.approx(28_000)
