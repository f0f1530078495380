"""Material drops, against the figures that the Mojave Desert district prints, and hand arithmetic."""

import pytest

from airledger import errors
from support.helpers import codes
from support.models import pounds, run

HEADING = "source,throughput,throughput_unit,wind_mph,moisture_pct"


@pytest.mark.parametrize(("wind", "moisture", "lb_per_ton"), [(5, 0.25, 0.0435), (15, 1, 0.0261)])
def test_the_published_factors(local, wind, moisture, lb_per_ton):
    result = run(local, "drop", HEADING, f"D1,1000,ton,{wind},{moisture}")
    assert pounds(result)["PM"] == pytest.approx(1000 * lb_per_ton, rel=0.005)


def test_the_sizes_and_a_control(local):
    # At 5 mph and 2% moisture the equation is k x 0.0032.
    result = run(local, "drop", f"{HEADING},drops,control_pct", "D1,1000,ton,5,2,3,50")
    assert pounds(result) == pytest.approx({"PM": 3.552, "PM10": 1.68, "PM25": 0.2544})
    assert codes(result.findings) == ["MODEL_UNCONFIRMED"]


def test_a_range_warns_and_no_moisture_is_refused(local):
    assert "MODEL_RANGE" in codes(run(local, "drop", HEADING, "D1,1000,ton,20,2").findings)
    with pytest.raises(errors.InvalidInputError, match=r"row 2.*moisture_pct"):
        run(local, "drop", HEADING, "D1,1000,ton,5,0")
