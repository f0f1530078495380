"""A workbook's sheets in one import: each emission counts once, and whatever is not read is named."""

import pytest

from support.helpers import codes, tons
from support.sheets import mapping, refusal, totals, workbook

BOILERS = """
EU ID|Description|Pollutant|Fuel (MMscf)|EF (lb/MMscf)
B-1|North boiler|NOx|420|100
B-1|North boiler|CO|420|80
B-2|South boiler|NOx|300|100
B-2|South boiler|CO|300|80
"""
WHOLE = {"NOX": 21 + 15, "CO": 16.8 + 12}
WIDE = "Source|NOx (tpy)|CO (tpy)"
REPEATS = {
    "by id": ("Summary", f"{WIDE}\nB-1|21|16.8\nB2|15|12\nTotal|36|28.8"),
    "by id, rounded": ("Report", f"{WIDE}\nB-1|21|17\nB-2|15|12"),
    "by description": ("Results", f"{WIDE}\nNorth boiler|21|16.8\nSouth boiler|15|12"),
    "by sheet": ("Summary", f"{WIDE}\nBoilers|36|28.8"),
    "by another name": ("Summary", f"{WIDE}\nSteam plant|36|28.8"),
    "for the site": ("Totals", "Pollutant|Emissions (tpy)\nNOx|36\nCO|28.8"),
    "for the site, under any name": ("Sheet3", "Pollutant|Emissions (tpy)\nNOx|36\nCO|28.8"),
    "year by year": ("Trend", "Tons per year\nPollutant|2024|2025\nNOx|40|36\nCO|30|28.8"),
    "under a name with a date": ("Totals as of Dec 31", f"{WIDE}\nB-1|21|16.8\nB-2|15|12"),
    "under a name with a month": ("Summary Dec", f"{WIDE}\nB-1|21|16.8\nB-2|15|12"),
    "as a copy": ("Boilers (2)", BOILERS),
}


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize("case", REPEATS)
def test_a_sheet_that_repeats_another_is_counted_once(local, site, case, is_first):
    sheets = [REPEATS[case], ("Boilers", BOILERS)]
    file = workbook(dict(sheets if is_first else reversed(sheets)))
    assert totals(local.estimate_file(file, year=2025)) == pytest.approx(WHOLE)
    assert "COUNTED_ONCE" in codes(local.import_file(file, site=site, year=2025).findings)
    assert tons(local.inventory(site, 2025)) == pytest.approx(WHOLE)


def test_a_summary_that_differs_gives_way_and_is_named(local):
    answer = local.estimate_file(workbook({"Summary": f"{WIDE}\nB-1|25|16.8\nB-2|15|12\nFlare|2|", "Boilers": BOILERS}))
    assert totals(answer) == pytest.approx(WHOLE | {"NOX": 38})
    (found,) = [finding for finding in answer.findings if finding.severity == "warning"]
    assert (found.code, found.location.sheet, found.location.cell) == ("SUMMARY_DIFFERS", "Summary", "B2")


@pytest.mark.parametrize("other", ["Pollutant|Emissions (tpy)\nNOx|39\nCO|31", f"{WIDE}\nUnit A|21|16.8\nUnit B|15|12"])
def test_a_sheet_that_only_may_repeat_another_is_never_added_quietly(local, other):
    answer = local.estimate_file(workbook({"Boilers": BOILERS, "Sheet2": other}))
    assert "MAY_COUNT_TWICE" in codes(answer.findings, "warning")


def test_the_sites_totals_are_compared_last_of_all(local):
    sheets = {
        "Boilers": BOILERS,
        "Report": "Pollutant|Emissions (tpy)\nNOx|36\nCO|28.8\nVOC|5",
        "Tank totals": "Tank ID|VOC (tpy)\nT1|2\nT2|3",
    }
    assert totals(local.estimate_file(workbook(sheets))) == pytest.approx(WHOLE | {"VOC": 5})


def test_sheets_for_the_quarters_add_up_and_are_compared_with_the_year(local, site):
    sheets = dict.fromkeys(("Q1", "Q2", "Q3", "Q4"), "Source|VOC (tons)\nBooth 1|2\nBooth 2|1")
    file = workbook(sheets | {"Summary": "Source|VOC (tons)\nBooth 1|8\nBooth 2|4"})
    assert "SUMMARY_DIFFERS" not in codes(local.import_file(file, site=site, year=2025).findings)
    assert tons(local.inventory(site, 2025)) == {"VOC": 12}


def test_a_sheet_that_is_dropped_as_a_copy_is_warned_of(local):
    answer = local.estimate_file(workbook(dict.fromkeys(("North", "South"), "Source|VOC (tons)\nBoiler 1|2")))
    assert (totals(answer), codes(answer.findings, "warning")) == ({"VOC": 2}, ["COUNTED_ONCE"])


def test_twin_sources_on_sheets_of_their_own_both_count(local, site):
    twin = "Pollutant|Emissions (tpy)\nNOx|5\nCO|4"
    local.import_file(workbook({"Heater 1": twin, "Heater 2": twin}), site=site, year=2025)
    assert tons(local.inventory(site, 2025), "source") == {
        (source, category): figure
        for source in ("Heater 1", "Heater 2")
        for category, figure in (("NOX", 5), ("CO", 4))
    }


OIL = "EU ID|Pollutant|Oil (Mgal)|EF (lb/Mgal)\nB-1|NOx|100|20"


def test_two_figures_for_one_emission_are_refused_until_a_mapping_settles_them(local, site):
    file = workbook({"Gas": BOILERS, "Oil": OIL})
    assert codes(refusal(local.estimate_file, file)) == ["SHEETS_OVERLAP"]
    local.import_file(file, site=site, year=2025, mapping=mapping("[sheets.Oil]\nsummary = false"))
    assert tons(local.inventory(site, 2025))["NOX"] == pytest.approx(37)


def test_sheets_for_different_fuels_add_up(local, site):
    gas = "EU ID|Fuel|Pollutant|tpy\nB-1|Gas|NOx|21"
    local.import_file(workbook({"One": gas, "Two": gas.replace("Gas", "Oil")}), site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == {"NOX": 42}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("PTE", BOILERS.replace("420", "900")),
        ("2024", BOILERS.replace("420", "400")),
        ("Factors", "Pollutant|EF (lb/MMscf)\nNOx|100"),
        ("Stacks", "EPN|Height (ft)\nS1|40"),
        ("Scratch", "1|2\n3|4"),
        ("Tanks", "Tank ID|VOC\nT1|4"),
    ],
)
def test_a_sheet_with_figures_that_is_not_read_is_named(local, name, text):
    answer = local.estimate_file(workbook({"Boilers": BOILERS, name: text, "Cover": "Our plant"}), year=2025)
    assert totals(answer) == pytest.approx(WHOLE)
    assert [(f.code, f.location.sheet) for f in answer.findings if f.severity == "warning"] == [("IGNORED_SHEET", name)]
    assert [sheet.is_read for sheet in answer.sheets] == [True, False, False]


def test_a_hidden_sheet_is_named_and_not_read(local):
    def hide(book, _):
        book.worksheets()[1].hide()

    answer = local.estimate_file(workbook({"Boilers": BOILERS, "Old": OIL}, hide))
    assert (totals(answer), codes(answer.findings)) == (pytest.approx(WHOLE), ["IGNORED_SHEET"])


LOG = "EU ID|Units|Q1|Q2|Q3|Q4\nB-1|MMscf|100|100|100|120\nB-2|Mscf|80000|80000|80000|80000"


def test_a_log_gives_the_throughputs_that_the_factors_lack(local):
    factors = "EU ID|NOx (lb/MMscf)\nB-1|100\nB-2|50"
    assert totals(local.estimate_file(workbook({"Factors": factors, "Log": LOG}))) == {"NOX": pytest.approx(21 + 8)}


def test_a_log_is_compared_with_the_throughputs_that_are_given(local):
    answer = local.estimate_file(workbook({"Boilers": BOILERS, "Log": LOG}))
    assert totals(answer) == pytest.approx(WHOLE)
    assert [(f.code, f.location.row) for f in answer.findings] == [("THROUGHPUT_DIFFERS", 3)]


def test_a_sheet_of_months_does_not_make_the_workbook_a_monthly_table(local, site):
    months = "Month|Source|Throughput\nJan|B-1|35"
    local.import_file(workbook({"Boilers": BOILERS, "Months": months}), site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == pytest.approx(WHOLE)
