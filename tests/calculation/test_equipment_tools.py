"""The small equipment calculations."""

import pytest

from airledger.errors import InvalidInputError
from support.calculator import redo


def test_equivalent_diameter(local):
    result = local.equivalent_diameter(4, 3)
    assert result.diameter_ft == pytest.approx(3.903844, abs=1e-6)  # the root of 15.24
    assert result.diameter_ft == local.equivalent_diameter(area_ft2=12).diameter_ft
    assert redo(result.trace) == 2


def test_time_off_line_of_the_manuals_flare(local):
    assert local.off_line_time(288, 83, operating_hours=8760).off_line_pct == pytest.approx(4.235, abs=5e-4)


def test_utm_on_a_central_meridian_and_back(local):
    # The WGS 84 meridian arc to 30 degrees is 3,320,113.4 m, and UTM scales it by 0.9996.
    place = local.to_utm(30, -93)
    assert (place.utm_zone, place.utm_easting_m, place.utm_northing_m) == pytest.approx((15, 5e5, 3318785.4), abs=0.1)
    grid = local.to_utm(29.7, -96.2, zone=15)
    back = local.from_utm(15, grid.utm_easting_m, grid.utm_northing_m)
    assert (back.latitude_deg, back.longitude_deg) == pytest.approx((29.7, -96.2), abs=1e-6)


@pytest.mark.parametrize(
    "call",
    [
        lambda ledger: ledger.equivalent_diameter(4),
        lambda ledger: ledger.equivalent_diameter(-4, -3),
        lambda ledger: ledger.off_line_time(10, operating_hours=0),
        lambda ledger: ledger.off_line_time(float("nan"), operating_hours=10),
        lambda ledger: ledger.to_utm(-30, -93),
        lambda ledger: ledger.to_utm(30, 93, zone=15),
        lambda ledger: ledger.from_utm(15, 3318785, 500000),
        lambda ledger: ledger.from_utm(15, 500000, 1e7),
    ],
)
def test_impossible_inputs_are_refused(local, call):
    with pytest.raises(InvalidInputError):
        call(local)
