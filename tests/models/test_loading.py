"""Loading, against the published factors for gasoline, and hand arithmetic."""

import pytest

from airledger import errors
from support.helpers import codes
from support.models import pounds, run

HEADING = "source,throughput,throughput_unit,saturation_factor,vapor_pressure_psia,vapor_molecular_weight,temperature_f"


def test_the_published_factors_for_gasoline(local):
    rows = [f"{method},1000,gal,,5.2,66,60,{method}" for method in ("submerged", "splash", "vapor balance")]
    result = run(local, "loading", f"{HEADING},loading method", *rows)
    assert {row.source: round(row.tons * 2000) for row in result.rows} == {
        "submerged": 5,
        "splash": 12,
        "vapor balance": 8,
    }
    assert not result.findings


def test_control_capture_and_species(local):
    # 12.46 x 1 x 5 x 52 / 520 is 6.23 lb for 1,000 gal, and 1,000 barrels are 42,000 gal: 261.66 lb.
    result = run(
        local,
        "loading",
        f"{HEADING},capture_pct,control_pct,leak_test,stream",
        "L1,1000,bbl,1,5,52,60,90,50,,",
        "L2,1000,bbl,1,5,52,60,,100,nsps,VOC=80; benzene=2; methane=20",
        "L3,1000,bbl,1,5,,60,,,,toluene=100",
    )
    assert pounds(result, "L1") == pytest.approx({"VOC": 261.66 * 0.55})
    escaped = 261.66 * 0.013
    assert pounds(result, "L2") == pytest.approx(
        {"VOC": escaped * 0.8, "BENZENE": escaped * 0.02, "CH4": escaped * 0.2}
    )
    assert pounds(result, "L3")["TOLUENE"] == pytest.approx(261.66 * 92.14 / 52)
    assert codes(result.findings) == ["MODEL_UNCONFIRMED"]


def test_doubtful_inputs_warn(local):
    rows = ("L1,1,gal,1,5,52,520,,", "L2,1,gal,1,5,52,60,90,", "L3,1,gal,1,5,52,60,,benzene=2", "L4,1,gal,3,5,52,60,,")
    result = run(local, "loading", f"{HEADING},capture_pct,stream", *rows)
    assert [item.field for item in result.findings] == ["temperature_f", "capture_pct", "stream", "saturation_factor"]


def test_a_boiling_liquid_and_no_saturation_are_refused(local):
    with pytest.raises(errors.InvalidInputError) as refusal:
        run(local, "loading", HEADING, "L1,1000,gal,1,15,66,60", "L2,1000,gal,,5,66,60")
    assert [item.field for item in refusal.value.findings] == ["vapor_pressure_psia", "saturation_factor"]
