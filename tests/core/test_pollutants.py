"""The catalog against the agencies' tables, and names as they are typed."""

import csv

import pytest

from airledger import errors, types
from airledger_core import pollutants
from support.helpers import csv_file, tons

CATALOG = pollutants.standard()


@pytest.mark.parametrize(
    ("pollutant", "spellings"),
    [
        ("NOX", ["NOx", "nox", "NOₓ", "Nitrogen Oxides", "70400"]),
        ("SO2", ["SOx", "SO₂", "sulfur dioxide", "7446-09-5"]),
        ("PM10", ["PM-10", "pm 10", "PM10-PRI", "PM₁₀"]),
        ("PM25", ["PM2.5", "PM-2.5", "PM2,5", "39999"]),
        ("BENZENE", ["71-43-2", "000071-43-2", "71432", "52420", "TCEQ:52420", " benzene "]),
        ("PB", ["Pb", "lead", "7439921", "14310", "24310"]),
    ],
)
def test_spellings(local, pollutant, spellings):
    assert {local.pollutants(spelling)[0].pollutant_id for spelling in spellings} == {pollutant}


def test_no_two_built_in_pollutants_share_a_spelling():
    for item in pollutants.built_in():
        for spelling in (item.display_name, *item.aliases):
            assert pollutants.standard().find(spelling).pollutant.pollutant_id == item.pollutant_id


@pytest.fixture(scope="module")
def table(shared_data):
    def read(path):
        with (shared_data / path).open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return read


def test_every_current_hap_code_is_a_hap_by_code_and_by_name(table):
    rows = table("reference/2025/pollutant.csv")
    current = [row for row in rows if row["pollutant_type"] == "HAP" and not row["last_inventory_year"]]
    assert len(current) == 443
    for row in current:
        found = CATALOG.find(f"EPA:{row['pollutant_code']}").pollutant
        assert found.hap, row
        assert CATALOG.find(row["pollutant_name"]).pollutant == found, row
    others = (row for row in rows if row["pollutant_type"] in ("OTH", "CAP", "GHG", "PFAS"))
    haps = {row["pollutant_name"] for row in others if CATALOG.find(f"EPA:{row['pollutant_code']}").pollutant.hap}
    assert haps == {"Lead", "1-Bromopropane"}


def test_every_code_of_the_2020_inventory_is_known(table):
    rows = table("nei/nei_2020_national_totals.csv")
    assert len(rows) == 316
    assert [row for row in rows if not CATALOG.find(f"EPA:{row['FlowID']}").known] == []


def test_each_of_epas_groups_holds_its_members(table):
    groups = {row["id"]: row["pollutant_code"] for row in table("reference/2025/pollutant_group.csv")}
    for row in table("reference/2025/pollutant_pollutant_group.csv"):
        member, group = (
            CATALOG.find(f"EPA:{code}") for code in (row["pollutant_code"], groups[row["pollutant_group_id"]])
        )
        assert member == group or group.pollutant.pollutant_id in CATALOG.totals_holding(member.pollutant), row


def test_the_catalog_agrees_with_texas(table):
    texas = {row["code"]: row for row in table("texas/contaminant_codes.csv")}
    coded = [item for item in pollutants.built_in() if item.tceq_code in texas]
    assert len(coded) > 500
    for item in coded:
        row = texas[item.tceq_code]
        assert (item.category == "VOC") == (row["is_voc"] == "Y"), item.pollutant_id
        assert item.hap == (row["is_hap"] == "Y") or item.pollutant_id == "ANILINE", item.pollutant_id
        assert not (row["cas_digits"] and item.cas_number) or row["cas_digits"] == item.cas_number.replace("-", "")
        assert not item.category_judged


def test_the_table_is_consistent():
    ids = {item.pollutant_id for item in pollutants.built_in()}
    for item in pollutants.built_in():
        assert pollutants.cas_number(item.cas_number) == item.cas_number
        assert {item.hap_group, item.part_of} <= ids | {""}
        assert not item.hap_group or item.hap or item.hap_last_year


@pytest.mark.parametrize(
    ("pollutant", "names"),
    [
        ("BUTANE", ["Butane, N-", "BUTANE (N-)", "butane-n"]),
        ("ISOBUTANE", ["Butane, iso-", "Butane (i)"]),
        ("1-2-4-TRIMETHYLBENZENE", ["Benzene, 1,2,4-trimethyl-", "Trimethylbenzene, 1,2,4-"]),
        ("CIS-2-BUTENE", ["Butene, cis-2-"]),
        ("O-XYLENE", ["Xylene (o)", "Xylene, o-"]),
        ("XYLENES", ["Xylene (mixed isomers)", "Xylenes (isomers and mixture)", "Xylenes, total", "Xylenes [2]"]),
        ("M-P-XYLENE", ["Xylene (m,p)", "Xylenes (m+p)", "Xylene (p- and m-)"]),
        ("PM10", ["Particulate (PM10)", "Particulate matter (PM10)"]),
        ("CHROMIUM-VI", ["Chromium, hexavalent", "Chromium (hexavalent)"]),
        ("TOLUENE", ["Toluene (methylbenzene)", "Toluene (HAP)", "Thinner (CAS No. 108-88-3)", "Toluene\u00b9"]),
        ("NOX", ["NOx (a)", "NOx*", "NOx/NO2", "Nitrogen oxides, as NO2", "Oxides of Nitrogen (NOx) (b)"]),
        ("LEAD-COMPOUNDS", ["Lead and compounds (as Pb)"]),
        ("PM-IN-ALL-SIZES", ["PM, PM10, PM2.5", "PM/PM10/2.5 (a)", "TSP = PM10 = PM2.5"]),
    ],
)
def test_names_as_they_are_typed(pollutant, names):
    assert [CATALOG.find(name).pollutant.pollutant_id for name in names] == [pollutant] * len(names)


@pytest.mark.parametrize("name", ["Benzene (toluene)", "Toluene/xylene", "Toluene (71-43-2)", "VOC (HAP)", "PM (PM10)"])
def test_a_name_for_two_substances_is_refused(name):
    assert CATALOG.problem(name).code == "AMBIGUOUS_POLLUTANT"


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("Hexane (mixed isomers)", "If it is just Hexane"),
        ("VOC (non-HAP)", "If it is just VOC"),
        ("Paint solvent (VOC)", "Correct the spelling"),
        ("THC", "methane or ethane"),
        ("Toluenne", "Did you mean Toluene?"),
        ("PM1.0", "Correct the spelling"),
        ("Toluene (o)", "If it is just Toluene"),
        ("SO5", "Correct the spelling"),
        ("1,4-Butadiene", "Correct the spelling"),
    ],
)
def test_a_name_that_is_only_near_is_not_taken(name, hint):
    problem = CATALOG.problem(name)
    assert problem.code == "UNKNOWN_POLLUTANT"
    assert hint in problem.fix
    assert problem.fix.startswith("Correct") == (hint == "Correct the spelling")


@pytest.mark.parametrize(
    ("name", "last_out", "first_in"),
    [("1-bromopropane", 2021, 2022), ("MEK", 2006, 2005), ("2-butoxyethanol", 2005, 2004), ("caprolactam", 1997, 1996)],
)
def test_the_hap_list_goes_by_year(local, name, last_out, first_in):
    def hap(year, *settings):
        records = [types.Inventory(year=year), types.Emission(pollutant_id=name, reported_tons=3), *settings]
        return tons(local.unstored(records)).get("HAP")

    assert (hap(last_out), hap(first_in)) == (None, 3)
    assert hap(last_out, types.Contaminant(pollutant_id=name, hap=True)) == 3


def test_a_ledgers_own_record_of_an_added_pollutant_stands(local):
    own = types.Pollutant(pollutant_id="BCA", cas_number="124-17-4", category="VOC", hap=True)
    emissions = [types.Emission(pollutant_id=name, reported_tons=6) for name in ("124-17-4", "2-ethoxyethanol")]
    inventory = local.unstored([own, *emissions])
    assert tons(inventory, "pollutant") == {"BCA": 6, "2-ETHOXYETHANOL": 6}
    assert {row.key: row.status for row in inventory.potential_to_emit().rows}["GLYCOL-ETHERS"] == "major"


def test_a_fuel_is_a_pollutant_only_in_the_pollutant_column(local):
    table = csv_file("source,fuel,pollutant,tons", "T1,Gasoline,Gasoline,2", "E1,Diesel,NOx,3")
    assert [line.pollutant for line in local.estimate_file(table).lines] == ["GASOLINE-VAPOR", "NOX"]


def test_every_hap_is_read_in_a_heading(local, table):
    rows = table("reference/2025/pollutant.csv")
    current = [row for row in rows if row["pollutant_type"] == "HAP" and not row["last_inventory_year"]]
    names = [*(row["pollutant_name"].strip() for row in current[::3]), "As", "Xylene (o)", "Xylene (m,p)", "Cr (VI)"]
    names = list({CATALOG.find(name).pollutant.pollutant_id: name for name in names}.items())
    for start in range(0, len(names), 60):
        some = dict(names[start : start + 60])
        heading = ",".join(f'"{name} (tpy)"' for name in some.values())
        lines = local.estimate_file(csv_file(f"Source,{heading}", "F1" + ",1" * len(some))).lines
        assert [line.pollutant for line in lines] == list(some)


@pytest.mark.parametrize("heading", ["CH4 (tons CO2e)", "N2O as CO2e (tpy)", "CH4 (as CO2e) (tpy)"])
def test_a_gas_headed_as_co2e_is_not_taken_for_its_mass(local, heading):
    try:
        result = local.estimate_file(csv_file(f"Source,CO2 (tpy),{heading}", "F1,1000,28"))
    except errors.InvalidInputError as refusal:
        assert heading in str(refusal)
    else:
        assert [line.pollutant for line in result.lines] == ["CO2"]
        assert any(heading in finding.message for finding in result.findings)


def test_an_unspeciated_figure_is_added_to_the_species(local, site):
    table = csv_file("source,pollutant,tons", "A,Unspeciated VOC,5", "A,Propane,3", "B,Butanes,5", "B,n-Butane,3")
    local.import_file(table, site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == {"VOC": 13}
