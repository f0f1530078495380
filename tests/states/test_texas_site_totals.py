"""TCEQ's published totals, against plain sums of the file's own columns."""

from collections import defaultdict

import pytest

import airledger
from support.helpers import codes, csv_file, tons

NAMED = {"70400": "NOX", "70401": "NOX", "70402": "NOX", "90300": "CO", "70510": "SO2", "70050": "NH3", "39999": "PM25"}
NAMED |= {"90100": "CO2", "60000": "CH4", "70403": "N2O"}
HEAD = "Year,TCEQ Air Account Number,TCEQ Contaminant Code,TCEQ Contaminant Name,Annual Emissions (tpy),is_hap,is_voc"


def category(row):
    return NAMED.get(row[9]) or {"1": "PM", "2": "PM10"}.get(row[9][0]) or ("VOC" if row[17] == "Y" else None)


def plain_sums(rows, amount):
    sums, species = defaultdict(float), defaultdict(float)
    for row in rows:
        sums[category(row)] += amount(row)
        if row[16] == "Y":
            twin = "1" + row[9][1:] if row[9][0] == "2" else row[9]
            species[twin] = max(species[twin], amount(row))
    sums["HAP"] = sum(species.values())
    sums["PB"] = sum(species.get(code, 0) for code in ("14310", "14315", "14319"))
    del sums[None if None in sums else "PB"]
    return sums


def test_every_row_is_imported(stars):
    ledger, result, _ = stars
    assert (len(result.inventories), sum(item.emission_count for item in result.inventories)) == (319, 17_123)
    (inventory,) = (item for item in ledger.inventories("HF0003V") if item.year == 2019)
    assert inventory.account.coordinates.longitude_deg == -94.16661666
    assert inventory.account.site_name == "SILSBEE COMPRESSOR STATION"
    assert ledger.pollutants("TCEQ:56730", site="HF0003V")[0].display_name == "N-HEXANE"


def test_totals_and_fees_of_every_site_year_match_plain_sums(stars):
    ledger, _, rows_of = stars
    for (site, year), rows in rows_of.items():
        inventory = ledger.inventory(site, year)
        found = tons(inventory)
        for key, expected in plain_sums(rows, lambda row: float(row[12])).items():
            assert found.get(key, 0) == pytest.approx(expected, abs=1e-7), (site, year, key)

        def whole(row):
            return float(row[12]) + float(row[14]) + float(row[15])

        sums = plain_sums(rows, whole)
        due = [*(sums[key] for key in ("VOC", "NOX", "SO2", "CO")), max(sums["PM"], sums["PM10"], sums["PM25"])]
        due += [whole(row) for row in rows if row[16] == "Y" and category(row) is None]
        fee = inventory.fee("TX", rate=1)
        assert fee.chargeable_tons == pytest.approx(sum(min(part, 4000) for part in due), abs=1e-7), (site, year)
        assert not {"CO2", "CH4", "N2O"} & {line.pollutant for line in fee.lines}


def test_the_largest_so2_is_capped_and_its_daily_rate_is_flagged(stars):
    inventory = stars[0].inventory("JE0040F", 2022)
    (so2,) = (line for line in inventory.fee("TX", rate=28.63).lines if line.pollutant == "SO2")
    assert (so2.tons > 10_658, so2.chargeable_tons, so2.capped) == (True, 4000, True)
    findings = inventory.check("TX").findings
    assert any(f.resource.endswith("SO2") and "1,557,77" in f.message for f in findings)
    assert [code for code in codes(findings) if code.startswith("TX_") and code != "TX_PM_BALANCE"] == ["TX_SITE_LEVEL"]


def test_site_totals_go_back_under_their_own_codes(stars):
    ledger, _, rows_of = stars
    key = max(rows_of, key=lambda key: len(rows_of[key]))
    rows = ledger.inventory(*key).itemise().emissions
    assert {row.code: row.tons for row in rows} == {row[9]: float(row[12]) for row in rows_of[key]}


def test_only_the_sites_in_the_file_follow_its_flags(stars):
    ledger, result, rows_of = stars
    site = next(site for (site, _), rows in rows_of.items() if any(row[9] == "52220" for row in rows))
    assert codes(result.findings) == ["FLAGS_DIFFER"] * 2  # and 1-bromopropane, which it flags before 2022
    assert not ledger.pollutants("aniline", site=site)[0].hap
    assert ledger.pollutants("aniline", site="HF0003V")[0].hap


def test_the_code_table_agrees_with_the_totals(stars, shared_data):
    assert not stars[0].import_file(shared_data / "texas/contaminant_codes.csv").change.counts


def test_a_code_table_classifies_codes_that_are_already_stored(empty_ledger):
    empty_ledger.import_file(
        csv_file("site,year,source,pollutant,tons", "A,2025,B1,TCEQ:59991,2", "A,2025,B1,TCEQ:29991,1")
    )
    table = ("code,name,is_hap,is_voc", "59991.0,INVENTED,Y,Y", "19991,DUST,N,N", "29991,PM10 DUST,Y,N")
    assert codes(empty_ledger.import_file(csv_file(*table)).findings) == ["TWIN_FLAGS_DIFFER"]
    assert tons(empty_ledger.inventory("A", 2025)) == {"VOC": 2, "PM10": 1, "HAP": 3}


def test_bad_rows_are_all_reported(local, site):
    rows = ("2022,{},704,NOX,1,N,", "2022,{},90300,CO,,N,", "22,{},70510,SO2,1,N,", "2022,{},70050,NH3,-1,N,")
    with pytest.raises(airledger.errors.InvalidInputError) as failure:
        local.import_file(csv_file(HEAD, *(row.format(site) for row in rows[:3])))
    assert [(f.code, f.location.row) for f in failure.value.findings] == [
        ("BAD_CODE", 2),
        ("MISSING_VALUE", 3),
        ("BAD_YEAR", 4),
    ]
    with pytest.raises(airledger.errors.InvalidInputError, match="row 2, column Annual"):
        local.import_file(csv_file(HEAD, rows[3].format(site)))


def test_totals_are_not_added_to_emissions_by_source(local, site, downloaded):
    with pytest.raises(airledger.errors.InvalidInputError, match="count twice"):
        local.import_file(csv_file(HEAD, f"2025,{site},70400,NOX,20,N,"))
    assert tons(downloaded)["NOX"] == 20
