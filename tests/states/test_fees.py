"""Fees, against hand arithmetic."""

import io
from pathlib import Path

import openpyxl
import pytest

from airledger import types
from airledger.errors import InvalidInputError
from airledger_calculation.fees import rules
from support.helpers import codes, pdf_pages


def plant(ledger, year=2022, **tons):
    """One source's inclusive figures. A dict gives further fields."""
    fields = {key: value if isinstance(value, dict) else {"reported_tons": value} for key, value in tons.items()}
    emissions = [types.Emission(source_id="B1", pollutant_id=key, **given) for key, given in fields.items()]
    return ledger.unstored([types.Inventory(year=year), types.Source(source_id="B1"), *emissions])


def charged(fee):
    return {line.pollutant: pytest.approx(line.chargeable_tons) for line in fee.lines}


@pytest.mark.parametrize(("tons", "usd"), [(61_206, 1_752_327.78), (46_580, 1_333_585.40), (0.2, 28.63), (1.5, 42.95)])
def test_published_tonnages_the_minimum_and_half_cents(ledger, tons, usd):
    assert ledger.price_fee("TX", tons, rate=28.63).total_usd == usd


@pytest.mark.parametrize(
    ("state", "year", "terms", "rate"),
    [
        ("TX", 2000, {}, 26),
        ("TX", 2001, {}, 28.63),
        ("TX", 2001, {"co_fraction": 0.217}, 28.63),
        ("TX", 2010, {}, 45.52),
        ("TX", 2022, {"base_rate_usd_per_ton": 25}, 61.68),
        ("TX", 2030, {"base_rate_usd_per_ton": 30, "cpi": 244.3}, 60),
        ("TX", None, {"fiscal_year": 1994}, 25),
        *(
            ("MO", year, {}, rate)
            for year, rate in {2014: 40, 2015: 48, 2020: 48, 2021: 53, 2022: 55, 2024: 55}.items()
        ),
    ],
)
def test_rates_by_year(local, state, year, terms, rate):
    assert local.price_fee(state, 10, year=year, **terms).rate_usd_per_ton == rate


@pytest.mark.parametrize(("state", "year"), [("TX", 2002), ("TX", 2022), ("MO", 2011), ("MO", 2025), ("PA", 2022)])
def test_an_unknown_rate_is_asked_for(local, state, year):
    with pytest.raises(InvalidInputError, match="--rate"):
        plant(local, year, NOX=1).fee(state)


@pytest.mark.parametrize(
    ("state", "terms"),
    [("NY", {}), ("TX", {"rate": -1}), ("TX", {"rate": float("nan")}), ("TX", {"cpi": 3}), ("PA", {"base_fee_usd": 3})],
)
def test_bad_terms_are_refused(local, state, terms):
    with pytest.raises(InvalidInputError):
        plant(local, NOX=1).fee(state, **{"rate": 50} | terms)


def test_only_the_larger_texas_fee_is_due_and_missouri_adds_its_base(local):
    assert [local.price_fee("TX", 10, rate=50, inspection_fee_usd=fee).total_usd for fee in (400, 840)] == [500, 840]
    assert local.price_fee("MO", 10, year=2025, rate=50, base_fee_usd=100).total_usd == 600
    assert codes(local.price_fee("MO", 10, year=2025, rate=50).findings) == ["BASE_FEE_MISSING"]


def test_what_each_state_charges(ledger):
    nox = {"reported_tons": 10, "event_tons": 1, "smss_tons": 2}
    inventory = plant(
        ledger, NOX=nox, CO=7, VOC=5, BENZENE=2, HCL=3, PM=9, PM10=6, PM25=4, PB=0.5, NICKEL=0.1, NH3=8, CO2=1e6
    )
    assert charged(inventory.fee("TX", rate=1)) == {"NOX": 13, "CO": 7, "VOC": 5, "PM": 9, "HCL": 3}
    for state in ("MO", "PA"):
        fee = inventory.fee(state, rate=2)
        assert charged(fee) == {"NOX": 10, "VOC": 5, "PM10": 6, "PB": 0.5, "HCL": 3}
        assert fee.total_usd == 49
        assert "FEE_EVENTS_LEFT_OUT" in codes(fee.findings)
        assert {"CO": 7, "CO2": 1e6, "BENZENE": 2, "NOX": 3}.items() <= {
            e.pollutant: e.tons for e in fee.exclusions
        }.items()


def test_particulate_species_are_charged_once(local):
    inventory = plant(local, **{"TCEQ:10000": 5, "TCEQ:20000": 3, "TCEQ:14390": 2, "TCEQ:24390": 1.5})
    assert charged(inventory.fee("TX", rate=1)) == {"PM": 7}
    assert charged(inventory.fee("MO")) == {"PM10": 4.5, "NICKEL": 0.5}
    assert charged(plant(local, PM10=4, PM25=3).fee("TX", rate=1)) == {"PM": 4}
    assert charged(plant(local, NICKEL=2).fee("TX", rate=1)) == {"PM": 2}


def test_a_hap_total_is_charged_only_for_what_is_not_named(local):
    fee = plant(local, VOC=10, HAP=4, BENZENE=2, HCL=1.5).fee("PA", rate=1)
    assert charged(fee) == {"VOC": 10, "HCL": 1.5, "HAP": 0.5}
    assert codes(fee.findings) == ["FEE_HAP_UNSPECIATED"]


def test_species_that_their_total_cannot_hold_are_not_left_out_quietly(local):
    for benzene, expected in ((2, []), (6, ["FEE_SPECIES_ABOVE_TOTAL"])):
        assert codes(plant(local, VOC=5, BENZENE=benzene).fee("TX", rate=1).findings) == expected
    (finding,) = plant(local, VOC=5, BENZENE={"reported_tons": 2, "event_tons": 0.5}).fee("TX", rate=1).findings
    assert "0.5 more event and maintenance tons" in finding.message


def test_missouri_caps_the_sum_too(local):
    fee = plant(local, NOX=5000, SO2=9000, VOC=3000, PM10=2000).fee("MO")
    assert charged(fee) == {"NOX": 4000, "SO2": 4000, "VOC": 3000, "PM10": 2000}
    assert (fee.chargeable_tons, fee.total_usd) == (12_000, 660_000)


def test_unknown_tons_stop_a_fee_only_if_they_are_chargeable(local):
    assert plant(local, NOX=2, CO={}).fee("PA", rate=1).total_usd == 2
    for unknown in ("CO", "PM10", "HCL"):
        with pytest.raises(InvalidInputError, match="unknown"):
            plant(local, NOX=2, PM=1, **{unknown: {}}).fee("TX", rate=1)


def test_an_allowable_on_itemised_voc_covers_its_species(local):
    limits = {"TCEQ:50001": {"reported_tons": 3, "allowable_tons": 10}, "TCEQ:52420": 2}
    inventory = plant(local, NOX={"reported_tons": 9, "allowable_tons": 8}, **limits)
    assert charged(inventory.fee("TX", rate=1)) == {"NOX": 9, "VOC": 5}
    assert charged(inventory.fee("TX", rate=1, use_allowable=True)) == {"NOX": 9, "VOC": 10}


def test_added_pollutants_are_kept_for_later_years_only(ledger, site):
    years = {year: ledger.inventory(site, year) for year in (2023, 2024, 2025)}
    for inventory in years.values():
        inventory.write(types.Emission(pollutant_id=key, reported_tons=2) for key in ("NOX", "NH3", "CO2"))
    fee = years[2024].fee("TX", rate=1, regulated=["ammonia", "CO2"])
    assert codes(fee.findings) == ["FEE_ADDITION_IGNORED"]
    years[2024].keep_fee_setting(fee.setting)
    assert [inventory.fee("tx", rate=1).total_usd for inventory in years.values()] == [2, 4, 4]
    assert years[2025].fee("PA", rate=1).total_usd == 2


def test_an_accounts_rate_holds_for_its_own_year_only(local, site, downloaded):
    terms = {"fee_rate_usd_per_ton": 60, "inspection_fee_usd": 3000}
    downloaded.write([types.Inventory(year=2025, kind="active", account=terms)], mode="merge")
    fee = downloaded.fee("TX")
    assert (fee.emissions_fee_usd, fee.total_usd) == (2709, 3000)
    downloaded.copy_to(2026)
    with pytest.raises(InvalidInputError, match="--rate"):
        local.inventory(site, 2026).fee("TX")
    assert local.inventory(site, 2026).fee("TX", rate=1).inspection_fee_usd is None


def test_the_reports_show_caps_exclusions_and_assumptions(local):
    inventory = plant(local, SO2=5000, CO2=7)
    for name in ("fee-summary", "fee-backup"):
        text = " ".join(pdf_pages(inventory.report(name, state="TX", rate=28.63).render().data))
        for expected in ("$114,520.00", "1,000.0000", "Greenhouse gases are never charged", "Unconfirmed"):
            assert expected in text


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"MO"', '"TX"', "file's name"),
        ('["SO2"]', '["SOX"]', "may name"),
        ('PB = ["PB"]', 'PM25 = ["PM25"]', "one line"),
        ("last_year = 2020", "last_year = 2021", "two rates"),
    ],
)
def test_a_faulty_fee_file_is_refused(tmp_path, old, new, words):
    (tmp_path / "mo.toml").write_text((Path(rules.__file__).parent / "data/mo.toml").read_text().replace(old, new))
    with pytest.raises(ValueError, match=words):
        rules.read(tmp_path / "mo.toml")


def test_the_command(cli, extract, tmp_path):
    (tmp_path / "extract.txt").write_text(extract)
    cli("import", "extract.txt", "--year", 2025)
    fee = cli("fee", "ZZ0001A", 2025, "--state", "TX", "--rate", 60, "--json").json
    lines = {line["pollutant"]: line["chargeable_tons"] for line in fee["lines"]}
    assert lines == pytest.approx({"NOX": 20, "CO": 16.8, "VOC": 6.35, "PM": 1.5, "METHYLENE-CHLORIDE": 0.5})
    assert fee["total_usd"] == 2709


@pytest.mark.parametrize(("size", "lead"), [("pm10", {}), ("pm25", {}), ("pm", {"PB": 1})])
def test_lead_that_is_listed_within_a_pm10_total_is_paid_once(local, size, lead):
    fee = plant(local, PM10=10, PB={"reported_tons": 1, "size": size}).fee("MO")
    assert charged(fee) == {"PM10": 10, **lead}


def test_what_a_fee_leaves_out_reaches_a_spreadsheet_with_its_reason(local):
    data = plant(local, SO2=5, CO2=7).report("fee-summary", state="TX", rate=1).render("xlsx").data
    rows = list(openpyxl.load_workbook(io.BytesIO(data))["Left out"].values)
    assert rows[1] == ("Greenhouse gases are never charged.", "Carbon dioxide", 7)
