"""Tanks, against AP-42's examples and against the equations written out a second time."""

from math import exp, pi, sqrt
from pathlib import Path

import pytest
from pytest import approx

from airledger import errors
from models import tank_reference as by_hand
from models.tank_tables import CONE, EXAMPLE_4, NO_WEATHER, file, tanks
from support.helpers import codes
from support.models import pounds, run, step

GASOLINE = by_hand.gasoline(10)
BARE = by_hand.temperatures(by_hand.TULSA, "bare", 16 / 20, 0.25, 0.58)
OUTAGE = 8 + 0.0625 * 10 / 3
CHEMICAL = CONE | {"rvp": ""}


def cone(pressure=GASOLINE, weight=66, found=BARE, outage=OUTAGE, barrels=10000, **more):
    return sum(by_hand.fixed(pressure, weight, found, 14.36, 20, outage, barrels, **more))


def voc(result):
    return {row.source: row.tons * 2000 for row in result.rows if row.pollutant == "VOC"}


def test_example_1(local):
    row = CHEMICAL | {"t_min_f": 37.9, "t_max_f": 63.5, "insolation": 1491, "pressure_psia": 12.08}
    row |= {"diameter_ft": 6, "height_ft": 12, "throughput": 8450, "throughput_unit": "gal"}
    row |= {"liquid_height_ft": 8, "min_liquid_height_ft": 4.5, "max_liquid_height_ft": 11.5}
    result = tanks(local, T1=row | {"stock": "benzene=2812; toluene=258; cyclohexane=101"})
    printed = {
        "Liquid surface temperature T_LA": 514.24,
        "Vapor pressure P_VA": 0.9553,
        "Vapor molecular weight M_V": 78.59,
        "Expansion factor K_E": 0.0961,
        "Saturation factor K_S": 0.829,
        "Standing loss L_S": 45.4,
        "Working loss L_W": 15.4,
    }
    assert {label: step(result, label) for label in printed} == approx(printed, rel=0.005)
    assert pounds(result)["VOC"] == approx(60.8, rel=0.005)
    assert pounds(result)["BENZENE"] / pounds(result)["VOC"] == approx(0.94, abs=0.005)
    assert any("parts by weight" in finding.message for finding in result.findings)


def test_example_4(local):
    result = tanks(local, T4=EXAMPLE_4)
    printed = {"Pressure function P*": 0.178, "Withdrawal loss L_W": 136.5, "Rim seal loss L_R": 231.8}
    printed["Fitting loss L_F"] = 3961.9
    assert {label: step(result, label) for label in printed} == approx(printed, rel=0.005)
    assert (pounds(result), result.findings) == ({"VOC": approx(4330.2, rel=0.005)}, [])


def test_the_shapes_of_fixed_roofs(local):
    lying = CONE | {"roof": "horizontal", "diameter_ft": 10, "height_ft": "", "length_ft": 30, "roof_absorptance": ""}
    result = tanks(local, CONE=CONE, DOME=CONE | {"roof": "dome"}, LYING=lying, BURIED=lying | {"underground": "yes"})
    rise = 20 - sqrt(400 - 100)
    simple = by_hand.temperatures(by_hand.TULSA, "simplified", 0, 0, 0.58)
    standing, working = by_hand.fixed(GASOLINE, 66, simple, 14.36, sqrt(300 / (pi / 4)), pi / 8 * 10, 10000)
    dome = cone(outage=8 + rise * (1 / 2 + (rise / 10) ** 2 / 6))
    assert voc(result) == approx({"CONE": cone(), "DOME": dome, "LYING": standing + working, "BURIED": working})
    assert result.findings == []


def test_turnovers_vents_and_counts(local):
    busy = CONE | {"throughput": 100000}
    result = tanks(
        local,
        CRUDE=busy | {"stock": "crude", "rvp": 5},
        TIGHT=CONE | {"vent_pressure_psig": 1, "vent_vacuum_psig": -0.1},
        BUSY=busy | {"vent_pressure_psig": 1},
        LOOSE=CONE | {"vapor_tight": "no"},
        THREE=CONE | {"throughput": 30000, "tank_count": 3, "control_pct": 90},
    )
    turnovers = 561400 / (pi * 100 * 14)
    k_n = (180 + turnovers) / (6 * turnovers)
    psia = GASOLINE(BARE[0])
    assert voc(result) == approx(
        {
            "CRUDE": cone(by_hand.crude(5), 50, barrels=100000, factors=0.75 * k_n),
            "TIGHT": cone(vents=1.1, factors=(14.36 - psia) / (15.36 - psia)),
            "BUSY": cone(barrels=100000, vents=1.03, factors=k_n),
            "LOOSE": cone(vents=0),
            "THREE": 0.3 * cone(),
        }
    )


def test_insulated_and_heated_tanks(local):
    hot = CHEMICAL | {"stock": "diesel", "insulation": "full"}
    cycles = {"heating_cycles": 50, "min_bulk_temperature_f": 140, "max_bulk_temperature_f": 160}
    result = tanks(
        local, SHELL=CONE | {"insulation": "shell"}, STEADY=hot | {"bulk_temperature_f": 150}, HOT=hot | cycles
    )
    psia = by_hand.diesel(609.67)
    density = 130 * psia / (10.731 * 609.67)
    k_e = 20 / 609.67 + (by_hand.diesel(619.67) - by_hand.diesel(599.67) - 0.06) / (14.36 - psia)
    standing = 50 * pi * 100 * OUTAGE * density * k_e / (1 + 0.053 * psia * OUTAGE)
    shell = cone(found=by_hand.temperatures(by_hand.TULSA, "insulated shell", 0, 0.25, 0.58))
    assert voc(result) == approx({"SHELL": shell, "STEADY": 56140 * density, "HOT": 56140 * density + standing})


def test_floating_roofs(local):
    listed = "unslotted guidepole gasketed=1; vacuum breaker gasketed=2; deck drain=0; leg pontoon ungasketed=10;"
    external = EXAMPLE_4 | {"stock": "crude", "rvp": 5, "throughput": 1e6, "wind_mph": 10, "shell_absorptance": 0.58}
    external |= {"fittings": f"{listed} sampler=1 @ 5/2/1", "primary_seal": "mechanical_shoe", "secondary_seal": ""}
    bolted = {"deck": "bolted", "fittings": "column well pipe gasketed=4; opening 10 in2=1"}
    rows = {roof: external | {"roof": roof} for roof in ("pontoon", "double_deck", "domed_external")}
    result = tanks(local, **rows, internal=external | bolted | {"shell_condition": "dense_rust"})
    windy = (5.8 + 0.3 * 10**2.1) * 70 + 25 + 13 * 7**2.2 + 2 * (6.2 + 1.2 * 7**0.94) + 10 * (2 + 0.37 * 7**0.91) + 19
    still = 5.8 * 70 + 25 + 12.4 + 20 + 5
    inside = 5.8 * 70 + 100 + 0.27 * 10**0.86 + (5 + 7 + 4900 / 600) * 7.9 + 4900 / 125 * 1.2 + 0.14 * 0.2 * 4900
    wetted = 0.943 * 1e6 * 0.006 * 7.1 / 70
    expected = {}
    for roof, factor in {"pontoon": windy, "double_deck": windy, "domed_external": still, "internal": inside}.items():
        psia = by_hand.crude(5)(by_hand.floating_surface(by_hand.TULSA, roof, 0.5, 0.25, 0.58))
        withdrawal = 5 * wetted * (1 + 4 / 70) if roof == "internal" else wetted
        expected[roof] = factor * by_hand.p_star(psia, 14.36) * 50 * 0.4 + withdrawal
    assert voc(result) == approx(expected)
    assert codes(result.findings) == ["MODEL_UNCONFIRMED"]


def test_species_of_gasoline_go_by_the_vapor_and_by_the_liquid(local):
    result = tanks(local, T4=EXAMPLE_4 | {"species": "benzene=2; xylenes=7"})
    surface = by_hand.floating_surface(by_hand.TULSA, "internal", 0.5, 0.25, 0.25)
    in_vapor = 0.02 * 92 * by_hand.benzene(surface) / (by_hand.gasoline(13)(surface) * 62)
    assert pounds(result)["BENZENE"] == approx(in_vapor * (231.8 + 3961.9) + 0.02 * 136.5, rel=0.005)
    assert pounds(result)["VOC"] == approx(4330.2, rel=0.005)
    assert codes(result.findings).count("MODEL_UNCONFIRMED") == 1


def test_chemicals_and_what_is_not_voc(local):
    stream = ["stream,component,weight_pct", "Wash,toluene,60", "Wash,acetone,30", "Wash,water,10"]
    own = ["chemical,antoine_a,antoine_b,antoine_c,molecular_weight", "styrene,7.017,1377.6,222.64,92.14"]
    stocks = {
        "TOLUENE": "toluene",
        "OWN": "styrene",
        "ACETONE": "acetone",
        "WASH": "Wash",
        "UNLISTED": "2-methylhexane",
    }
    stocks["PARTS"] = "parts: toluene=6; acetone=3; water=1"
    rows = {source: CHEMICAL | {"stock": stock} for source, stock in stocks.items()}
    blend = {"stock": "Blend 7", "vapor_pressure_a": 12, "vapor_pressure_b": 6000, "vapor_molecular_weight": 80}
    result = tanks(local, [stream, own], **rows, BLEND=CHEMICAL | blend)
    toluene = cone(by_hand.toluene, 92.14)
    assert pounds(result, "TOLUENE") == approx({"VOC": toluene, "TOLUENE": toluene})
    assert pounds(result, "OWN") == approx({"VOC": toluene, "STYRENE": toluene})
    assert pounds(result, "BLEND") == approx({"VOC": cone(lambda t: exp(12 - 6000 / t), 80)})
    assert pounds(result, "ACETONE")["VOC"] == 0 < pounds(result, "ACETONE")["ACETONE"]
    wash = pounds(result, "WASH")
    assert wash["VOC"] == approx(wash["TOLUENE"])
    assert pounds(result, "PARTS") == approx(wash)
    assert pounds(result, "UNLISTED")["VOC"] > 0


def test_the_trace_names_each_default(local):
    result = tanks(local, T1=CONE | {"roof_absorptance": "", "rvp": 9})
    defaults = {item.label for item in result.rows[0].trace.steps if item.note.startswith("Default")}
    assert defaults >= {"Roof slope", "Liquid height H_L", "Vent pressure P_BP", "Roof color", "Distillation slope S"}
    (finding,) = result.findings
    assert "roof_color" in finding.fix
    assert "vapor_molecular_weight" in finding.fix


OPEN = EXAMPLE_4 | {"roof": "pontoon", "wind_mph": 9}
REFUSED = [
    ("stock", CHEMICAL | {"stock": "propane"}),
    ("stock", CONE | {"bulk_temperature_f": 160}),
    ("stock", CHEMICAL | {"stock": "benzene=2; toluene=7"}),
    ("stock", CHEMICAL | {"stock": "benzene=2,812; toluene=97"}),
    ("stock", CHEMICAL | {"stock": "moonshine"}),
    ("rvp", CHEMICAL),
    ("rvp", CONE | {"stock": "gasoline RVP 7"}),
    ("liquid_height_ft", CONE | {"liquid_height_ft": 17}),
    ("max_liquid_height_ft", EXAMPLE_4 | {"max_liquid_height_ft": 36}),
    ("max_liquid_height_ft", CONE | {"height_ft": 2}),
    ("diameter_ft", CONE | {"diameter_ft": 0}),
    ("dome_radius_ft", CONE | {"roof": "dome", "dome_radius_ft": 5}),
    ("t_min_f", CONE | {"t_min_f": 90}),
    ("t_min_f", CONE | {"station": "Houston"}),
    ("station", CONE | NO_WEATHER | {"station": "San"}),
    ("station", CONE | NO_WEATHER | {"station": "Houston, PA"}),
    ("vapor_pressure_psia", CONE | {"vapor_pressure_psia": 5}),
    ("species", CHEMICAL | {"stock": "diesel", "species": "benzene=5"}),
    ("fittings", EXAMPLE_4 | {"fittings": ""}),
    ("fittings", EXAMPLE_4 | {"fittings": "access hatch=2"}),
    ("fittings", EXAMPLE_4 | {"fittings": "ladder well gasketed=1", "column_count": 3}),
    ("column_count", EXAMPLE_4 | {"fittings": "ladder well gasketed=1"}),
    ("fittings", OPEN),
    ("fittings", OPEN | {"fittings": "slotted guidepole gasketed=1"}),
    ("wind_mph", OPEN | {"wind_mph": ""}),
    ("primary_seal", EXAMPLE_4 | {"secondary_seal": "shoe_mounted"}),
]


def test_what_has_no_meaning_or_no_default_is_refused_by_its_field(local):
    with pytest.raises(errors.InvalidInputError) as caught:
        local.model_file("tank", file(**{f"T{number}": row for number, (_, row) in enumerate(REFUSED)}))
    found = sorted((item.location.row, item.field) for item in caught.value.findings if item.severity == "error")
    assert found == [(row, field) for row, (field, _) in enumerate(REFUSED, 2)]


def test_what_is_out_of_range_or_unused_warns(local):
    result = tanks(
        local,
        A=CONE | {"stock": "crude", "rvp": 1},
        B=EXAMPLE_4 | {"diameter_ft": 15},
        C=CONE | {"primary_seal": "mechanical_shoe"},
        D=CONE | {"insolation": 4.4},
        E=CHEMICAL | {"stock": "decane"},
    )
    assert [finding.field for finding in result.findings] == [
        "rvp",
        "diameter_ft",
        "primary_seal",
        "insolation",
        "stock",
    ]


def test_the_example_table(local):
    table = Path(__file__).parents[2] / "examples" / "models" / "tanks.csv"
    assert len(voc(run(local, "tank", *table.read_text().splitlines()))) == 5
