"""Equipment leaks, against hand arithmetic."""

from pathlib import Path

import pytest

from airledger import errors, types
from support.helpers import codes, csv_file, tons
from support.models import pounds, run

LB = 2.20462262
HEADING = "source,component,service,count,hours,industry"
READINGS = "source,tag,component,service,date,sequence,ppmv,background,pegged"


def test_average_factors_with_credits(local):
    result = run(
        local,
        "leak",
        f"{HEADING},LDAR program,control efficiency (%),factor_lb_per_hr,stream",
        "A,Valves,Gas/Vapor,100,1000,oil and gas,,,,methane=70; propane=19; benzene=1; nitrogen=10",
        "B,valve,light liquid,100,1000,socmi,28VHP,,,",
        "B,pump,LL,10,1000,socmi,28VHP,,,",
        "B,flange,HL,100,1000,socmi,28LAER,,,",
        "C,agitator,light liquid,2,1000,,28VHP,50,0.04,",
        "D,valve,gas,10,1000,refinery,,,,methane=20; propane=80",
        "E,valve,light liquid,100,1000,terminal,,,,VOC=100; HAP=10; benzene=1",
    )
    gas = 450 * LB
    assert pounds(result, "A") == pytest.approx(
        {"VOC": gas * 0.2, "CH4": gas * 0.7, "PROPANE": gas * 0.19, "BENZENE": gas * 0.01}
    )
    assert pounds(result, "B") == pytest.approx({"VOC": (403 * 0.03 + 199 * 0.15 + 183 * 0.7) * LB})
    assert pounds(result, "C") == pytest.approx({"VOC": 40})
    assert pounds(result, "D")["VOC"] == pytest.approx(268 * LB / 0.9 * 0.8)
    assert pounds(result, "E") == pytest.approx({"VOC": 4.3 * LB, "HAP": 0.43 * LB, "BENZENE": 0.043 * LB})


def test_only_unchecked_factors_are_flagged(local):
    rows = ("A,valve,light oil,1,,oil_gas", "B,valve,light liquid,1,,refinery", "C,valve,light liquid,1,,socmi")
    findings = run(local, "leak", HEADING, *rows).findings
    assert [(item.code, item.location.row) for item in findings] == [("MODEL_UNCONFIRMED", 4)]


def test_screening_ranges_give_organic_compounds(local):
    row = "A,valve,gas,100,1000,socmi,2,28VHP,ethane=10; propane=40; nitrogen=50"
    result = run(local, "leak", f"{HEADING},leakers,program,stream", row)
    toc = (2 * 0.0782 + 98 * 0.000131) * 1000 * LB
    assert pounds(result) == pytest.approx({"VOC": toc * 0.8, "PROPANE": toc * 0.8, "ETHANE": toc * 0.2})


def test_each_reading_has_its_own_rate_and_hours(local):
    readings = (
        READINGS,
        "A,V1,valve,gas,,,1005,5,",
        "A,V2,valve,gas,,,3,5,",
        "A,V3,valve,gas,,,10000,,yes",
        "A,V4,valve,gas,,,250000,,",
        "B,V1,valve,gas,,,0,,",
        # The first is of the year before. It holds to noon of January 10, and the leak from then to its repair.
        "C,V1,valve,gas,12/21/2024,,0,,",
        "C,V1,valve,gas,1/30/2025,2,100,,",
        "C,V1,valve,gas,1/30/2025,1,5000,,",
    )
    rows = ("A,valve,gas,6,1000,refinery,100,", "B,,,,1000,socmi,100,10", "C,,,,,oil_gas,100,")
    result = run(local, "leak", f"{HEADING},voc_pct,detection limit", *rows, also=[readings])
    rate = 2.29e-6 * 1000**0.746 + 7.8e-6 + 0.064 + 0.140 + 2 * 0.0268
    assert pounds(result, "A")["VOC"] == pytest.approx(rate * 1000 * LB)
    assert pounds(result, "B")["VOC"] == pytest.approx(1.87e-6 * 5**0.873 * 1000 * LB)
    by_day = 7.8e-6 * 9.5 + 2.29e-6 * (5000**0.746 * 20 + 100**0.746 * 335.5)
    assert pounds(result, "C")["VOC"] == pytest.approx(by_day * 24 * LB)


def test_what_is_refused(local):
    rows = {
        "factor_kg_per_hr": "A,pump,heavy oil,1,,oil_gas,,,",
        "industry": "B,valve,gas,1,,,,,",
        "leaking_count": "C,valve,gas,1,,socmi,2,,",
        "credit_pct": "D,valve,gas,5,,socmi,2,50,",
        "count": "E,valve,gas,,,socmi,,,",
        "readings": "F,valve,gas,1,,socmi,,,correlation",
        "ppmv": "G,,,,,socmi,,,",
        "date": "H,,,,,socmi,,,",
        "component": "I,pump,light liquid,1,,socmi,,,",
        "service": "J,valve,,1,,socmi,,,",
    }
    readings = ("G,V1,valve,gas,,,,,", "H,V1,valve,gas,,1,5,,", "H,V1,valve,gas,,2,9,,", "I,V1,valve,gas,,,5,,")
    with pytest.raises(errors.InvalidInputError) as refusal:
        run(local, "leak", f"{HEADING},leaking_count,credit_pct,method", *rows.values(), also=[(READINGS, *readings)])
    assert [item.field for item in refusal.value.findings] == list(rows)


def test_a_bare_row_uses_the_counts_and_the_profile(local, site):
    local.import_file(csv_file("source,industry,program", "FUG1,,"), site=site, year=2025)
    inventory = local.inventory(site, 2025)
    profile = types.LeakProfile(
        calculation_method="Average SOCMI factors", ldar_program="28M", voc_in_gas_pct=50, voc_in_light_liquid_pct=90
    )
    inventory.sources.update("FUG1", leaks=profile)

    def count(component, service, monitoring, number):
        fields = {"component": component, "service": service, "monitoring": monitoring, "count": number}
        inventory.collection(types.ComponentCount).create(source_id="FUG1", **fields)

    count("Valves", "Gas/vapor", "Total", 100)
    count("Valves", "Gas/vapor", "Monitored", 80)
    count("Valves", "Gas/vapor", "Leaking", 3)
    count("Pump", "Light liquid", "Monitored", 4)
    valves = 0.00597 * (80 * 0.25 + 20) * 0.5
    pumps = 0.0199 * 4 * 0.25 * 0.9
    assert tons(inventory)["VOC"] * 2000 == pytest.approx((valves + pumps) * 8760 * LB)

    count("Agitator", "Light liquid", "", 2)
    assert tons(inventory)["VOC"] is None
    assert "MODEL_INPUT_MISSING" in codes(inventory.run_models().findings)

    inventory.collection(types.LeakModel).create(source_id="FUG1", component="agitator", factor_kg_per_hr=0.01)
    inventory.collection(types.LeakModel).create(source_id="FUG1", component="pump", service="light_liquid", count=8)
    assert tons(inventory)["VOC"] * 2000 == pytest.approx((valves + 2 * pumps + 0.02 * 0.9) * 8760 * LB)
    assert "in place of the source's 4" in str([item.message for item in inventory.run_models().findings])


def test_stored_readings(local, site):
    readings = csv_file(READINGS, "FUG1,P1,pump,LL,2025-07-02,,0,,", "FUG1,P1,pump,LL,2025-07-02,1,,,yes")
    local.import_file(readings, site=site, year=2025)
    assert "LEAK_READINGS_UNUSED" in codes(local.inventory(site, 2025).check().findings)
    local.import_file(csv_file("source,industry,voc_pct", "FUG1,refinery,100"), site=site, year=2025)
    assert tons(local.inventory(site, 2025))["VOC"] * 2000 == pytest.approx((2.4e-5 + 0.160) * 4380 * LB)


def test_the_examples_are_recognised_and_worked_out(local, site):
    folder = Path(__file__).parents[2] / "examples" / "models"
    for name in ("streams", "leaks", "flares", "loading", "cooling-towers"):
        local.import_file(folder / f"{name}.csv", site=site, year=2025)
    result = local.inventory(site, 2025).run_models()
    assert {row.model for row in result.rows} == {"leak", "flare", "loading", "cooling_tower"}
    assert set(codes(result.findings)) == {"MODEL_UNCONFIRMED"}
