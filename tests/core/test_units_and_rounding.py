"""The unit table and the rounding rule, against outside sources."""

import csv

import pint
import pytest

from airledger_core import rounding, units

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
