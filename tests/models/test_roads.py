"""Roads, against hand arithmetic."""

import pytest

from support.helpers import codes
from support.models import pounds, refused_fields, run

HEADING = "source,surface,VMT,trips,trip_miles,vehicle_tons,silt_pct,silt_g_per_m2,rain_days,pm_multiplier"


def test_paved_and_unpaved_roads(local):
    result = run(
        local,
        "road",
        HEADING,
        "A,unpaved,1000,,,3,12,,,",
        "B,gravel,,2000,0.5,30,6,,73,",
        "C,paved,1000,,,10,,10,,",
        "D,asphalt,1000,,,10,,10,146,",
    )
    assert pounds(result, "A") == pytest.approx({"PM": 4900, "PM10": 1500, "PM25": 150})
    # 10^0.45 = 2.818383, 0.5^0.7 = 0.615572 and 0.5^0.9 = 0.535887. Rain leaves 292 of 365 days.
    assert pounds(result, "B") == pytest.approx({"PM": 6800.88, "PM10": 1812.40, "PM25": 181.240}, rel=1e-5)
    # 10^0.91 x 10^1.02 = 85.1138. Rain takes off 146 / 1,460.
    assert pounds(result, "C") == pytest.approx({"PM": 936.252, "PM10": 187.250, "PM25": 45.9615}, rel=1e-5)
    assert pounds(result, "D")["PM10"] == pytest.approx(168.525, rel=1e-5)
    assert set(codes(result.findings)) == {"MODEL_UNCONFIRMED"}


def test_what_is_unconfirmed_can_be_overridden(local):
    heading = "source,surface,VMT,vehicle_tons,silt_pct,rain_factor,pm_multiplier,pm_silt_exponent,control_pct"
    result = run(local, "road", heading, "A,unpaved,1000,3,6,0.5,5,1,60")
    assert pounds(result)["PM"] == pytest.approx(500)
    assert not result.findings


def test_a_range_warns(local):
    result = run(local, "road", HEADING, "A,paved,1,,,50,,1,,", "B,unpaved,1,,,50,30,,,")
    assert [found.field for found in result.findings if found.code == "MODEL_RANGE"] == ["vehicle_tons", "silt_pct"]


def test_what_has_no_meaning_is_refused(local):
    rows = {
        "A,,1000,,,3,12,,,": "surface",
        "B,paved,1000,,,3,12,,,": "silt_g_per_m2",
        "C,unpaved,,10,,3,12,,,": "trip_miles",
        "D,unpaved,1000,1000,0.5,3,12,,,": "trips",
        "E,unpaved,1000,,,0,12,,,": "vehicle_tons",
        "F,unpaved,1000,,,3,12,,366,": "rain_days",
        "G,unpaved,1000,,,3,12,,,1": "pm_multiplier",
    }
    assert refused_fields(local, "road", HEADING, *rows) == list(rows.values())
