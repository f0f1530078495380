"""Cooling towers, against hand arithmetic."""

import pytest

from airledger import errors, types
from support.helpers import codes, csv_file, tons
from support.models import pounds, run

HEADING = "source,circulation_gpm,hours,tds_ppmw,drift_pct"
# 10,000 gal/min for 1,000 hours is 600 million gallons. A drift of 0.01% is 60,000 gal, or 500,400 lb.
TOWER = "10000,1000,2200,0.01"
PM = 500_400 * 2200e-6


def test_the_sizes(local):
    rows = (f"C1,{TOWER},,,", f"C2,{TOWER},Reisman and Frisbie,,", f"C3,{TOWER},,40,10")
    result = run(local, "cooling_tower", f"{HEADING},size_method,pm10_pct,pm25_pct", *rows)
    assert pounds(result, "C1") == pytest.approx({"PM": PM, "PM10": PM, "PM25": PM})
    # At 2,200 ppmw a droplet dries to a tenth of its diameter: 100 µm is midway from 90 to 110, and 25 from 20 to 30.
    assert pounds(result, "C2") == pytest.approx({"PM": PM, "PM10": PM * 0.601605, "PM25": PM * 0.00211})
    assert pounds(result, "C3") == pytest.approx({"PM": PM, "PM10": PM * 0.4, "PM25": PM * 0.1})
    assert codes(result.findings) == ["MODEL_UNCONFIRMED"]


def test_voc_by_factor_and_by_measurement(local):
    rows = (f"C1,{TOWER},uncontrolled,,", f"C2,{TOWER},,0.05,ethylene=30; propylene=10; methane=60")
    result = run(local, "cooling_tower", f"{HEADING},voc_method,voc_loss_ppmw,stream", *rows)
    assert pounds(result, "C1")["VOC"] == pytest.approx(3600)
    measured = {key: lb for key, lb in pounds(result, "C2").items() if not key.startswith("PM")}
    assert measured == pytest.approx({"VOC": 250.2, "ETHYLENE": 187.65, "PROPYLENE": 62.55})


def test_what_is_refused(local):
    rows = (f"C1,{TOWER},10,40", "C2,,,2200,0.01,,", "C3,10000,,,0.01,,")
    with pytest.raises(errors.InvalidInputError) as refusal:
        run(local, "cooling_tower", f"{HEADING},pm10_pct,pm25_pct", *rows)
    assert [item.field for item in refusal.value.findings] == ["pm25_pct", "circulation_gpm", "tds_ppmw"]


def test_a_stored_tower_uses_its_profile(local, site):
    local.import_file(csv_file("source,tds_ppmw,drift_pct", "CT1,1000,"), site=site, year=2025)
    inventory = local.inventory(site, 2025)
    profile = types.CoolingTowerProfile(design_flow_million_gal_per_day=10, draft_type="Natural", sampled_for_voc=True)
    inventory.sources.update("CT1", cooling_tower=profile)
    found = tons(inventory)
    assert found["PM10"] * 2000 == pytest.approx(3650 * 8.34 * 0.0000088 * 1000)
    assert found["VOC"] * 2000 == pytest.approx(3650 * 0.7)
