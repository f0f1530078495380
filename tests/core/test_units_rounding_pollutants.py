"""The unit table, the rounding rule and the pollutant catalog, against outside sources."""

import csv

import pint
import pytest

from airledger_core import pollutants, rounding, units

REGISTRY = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("base", "pairs"),
    [
        (
            "lb",
            "ton=short_ton oz=ounce gr=grain kg=kg Mg=metric_ton tonne=metric_ton g=g",
        ),
        ("lb", "mg=mg ug=ug ng=ng KTONNE=1e6*kg Mlb=1000*lb"),
        (
            "Btu",
            "therm=1e5*Btu_it J=J kJ=kJ MJ=MJ GJ=GJ hp-hr=hp*hr kWh=kWh MW-HR=MWh MMBtu=1e6*Btu_it E5HP-HR=1e5*hp*hr",
        ),
        (
            "gal",
            "bbl=oil_barrel L=liter m3=m**3 KL=kiloliter ft3=ft**3 yd3=yd**3 bdft=board_foot",
        ),
        ("gal", "Mgal=1000*gal E6FT3=1e6*ft**3"),
        ("ft", "mile=mile m=meter km=km"),
        ("ft2", "acre=43560*ft**2 m2=m**2 HECTR=hectare km2=km**2 yd2=yd**2 mile2=mile**2"),
        ("hr", "sec=second min=minute day=day yr=common_year"),
    ],
)
def test_units_agree_with_pint(base, pairs):
    target = {"Btu": "Btu_it", "ft2": "ft**2"}.get(base, base)
    for ours, theirs in (pair.split("=") for pair in pairs.split()):
        assert units.convert(1, ours, base) == pytest.approx(REGISTRY(theirs).to(target).magnitude, rel=1e-9), ours


def test_every_unit_of_epas_factors_is_known(shared_data):
    with (shared_data / "reference/webfire_factors_caers2021.csv").open(encoding="utf-8") as file:
        spellings = {f"{row['numerator_uom_code']}/{row['denominator_uom_code']}" for row in csv.DictReader(file)}
    assert len(spellings) > 50
    assert {units.parse_ratio(spelling)[0].dimension for spelling in spellings} == {"mass"}


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        (1.365, 2, "1.37"),
        (13.65 * (1 - 0.9), 2, "1.37"),
        (2.5, 0, "3"),
        (1.3649, 2, "1.36"),
        (1234567.005, 2, "1,234,567.01"),
        (0, 2, "0.00"),
        (0.000012, 2, "1.2E-5"),
    ],
)
def test_halves_round_up_and_a_tiny_value_is_not_zero(value, places, text):
    assert rounding.fixed(value, places) == text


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


def test_the_catalog_agrees_with_the_agencies_tables(shared_data):
    def table(path, key):
        with (shared_data / path).open(encoding="utf-8") as file:
            return {row[key]: row for row in csv.DictReader(file)}

    texas, epa = (
        table("texas/contaminant_codes.csv", "code"),
        table("reference/pollutants_cas_type_2021.csv", "pollutant_code"),
    )
    for item in pollutants.built_in():
        assert pollutants.cas_number(item.cas_number) == item.cas_number
        if row := texas.get(item.tceq_code):
            assert (item.category == "VOC") == (row["is_voc"] == "Y"), item.pollutant_id
            assert not (row["cas_digits"] and item.cas_number) or row["cas_digits"] == item.cas_number.replace("-", "")
        # EPA's 2021 table predates the listing of 1-bromopropane, and still has two that were delisted.
        if item.epa_code in epa and item.pollutant_id not in (
            "PB",
            "1-BROMOPROPANE",
            "METHYL-ETHYL-KETONE",
            "2-BUTOXYETHANOL",
        ):
            assert item.hap == (epa[item.epa_code]["pollutant_type"] == "HAP"), item.pollutant_id
