"""A formula of nothing but spaces is no formula, whichever service looks at it."""

import pytest

from airledger import types
from support.helpers import codes, tons

BLANK = types.EmissionFactor(formula=" ")


@pytest.fixture
def store(local, site):
    def write(**fields):
        inventory = local.inventory(site, 2025)
        inventory.write([types.Source(source_id="T1"), types.Emission(source_id="T1", pollutant_id="VOC", **fields)])
        return inventory

    return write


def test_copying_without_reported_totals_keeps_one_that_nothing_can_replace(local, site, store):
    store(factor=BLANK, reported_tons=5).copy_to(2026, without_reported=True)
    assert tons(local.inventory(site, 2026)) == {"VOC": 5}


def test_zeroing_overrides_no_factor(store):
    inventory = store(factor=BLANK, reported_tons=5)
    assert codes(inventory.jobs.zero(all=True).findings) == []
    assert [emission.manual_entry for emission in inventory.emissions] == [False]


def test_uncontrolled_tons_are_worked_back_from_the_reported_total(store):
    inventory = store(factor=BLANK, reported_tons=5)
    assert codes(inventory.jobs.adjust_uncontrolled(90, all=True).findings) == []
    assert [emission.uncontrolled_tons for emission in inventory.emissions] == [50]


def test_an_export_keeps_the_number_beside_it(local, site, store):
    activity = types.ActivityData(throughput=4000, throughput_unit="ton")
    inventory = store(factor=BLANK.replace(value=3, unit="lb/ton"), activity=activity)
    assert tons(inventory) == {"VOC": 6}
    local.import_file(inventory.export("lines"), year=2026)
    assert tons(local.inventory(site, 2026)) == {"VOC": 6}
