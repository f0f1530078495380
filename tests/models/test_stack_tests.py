"""Stack tests, monitors and fuel sulfur, against hand arithmetic."""

import pytest

from airledger import errors
from airledger import types as t
from support.helpers import csv_file, tons
from support.models import pounds, refused_fields, run

BY_FLOW = "source,pollutant,ppm,basis,gr/dscf,MW,dscfm,acfm,temperature_f,pressure_in_hg,moisture_pct,hours"
BY_HEAT = "source,pollutant,ppm,basis,o2_pct,co2_pct,diluent_basis,moisture_pct,fuel,Heat input (MMBtu/yr)"


def only(result, sources):
    return [next(iter(pounds(result, source).values())) for source in sources]


def test_a_concentration_and_a_flow(local):
    result = run(
        local,
        "stack_test",
        BY_FLOW,
        "A,NOx,100,,,,10000,,,,,1000",
        "B,SO2,100,dry,,,10000,,,,,1000",
        "C,CO,100,,,,10000,,,,,1000",
        "D,VOC as propane,100,,,44.1,10000,,,,,1000",
        "E,PM,,,0.007,,10000,,,,,1000",
        "F,NOx,100,,,,,20000,595.67,26.928,20,1000",
        "G,NOx,80,wet,,,10000,,,,20,1000",
    )
    # 600 million dscf, of which 60,000 scf is the pollutant. F's flow is 20,000 x 0.5 x 0.9 x 0.8 = 7,200 dscfm.
    assert only(result, "ABCDEFG") == pytest.approx([7164, 9960, 4361.796, 6867.376, 600, 5158.08, 7164])
    assert not result.findings


def test_each_equation_of_method_19(local):
    rows = {
        "A,NOx,100,dry,3,,dry,,natural gas,1": 8710 * 20.9 / 17.9,
        "B,NOx,100,wet,3,,wet,10,NG,1": 8710 * 20.9 / (20.9 * 0.9 - 3),
        "C,NOx,100,wet,3,,dry,10,diesel,1": 9190 * 20.9 / (0.9 * 17.9),
        "D,NOx,100,dry,3,,wet,10,propane,1": 8710 * 20.9 / (20.9 - 3 / 0.9),
        "E,NOx,100,dry,,8,,,natural gas,1": 1040 * 100 / 8,
        "F,NOx,100,wet,,8,wet,,propane,1": 1190 * 100 / 8,
        "G,NOx,100,wet,,8,dry,10,butane,1": 1250 * 100 / (0.9 * 8),
        "H,NOx,100,dry,,8,wet,10,oil,1": 1420 * 0.9 * 100 / 8,
    }
    result = run(local, "stack_test", BY_HEAT, *rows)
    assert only(result, "ABCDEFGH") == pytest.approx([1.194e-5 * scf for scf in rows.values()])


def test_f_factors_from_an_ultimate_analysis(local):
    heading = "source,pollutant,ppmvd,o2_pct,co2_pct,C wt %,H wt %,S wt %,N wt %,O wt %,GCV (Btu/lb),MMBtu/hr,hours"
    result = run(
        local, "stack_test", heading, "A,SO2,100,10.45,,70,5,2,1,8,12500,10,100", "B,SO2,100,,10,70,,,,,12500,10,100"
    )
    # Fd = 80 x (18.2 + 107.1 + 1.14 + 0.14 - 3.68) = 9,832, and Fc = 80 x 22.47 = 1,797.6.
    assert only(result, "AB") == pytest.approx([326.4224, 298.4016])


def test_a_concentration_at_a_reference_o2(local):
    result = run(
        local,
        "stack_test",
        "source,pollutant,ppmvd @ 15% O2,ppmvd,reference_o2_pct,o2_pct,dscfm,hours,fd,Heat input (MMBtu)",
        "A,NOx,50,,,9.1,10000,1000,,",
        "B,NOx,,50,15,9.1,10000,1000,,",
        "C,NOx,59,,,9.1,,,10000,1000",
    )
    # 50 ppm at 15% O2 is 100 ppm at 9.1%. 59 ppm at 15% is 209 ppm at none.
    assert only(result, "ABC") == pytest.approx([7164, 7164, 249.546])
    with pytest.raises(errors.InvalidInputError, match="looks like an input"):
        run(local, "stack_test", "source,pollutant,ppm,dscfm,hours,Corrected?", "A,NOx,5,100,10,15% O2")


def test_a_part_above_its_total_is_doubted(local):
    rows = ("A,PM,,,0.01,,100,,,,,10", "A,PM10,,,0.02,,100,,,,,10", "A,PM2.5,,,0.01,,100,,,,,10")
    result = local.model_file("stack_test", csv_file(BY_FLOW, *rows))
    assert [(found.code, found.location.row) for found in result.findings] == [("MODEL_DOUBT", 2)]


def test_what_has_no_meaning_is_refused(local):
    rows = {
        "A,NOx,5,,,,100,,,,,,,": "hours",
        "B,VOC,5,,,,100,,,10,,,,": "molecular_weight",
        "C,PM,5,,,,100,,,10,,,,": "ppm",
        "D,NOx,5,,15,,100,,,10,,,,": "o2_pct",
        "E,NOx,5,wet,15,3,100,,10,10,,,,": "reference_o2_pct",
        "F,NOx,5,,,20.9,,,,,,oil,10,": "o2_pct",
        "G,NOx,5,,,3,,,,,,coal,10,": "fd",
        "H,NOx,5,wet,,3,,,10,,,oil,10,": "diluent_basis",
        "I,NOx,5,,,,,100,10,10,,,,": "temperature_f",
        "J,NOx @ 15% O2,5,,,,100,,,10,,,,": "pollutant",
        "K,NOx,5,,,,100,,,10,,,,0.1": "gr_per_dscf",
        "L,NOx,5,,,,,,,,0,oil,10,": "co2_pct",
        "M,NOx,5,,,,100,,,10,,,,": "pollutant",
        "M,nitrogen oxides,5,,,,100,,,10,,,,": "pollutant",
    }
    heading = "source,pollutant,ppm,basis,reference_o2_pct,o2_pct,dscfm,acfm,moisture_pct,hours,co2_pct,fuel,"
    assert refused_fields(local, "stack_test", f"{heading}heat input (MMBtu),gr/dscf", *rows) == list(rows.values())


def test_a_measurement_keeps_its_method_and_meets_no_device_again(local, site):
    table = csv_file(
        "source,point,pollutant,measured_by,ppmvd,o2_pct,fd,Heat input (MMBtu)",
        "B1,S1,NOx,CEMS,100,10.45,10000,100000",
        "B1,S1,SO2,,100,10.45,10000,100000",
    )
    local.import_file(table, site=site, year=2025)
    plant = local.inventory(site, 2025)
    device = t.ControlDevice(device_id="SCR", efficiency={"nox_pct": 90})
    plant.write([device, t.PathDevice(source_id="B1", point_id="S1", device_id="SCR")])
    assert tons(plant) == pytest.approx({"NOX": 11.94, "SO2": 16.6})
    live = plant.live_emissions()
    assert {found.pollutant_id: found.method for found in live.emissions} == {"NOX": "cems", "SO2": "measured"}
    assert [process.activity.throughput for process in live.processes] == [100_000]


def test_a_new_concentration_does_not_take_on_the_old_reference_o2(local, site):
    for heading in ("ppmvd @ 15% O2", "ppmvd"):
        table = csv_file(f"source,pollutant,{heading},o2_pct,dscfm,hours", "B1,NOx,100,9.1,10000,1000")
        local.import_file(table, site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == pytest.approx({"NOX": 3.582})


def test_so2_from_each_measure_of_sulfur(local):
    result = run(
        local,
        "fuel_sulfur",
        "source,fuel usage,unit,H2S (ppmv),Sulfur (gr/100 scf),H2S (gr/100 scf),Sulfur (wt %),sulfur_ppmw,"
        "density_lb_per_gal,standard_temperature_f,conversion_pct,control_pct",
        "A,10,MMscf,100,,,,,,,,",
        "B,10,MMscf,100,,,,,,68,,",
        "C,10000,Mscf,,2,,,,,,,",
        "D,10,MMscf,,,2,,,,,,",
        "E,100,Mgal,,,,,15,7,,,",
        "F,100,ton,,,,2,,,,95,90",
    )
    # An MMscf gives 0.1688 lb for each ppmv, and 2.854 for each grain. Sulfur is 0.9408 of H2S, and 1 / 1.998 of SO2.
    assert only(result, "ABCDEF") == pytest.approx([168.8, 166.25, 57.08, 53.70, 20.979, 759.24], rel=2e-4)
    assert not result.findings


def test_sulfur_is_given_in_one_way_that_fits_the_fuel(local):
    rows = {
        "A,10,MMscf,,": "h2s_ppmv",
        "B,10,MMscf,5,1": "sulfur_pct",
        "C,10,MMscf,,1": "sulfur_pct",
        "D,10,gal,,1": "density_lb_per_gal",
        "E,10,gal,5,": "throughput_unit",
    }
    heading = "source,throughput,throughput_unit,h2s_ppmv,sulfur_pct"
    assert refused_fields(local, "fuel_sulfur", heading, *rows) == list(rows.values())
