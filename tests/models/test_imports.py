"""A model's table, corrected and imported again."""

import pytest
from pytest import approx

from airledger.errors import InvalidInputError
from support.helpers import codes, csv_file

PAINT = "Source,Product,Usage (gal/yr),Density (lb/gal),VOC (wt %)"


@pytest.fixture
def load(local, site):
    return lambda *lines, **options: local.import_file(csv_file(*lines), site=site, year=2025, **options)


def tons(local, site):
    return {row.key: row.tons for row in local.inventory(site, 2025).totals()}


def test_letter_case_does_not_make_a_second_row(local, site, load):
    load(PAINT, "PB1,Topcoat,1000,10,30")
    load(PAINT, "PB1,TOPCOAT,2000,10,30")
    assert tons(local, site)["VOC"] == approx(3)


def test_a_row_that_is_left_out_is_named_or_replaced(local, site, load):
    load(PAINT, "PB1,Topcoat,1000,10,30", "PB2,Primer,1000,10,10")
    assert "MODEL_ROWS_KEPT" in codes(load(PAINT, "PB1,Finish,1000,10,30").findings)
    load(PAINT, "PB1,Finish,1000,10,30", mode="replace")
    assert tons(local, site)["VOC"] == approx(1.5 + 0.5)


def test_a_stream_is_replaced_whole(local, site, load):
    load("stream,component,weight_pct", "S,toluene,60", "S,benzene,40")
    load("stream,component,weight_pct", "s,Toluene,60")
    assert [row.component for row in local.inventory(site, 2025).read().stream_components] == ["toluene"]


def test_a_subtotal_is_refused(load):
    with pytest.raises(InvalidInputError, match="Booth total"):
        load(PAINT, "P,A,1000,10,30", "P,B,500,10,30", "P,Booth total,1500,10,30")


def test_a_point_that_the_paths_do_not_reach_is_named(load):
    load(f"{PAINT},Point", "PB1,Topcoat,1000,10,30,V3")
    assert "POINT_NOT_USED" in codes(load(f"{PAINT},Point", "PB1,Topcoat,1000,10,30,V9").findings)
