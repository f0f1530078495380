"""Flares, against hand arithmetic."""

import pytest

from airledger import errors, types
from support.helpers import csv_file, tons
from support.models import pounds, run, step

HEADING = "source,throughput,throughput_unit,stream"
# 385,300 scf are 1,000 lb-moles at 68 °F.
SOUR = "385300,scf,mole: methane=70; propane=10; butane=5; H2S=1; CO2=4; nitrogen=10"
NET_BTU = 0.7 * 896 + 0.1 * 2281 + 0.05 * 2968 + 0.01 * 587
GROSS_BTU = NET_BTU + 49.3 * (0.7 * 2 + 0.1 * 4 + 0.05 * 5 + 0.01)


def test_a_sour_gas_by_ap42(local):
    expected = {
        "NOX": 0.3853 * GROSS_BTU * 0.068,
        "CO": 0.3853 * NET_BTU * 0.31,
        "SO2": 10 * 0.98 * 64.06,
        "CO2": ((700 + 300 + 200) * 0.965 + 40) * 44.01,
        "VOC": (100 * 44.1 + 50 * 58.12) * 0.02,
        "PROPANE": 100 * 44.1 * 0.02,
        "BUTANE": 50 * 58.12 * 0.02,
        "CH4": 700 * 16.043 * 0.02,
        "H2S": 10 * 34.08 * 0.02,
    }
    assert pounds(run(local, "flare", HEADING, f"F1,{SOUR}")) == pytest.approx(expected, rel=2e-4)


def test_tceq_factors_and_a_pilot(local):
    rows = (f"F1,{SOUR},waste,,,tceq,steam", "F1,,,methane=100,pilot,38.53,1000,tceq,steam")
    found = pounds(run(local, "flare", f"{HEADING},gas,flow_scfh,hours,factor_set,assist", *rows))
    # The waste gas is over 1,000 Btu/scf, and the pilot's 100 lb-moles are under.
    assert found["NOX"] == pytest.approx(0.3853 * NET_BTU * 0.0485 + 0.03853 * 896 * 0.068)
    assert found["CO"] == pytest.approx(0.3853 * NET_BTU * 0.3503 + 0.03853 * 896 * 0.3465)
    assert found["VOC"] == pytest.approx(100 * 44.1 * 0.01 + 50 * 58.12 * 0.02, rel=2e-4)
    assert found["CH4"] == pytest.approx(800 * 16.043 * 0.01, rel=2e-4)


def test_mass_standard_temperature_and_an_unlit_flare(local):
    rows = ("F1,1,ton,propane=100,,,", "F2,379460,scf,propane=100,60,,", "F3,100,lb,propane=100,,0,")
    rows += ("F4,100,lb,propane=100,,,yes",)
    result = run(local, "flare", f"{HEADING},standard_temperature_f,DRE (%),products_only", *rows)
    assert pounds(result, "F1")["VOC"] == pytest.approx(40)
    assert pounds(result, "F1")["CO"] == pytest.approx(2000 / 44.1 * 385.3 * 2281e-6 * 0.31, rel=2e-4)
    assert pounds(result, "F2")["VOC"] == pytest.approx(44_100 * 0.02, rel=2e-4)
    assert pounds(result, "F2")["CO"] == pytest.approx(0.3853 * 2281 * 0.31, rel=2e-4)
    assert pounds(result, "F3") == pytest.approx({"VOC": 100, "PROPANE": 100})
    assert pounds(result, "F4").keys() == {"NOX", "CO", "CO2"}


def test_a_gas_known_only_by_its_heat_and_sulfur(local):
    heading = "source,throughput (MMscf),LHV,HHV,h2s_ppmv,sulfur_gr_per_100_scf,standard_temperature_f"
    result = run(local, "flare", heading, "F1,1,900,1000,100,,60", "F2,1,900,1000,,2,")
    expected = {"NOX": 68, "CO": 279, "VOC": 594, "SO2": 16.88 * 0.98, "H2S": 100 / 379.5 * 34.08 * 0.02}
    assert pounds(result, "F1") == pytest.approx(expected, rel=2e-4)
    assert pounds(result, "F2")["SO2"] == pytest.approx(2 * 2.854, rel=2e-4)
    assert step(result, "Net heat") == pytest.approx(900)
    assert any("No CO2" in item.message for item in result.findings)


def test_what_is_refused(local):
    rows = {
        "h2s_ppmv": f"F1,{SOUR},5,,,,",
        "voc_lb_per_mmbtu": f"F2,{SOUR},,0.5,,,",
        "assist": f"F3,{SOUR},,,tceq,,",
        "net_btu_per_scf": "F4,1,lb,methanol=100,,,,,",
        "molecular_weight": "F5,1,scf,VOC=50,,,,900,",
        "throughput_unit": "F6,1,MMBtu,methane=100,,,,,",
        "stream": "F7,1,scf,,,,,900,90",
    }
    with pytest.raises(errors.InvalidInputError) as refusal:
        run(local, "flare", f"{HEADING},h2s_ppmv,voc_lb_per_mmbtu,factor_set,LHV,DRE", *rows.values())
    assert [item.field for item in refusal.value.findings] == list(rows)


def test_a_stored_flare_uses_its_profile_and_no_device_twice(local, site):
    table = csv_file(f"{HEADING},factor_set,point", "FL1,1000,lb,butane=100,tceq,P1")
    local.import_file(table, site=site, year=2025)
    inventory = local.inventory(site, 2025)
    inventory.sources.update("FL1", combustion=types.CombustionProfile(assist_type="Air"))
    inventory.control_devices.create(device_id="D1", efficiency={"voc_pct": 98, "nox_pct": 50})
    inventory.collection(types.PathDevice).create(source_id="FL1", point_id="P1", device_id="D1", flow_pct=100)
    found = tons(inventory)
    assert found["VOC"] * 2000 == pytest.approx(20)
    assert found["NOX"] * 2000 == pytest.approx(1000 / 58.12 * 385.3 * 2968e-6 * 0.138, rel=2e-4)
