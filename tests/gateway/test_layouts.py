"""Tables as engineers lay them out. All are invented, and each expected figure is worked out beside it."""

import pytest

from support.helpers import codes, tons
from support.sheets import mapping, refusal, table, totals, workbook

MONTHS = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
LB_PER_G = 1 / 453.59237
ENGINE_TONS = 1340 * 0.9 * 8000 * 0.5 * LB_PER_G / 2000

READ = {
    "units in the headings": (
        """
        EU ID|Pollutant|Fuel Usage (MMscf/yr)|EF (lb/MMscf)|Control Eff. (%)
        B-2|NOx|310|100|80
        """,
        {"NOX": 3.1},
    ),
    "units in a row": (
        """
        Source|Pollutant|Throughput|Emission Factor|DRE|Emissions
        ||(1000 gal)|lb/10^3 gal|%|lb/yr
        LR|VOC|500|8|98|
        TK|VOC||||3000
        """,
        {"VOC": 500 * 8 * 0.02 / 2000 + 1.5},
    ),
    "units in columns": (
        """
        Unit|Pollutant|Qty|Unit|Factor|UOM|Emissions|Units
        B1|NOx|420|MMscf|100|lb/MMscf||
        B2|NOx|||||500|lb
        B3|NOx|||||2|tpy
        """,
        {"NOX": 23.25},
    ),
    "units in the cells": (
        """
        Source|Pollutant|Throughput|Factor
        B1|NOx|420 MMscf|100 lb/MMscf
        """,
        {"NOX": 21},
    ),
    "a unit in the title": (
        """
        Actual emissions in pounds
        Equipment|NOx|CO
        B1|4000|1000
        """,
        {"NOX": 2, "CO": 0.5},
    ),
    "a heading wrapped over three rows": (
        """
        Emission||Fuel|Emission|Control
        Unit|Pollutant|Usage|Factor|Efficiency
        ||(MMscf)|(lb/MMscf)|(%)
        B1|NOx|420|100|50
        """,
        {"NOX": 10.5},
    ),
    "tons for each pollutant": (
        """
        FIN|EPN|NOx (tpy)|CO tpy|SO2 (lb/yr)|PM/PM10/PM2.5 (tons)|Total (tpy)
        B1|S1|21|17|500|1.5|39.75
        FL|FL|--|3||N/A|3
        """,
        {"NOX": 21, "CO": 20, "SO2": 0.25, "PM": 1.5, "PM10": 1.5, "PM25": 1.5},
    ),
    "lb/hr and tpy under each pollutant": (
        """
        ||NOx||CO|
        EPN|Description|lb/hr|tpy|lb/hr|tpy
        S1|Boiler|6|21|5|17
        """,
        {"NOX": 21, "CO": 17},
    ),
    "actual beside permitted and potential": (
        """
        |Permitted (tpy)||PTE (tpy)||Actual (tpy)|
        Source|NOx|CO|NOx|CO|NOx|CO
        B1|40|30|90|80|21|17
        """,
        {"NOX": 21, "CO": 17},
    ),
    "factors for each pollutant": (
        """
        Boiler|Natural gas (MMscf)|NOx EF (lb/MMscf)|CO EF (lb/MMscf)|NOx control (%)
        B1|420|100|84|50
        B2|100||84|
        """,
        {"NOX": 10.5, "CO": 520 * 84 / 2000},
    ),
    "factors with one column of units": (
        """
        Source|Activity|Activity Units|NOx EF|CO EF|EF Units
        B1|420|MMscf|100|84|lb/MMscf
        G1|2|Mgal|600|130|lb/Mgal
        """,
        {"NOX": 21.6, "CO": 17.77},
    ),
    "a factor per unit of the throughput": (
        """
        Source|Pollutant|Throughput|Units|EF (lb/unit)
        B1|NOx|420|MMscf|100
        K1|NOx|3000|tons|2
        """,
        {"NOX": 24},
    ),
    "a material for a heading": (
        """
        Source|Clinker (tons)|PM10 (lb/ton)
        K1|50000|0.2
        """,
        {"PM10": 5},
    ),
    "throughput by month": (
        f"""
        Source|Pollutant|EF (lb/MMscf)|Units|{MONTHS}|Total
        B1|NOx|100|MMscf|{"35|" * 12}420
        B2|NOx|100|MMscf|{"10|" * 6}{"|" * 6}60
        """,
        {"NOX": 24},
    ),
    "tons by month": (
        f"""
        VOC emissions (lb)
        Source|{MONTHS}
        PB1|{"|".join(["500"] * 12)}
        """,
        {"VOC": 3},
    ),
    "tons by quarter": (
        """
        Source|Pollutant|Q1 (tons)|Q2 (tons)|Q3 (tons)|Q4 (tons)|Annual (tons)
        B1|NOx|1|2|3|4|10
        """,
        {"NOX": 10},
    ),
    "a column for each source": (
        """
        Emissions (tpy)
        Pollutant|B-1|B-2|Total
        NOx|21|15|36
        CO|17|--|17
        """,
        {"NOX": 36, "CO": 17},
    ),
    "a table on its side": (
        """
        |Boiler 1|Boiler 1|EG-1|Facility Total
        Fuel|Gas|Oil|Diesel
        Annual throughput|70|10|4
        Units|MMscf|1000 gal|1000 gal

        Emission Factors (lb/unit)
        NOx|100|20|400
        CO|80|5|100
        """,
        {"NOX": (7000 + 200 + 1600) / 2000, "CO": (5600 + 50 + 400) / 2000},
    ),
    "inputs above a table of pollutants": (
        """
        Source ID:|B-1
        Fuel use:|420|MMscf/yr
        Heat content:|1020|Btu/scf

        Pollutant|Factor|Units|Source
        NOx|100|lb/MMscf|AP-42 Table 1.4-1
        CO|0.05|lb/MMBtu|Stack test
        """,
        {"NOX": 21, "CO": 420 * 1020 * 0.05 / 2000},
    ),
    "two tables, in different units": (
        """
        Boilers
        Source|Pollutant|Emissions (tpy)
        B1|NOx|21

        Engines
        Source|Pollutant|Emissions (lb/yr)
        E1|NOx|4000
        """,
        {"NOX": 23},
    ),
    "horsepower, load and hours": (
        """
        Engine|Rated HP|Load Factor|Hours|NOx (g/hp-hr)
        E1|1340|0.9|8000|0.5
        """,
        {"NOX": ENGINE_TONS},
    ),
    "kW for a factor per hp-hr": (
        """
        Source|Pollutant|Rating|Units|Run time (hr/yr)|EF|Units
        G1|NOx|745.69987158227|kW|100|0.024|lb/hp-hr
        """,
        {"NOX": 1000 * 100 * 0.024 / 2000},
    ),
    "lb/hr and hours": (
        """
        Source|Pollutant|Emission Rate (lb/hr)|Operating Hours
        K1|SO2|2.5|8000
        """,
        {"SO2": 10},
    ),
    "a schedule": (
        """
        Source|PM10 (lb/hr)|Hours/Day|Days/Week|Weeks/Year
        S1|2|8|5|50
        """,
        {"PM10": 2},
    ),
    "components, hours and a weight percent": (
        """
        Area ID|Component|Count|Hours|TOC Factor (kg/hr/source)|VOC wt%
        FUG|Valves|400|8760|0.0045|20
        FUG|Flanges|1000|8760|0.00039|20
        """,
        {"VOC": (400 * 0.0045 + 1000 * 0.00039) * 8760 * 0.2 * 1000 * LB_PER_G / 2000},
    ),
    "heat input and hours, for factors of both kinds": (
        """
        Source|Pollutant|Heat Input (MMBtu/hr)|Hours|HHV (Btu/scf)|EF|EF Units
        H1|NOx|51|8000|1020|100|lb/MMscf
        H1|CO|51|8000|1020|0.08|lb/MMBtu
        """,
        {"NOX": 51 * 8000 / 1020 * 100 / 2000, "CO": 51 * 8000 * 0.08 / 2000},
    ),
    "the fuel burned, rather than the rating": (
        """
        Source|Pollutant|Capacity (MMBtu/hr)|Hours|Fuel (MMscf)|HHV (Btu/scf)|EF (lb/MMBtu)
        H1|NOx|100|8760|100|1000|0.1
        """,
        {"NOX": 5},
    ),
    "grain loading, flow and hours": (
        """
        Source|Pollutant|Flow (dscfm)|Outlet grain loading (gr/dscf)|Hours|Control (%)
        BH1|PM10|14000|0.01|5000|99
        """,
        {"PM10": 14000 * 60 * 5000 * 0.01 / 7000 / 2000},
    ),
    "a daily rate and days": (
        """
        Source|Pollutant|Throughput|Units|Days|EF (lb/MMscf)
        B4|NOx|1.2|MMscfd|350|100
        """,
        {"NOX": 21},
    ),
    "gallons, density and a weight percent": (
        """
        Booth|Coating|Usage (gal)|Density (lb/gal)|VOC (wt %)
        PB-1|Epoxy|1200|11.2|28
        PB-1|Urethane|800|9.4|41
        """,
        {"VOC": 3.4232},
    ),
    "VOC content, which the weight percent only restates": (
        """
        Booth|Usage (gal)|Density (lb/gal)|VOC (wt %)|VOC Content (lb/gal)
        PB-1|1000|10|30|3
        """,
        {"VOC": 1.5},
    ),
    "efficiencies as fractions": (
        """
        Source|Pollutant|Throughput (tons)|EF (lb/ton)|Capture (fraction)|Control efficiency
        C1|PM10|1000|2|0.9|0.99
        """,
        {"PM10": 1 - 0.9 * 0.99},
    ),
    "an overall efficiency beside its parts": (
        """
        Source|Pollutant|Throughput (tons)|EF (lb/ton)|Capture %|Control %|Overall Control %
        C1|PM10|1000|2|90|50|45
        """,
        {"PM10": 0.55},
    ),
    "uncontrolled beside controlled": (
        """
        Source|Pollutant|Uncontrolled Emissions (tpy)|Control (%)|Controlled Emissions (tpy)
        C1|PM10|100|99|1
        C2|PM10|10|50|
        """,
        {"PM10": 6},
    ),
    "a tank's losses": (
        """
        VOC from tanks
        Tank ID|Capacity (gal)|Working Loss (lb/yr)|Standing Loss (lb/yr)
        T1|10000|1500|500
        """,
        {"VOC": 1},
    ),
    "a source and its throughput given once": (
        """
        Source|Fuel (MMscf)|Pollutant|EF (lb/MMscf)|Control (%)
        B1|420|NOx|100|50
        ||CO|84|
        B2|100|NOx|100|
        "|"|CO|84|
        """,
        {"NOX": 15.5, "CO": 520 * 84 / 2000},
    ),
    "sources as the titles of their rows": (
        """
        Source|Pollutant|tpy
        B1
        |NOx|21
        B2
        |NOx|15
        """,
        {"NOX": 36},
    ),
    "limits under the total": (
        """
        Source|NOx (tpy)|CO (tpy)
        B1|21|17
        B2|15|3
        TOTAL|36|20
        Permit Limit|95|95
        Major source threshold|100|100
        """,
        {"NOX": 36, "CO": 20},
    ),
    "a total on top, and one with no label": (
        """
        Source|NOx (tpy)
        Boilers Total|36
        B1|21
        B2|15
        |36
        """,
        {"NOX": 36},
    ),
    "totals for each pollutant": (
        """
        Source|Pollutant|tpy
        B1|NOx|21
        B1|CO|17
        B1|Total|38
        B2|NOx|15
        B2|CO|3
        Facility totals|NOx|36
        |CO|20
        """,
        {"NOX": 36, "CO": 20},
    ),
    "sources with Total in their names": (
        """
        Source|Pollutant|tpy
        B1|VOC|10
        Total Enclosure Booth|VOC|10
        Totalizer Vent|VOC|20
        TOTAL-1|VOC|1
        """,
        {"VOC": 41},
    ),
    "a source's total of HAP beside its species": (
        """
        Source|Pollutant|tpy
        T1|Toluene|1
        |Benzene|2
        |Total HAP|3
        """,
        {"VOC": 3, "HAP": 3},
    ),
    "a word that is a unit too, over a row of units": (
        """
        Source|Grain|Operating hours|PM EF|NOx
        |tons/yr|hr/yr|lb/ton|lb/hr
        D1|1000||2|
        D2||1000||4
        """,
        {"PM": 1, "NOX": 2},
    ),
    "a fuel that is a pollutant too": ("Source|Propane burned (gal)|NOx (lb/Mgal)\nB1|100000|13", {"NOX": 0.65}),
    "a short heading that could be an id's": ("Source|VOC (tpy)|HAP (tpy)\nB1|2|1", {"VOC": 2, "HAP": 1}),
    "figures that could be months": (
        "Source|NOx (tpy)|CO (tpy)\nMax Dryer|3.7758 (a)|5.2024 (a)",
        {"NOX": 3.7758, "CO": 5.2024},
    ),
    "one efficiency for every size of particulate": (
        """
        Source|Feed (tons)|PM EF (lb/ton)|PM10 EF (lb/ton)|NOx EF (lb/ton)|PM control (%)
        C1|1000|4|2|6|75
        """,
        {"PM": 0.5, "PM10": 0.25, "NOX": 3},
    ),
    "a size's own efficiency": (
        """
        Source|Pollutant|Feed (tons)|EF (lb/ton)|PM control (%)|PM10 control (%)
        C1|PM|1000|8|75|50
        C1|PM10|1000|2|75|50
        C1|PM2.5|1000|1|75|50
        """,
        {"PM": 1, "PM10": 0.5, "PM25": 0.25},
    ),
    "a row of factors under the total": (
        """
        EU|Description|NOx (tpy)
        B1|Boiler|2
        |Total|2

        |AP-42 1.4 factor (lb/MMscf)|100
        """,
        {"NOX": 2},
    ),
    "a block for one source, and a list of totals": (
        """
        EU|Pollutant|tpy
        1|NOx|3
        1|CO|1

        EU 9 - Dryer burner
        |Propane burned|200000|gal
        |Pollutant|lb/1000 gal
        |NOx|13
        |CO|7.5

        Plant totals (tons/yr)
        |NOx|4.3
        |CO|1.75
        """,
        {"NOX": 4.3, "CO": 1.75},
    ),
    "totals that do not say so": (
        "Source|NOx (tpy)\nB1|5\nB2|3\nB3|1.7\nAll sources|9.7\nPlant-wide|9.7",
        {"NOX": 9.7},
    ),
    "a part of the row above": ("Source|VOC (tpy)\nCoating|10\nof which fugitive|2\nTanks|3", {"VOC": 13}),
    "potential emissions under a title of their own": (
        "Source|NOx (tpy)\nACTUAL EMISSIONS\nB1|5\nB2|3\nPOTENTIAL EMISSIONS\nB1|50\nB2|30",
        {"NOX": 8},
    ),
    "a column for each source, and one of units": (
        "Pollutant|Units|Boiler 1|Boiler 2|Dryer|Facility\nNOx|tpy|5|3|2|10\nCO|lb/yr|2000|4000|0|6000",
        {"NOX": 10, "CO": 3},
    ),
    "a device's name over its ids": ("Baghouse|PM10 (tpy)\nBH-1|3", {"PM10": 3}),
    "thousands as zeros": ("Source|Pollutant|Production (000 tons)|EF (lb/ton)\nKiln|NOx|250|2", {"NOX": 250}),
    "a rating for each of several": (
        "Source|Qty|Rating (MMBtu/hr each)|Hours|NOx (lb/MMBtu)\nHeaters|6|2|4000|0.1",
        {"NOX": 2.4},
    ),
    "tables for parts of the year": (
        """
        January - June 2025
        Source|VOC (tons)
        B1|2
        B2|1

        July - December 2025
        Source|VOC (tons)
        B1|2
        B2|1
        """,
        {"VOC": 6},
    ),
    "notes of every kind": (
        """
        Source|Pollutant|Emissions (tpy) (a)
        B1|NOx (b)|21*

        Notes:
        (a) From AP-42|Table 1.4-1|1998
        * Estimated from fuel
        Prepared by:|the plant's engineer
        """,
        {"NOX": 21},
    ),
}


@pytest.mark.parametrize("form", [table, workbook])
@pytest.mark.parametrize("case", READ)
def test_a_layout_is_estimated_and_imported_alike(local, site, case, form):
    text, expected = READ[case]
    file = form(text.rstrip())
    assert totals(local.estimate_file(file)) == pytest.approx(expected)
    local.import_file(file, site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == pytest.approx(expected)


@pytest.mark.parametrize("case", READ)
def test_the_mapping_that_inspect_writes_changes_nothing(local, case):
    text, expected = READ[case]
    file = workbook(text.rstrip())
    answer = local.estimate_file(file, mapping=mapping(local.inspect_file(file).mapping))
    assert totals(answer) == pytest.approx(expected)
    assert "MAPPING_NOT_USED" not in codes(answer.findings)


FACTORS = "Source|Pollutant|Throughput (tons)|EF (lb/ton)"
REFUSED = {
    "an unknown efficiency": (
        f"{FACTORS}|Mist eliminator eff.\nA|PM|1000|2|90",
        "UNREAD_COLUMN",
        "Mist eliminator eff.",
    ),
    "an unknown high percent": (f"{FACTORS}|Venturi (%)\nA|PM|1000|2|95", "UNREAD_COLUMN", "Venturi (%)"),
    "a safety factor": (f"{FACTORS}|Safety factor\nA|PM|1000|2|1.2", "UNREAD_COLUMN", "Safety factor"),
    "solvent recovered": (f"{FACTORS}|Recovered (tons)\nA|VOC|1000|2|100", "UNREAD_COLUMN", "Recovered (tons)"),
    "several units and one throughput": (f"{FACTORS}|No. of units\nA|PM|1000|2|3", "UNREAD_COLUMN", "No. of units"),
    "two efficiencies": (f"{FACTORS}|Cyclone %|Baghouse %\nA|PM|1000|2|50|99", "DUPLICATE_COLUMN", "Baghouse %"),
    "an efficiency among words": (f"{FACTORS}|Controls\nA|PM|1000|2|Baghouse (99%)", "UNREAD_COLUMN", "Controls"),
    "a share removed or left": (f"{FACTORS}|Control factor\nA|PM|1000|2|0.01", "UNREAD_COLUMN", "Control factor"),
    "hours and no fuel": (f"{FACTORS}|Hours\nA|PM||2|8000", "MISSING_INPUT", "throughput"),
    "a pollutant with no unit": ("Source|NOx (tpy)|CO\nA|1|2", "UNREAD_COLUMN", "CO"),
    "other emissions": ("Source|VOC (tpy)|Blowdown VOC (tpy)\nA|1|2", "UNREAD_COLUMN", "Blowdown VOC (tpy)"),
    "tons that are not the pounds": ("Source|VOC (tpy)|VOC (lb)\nA|1|9000", "DUPLICATE_COLUMN", "VOC (lb)"),
    "thousands in words": ("Source|Pollutant|Usage (gal x 1000)|EF (lb/gal)\nA|VOC|5|2", "MISSING_INPUT", "throughput"),
    "a monthly mean": (
        "Source|Pollutant|Avg monthly usage (gal)|EF (lb/gal)\nA|VOC|5|2",
        "MISSING_INPUT",
        "throughput",
    ),
    "metric or short": ("Source|NOx (tpy)|CO2 (MT)\nA|1|2", "UNREAD_COLUMN", "CO2 (MT)"),
    "two units for one figure": (f"{FACTORS}|EF Units\nA|PM|1000|2|kg/ton", "BAD_UNITS", "EF (lb/ton)"),
    "a blank month": (f"Source|Pollutant|Units|{MONTHS}\nA|VOC|tons|{'1|' * 11}", "INCOMPLETE_YEAR", "Jan"),
    "half a year": ("Source|Pollutant|Units|Jan|Feb|Mar|Total\nA|VOC|tons|1|1|1|3", "INCOMPLETE_YEAR", "Jan"),
    "actual feet for dry standard": (
        "Source|Pollutant|Flow (acfm)|gr/dscf|Hours\nA|PM|9000|0.01|100",
        "BAD_UNITS",
        "Hours",
    ),
    "components with no hours": (
        "Source|Pollutant|Count|EF (lb/hr/component)\nA|VOC|90|0.01",
        "MISSING_INPUT",
        "throughput",
    ),
    "a wrong total with no label": ("Source|NOx (tpy)\nA|1\nB|2\n|9", "MISSING_KEY", "Source"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_could_be_misread_is_refused_at_its_column(local, case):
    text, code, column = REFUSED[case]
    assert [(error.code, error.location.column) for error in refusal(local.estimate_file, table(text))] == [
        (code, column)
    ]


WARNED = {
    "a column that changes nothing": (f"{FACTORS}|Moisture (%)|Belt no.\nA|PM|1000|2|60|4", "IGNORED_COLUMN", 1),
    "an efficiency beside reported tons": (f"{FACTORS}|Venturi (%)|tpy\nA|PM|1000|2|0.1|1", "IGNORED_COLUMN", 1),
    "figures with no heading": (f"{FACTORS}||Notes\nA|PM|1000|2|7|", "IGNORED_COLUMN", 1),
    "a total that is out of date": ("Source|PM (tpy)\nA|1\nB|2\nTotal|9", "TOTAL_DIFFERS", 3),
    "a total of calculated rows": (f"{FACTORS}|tpy\nA|PM|1000|2|\nTotal|PM|||3", "TOTAL_DIFFERS", 1),
    "a name that may be a total": ("Source|PM (tpy)\nA|1\nB|2\nKilns Total|9", "MAY_BE_A_TOTAL", 12),
    "a row under the total": ("Source|PM (tpy)\nA|1\nB|2\nTotal|3\nAs filed|4", "ROWS_UNDER_TOTAL", 7),
    "a rate that may be after control": ("Source|PM (lb/hr)|Hours|Control %\nA|2|2000|50", "ASSUMED", 1),
    "one efficiency for several pollutants": (
        "Source|Feed (tons)|PM (lb/ton)|NOx (lb/ton)|Control %\nA|1000|4|4|50",
        "ASSUMED",
        1,
    ),
    "a class's efficiency": ("Source|Feed (tons)|PM (lb/ton)|PM10 (lb/ton)|PM control %\nA|1000|4|4|50", "ASSUMED", 1),
    "a subtotal with a name": ("Source|PM (tpy)\nCrusher|2\nScreen|3\nQuarry|5\nKiln|9", "MAY_BE_A_TOTAL", 19),
    "a note with another unit": ("Source|PM (tpy)\nA*|3\n* This source is in lb/yr", "NOTE_NOT_APPLIED", 3),
    "a comment with another unit": ("Source|PM (tpy)|Comment\nA|3|in pounds", "NOTE_NOT_APPLIED", 3),
    "a title with a multiple": (f"Production in thousands of tons\n{FACTORS}\nA|PM|1000|2", "NOTE_NOT_APPLIED", 1),
    "a note with an efficiency": (f"{FACTORS}\nA|PM|1000|2\nNote: A has a 99% baghouse", "NOTE_NOT_APPLIED", 1),
    "a source that is proposed": ("Source|PM (tpy)|Status\nA|3|Proposed", "NOTE_NOT_APPLIED", 3),
    "days for an hourly rate": ("Source|PM (lb/hr)|Days\nA|10|100", "ASSUMED", 12),
}


@pytest.mark.parametrize("case", WARNED)
def test_what_is_in_doubt_is_said(local, case):
    text, code, pm_tons = WARNED[case]
    answer = local.estimate_file(table(text))
    assert code in codes(answer.findings, "warning")
    assert totals(answer)["PM"] == pytest.approx(pm_tons)


@pytest.mark.parametrize(("heading", "pm_tons"), [("PM", 0.006), ("PM (tpy)", None)])
def test_a_unit_in_a_cells_format_counts_as_if_typed(local, heading, pm_tons):
    def show_pounds(book, sheet):
        sheet.write(1, 1, 12, book.add_format({"num_format": '#,##0" lb"'}))

    file = workbook(f"Source|{heading}\nA|12", show_pounds)
    if pm_tons:
        assert totals(local.estimate_file(file)) == {"PM": pm_tons}
    else:
        assert codes(refusal(local.estimate_file, file)) == ["BAD_UNITS"]


def test_a_total_may_be_in_a_unit_of_its_own(local):
    answer = local.estimate_file(table("Source|NOx (lb)\nA|3000\nB|1000\nTotal (lbs)|4000\nTotal (tons)|2"))
    assert (totals(answer), codes(answer.findings, "warning")) == ({"NOX": 2}, [])


YEARS = "Source|Pollutant|EF (lb/ton)|2024 Throughput (tons)|2025 Throughput (tons)\nA|PM|2|1000|3000"


def test_a_column_for_each_year_goes_to_each_years_inventory(local, site):
    local.import_file(table(YEARS), site=site)
    assert [tons(local.inventory(site, year)) for year in (2024, 2025)] == [{"PM": 1}, {"PM": 3}]


@pytest.mark.parametrize("text", [YEARS, "Year|Source|PM (tpy)\n2024|A|1\n2025|A|3"])
def test_a_year_is_picked_and_never_made_of_another(local, text):
    assert totals(local.estimate_file(table(text), year=2025)) == {"PM": 3}
    assert refusal(local.estimate_file, table(text), year=2026)
