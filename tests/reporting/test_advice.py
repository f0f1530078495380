"""What an empty or refused report tells its user to do must work for that report."""

import pytest

from airledger import types as t
from airledger.errors import InvalidInputError
from support.helpers import csv_file


@pytest.fixture
def inventory(local, site):
    place = {"source_id": "K", "process_id": "P"}
    made = local.inventory(site, 2025)
    made.write(
        [
            t.Source(source_id="K"),
            t.Process(**place, activity={"throughput": 12, "throughput_unit": "ton"}),
            t.Emission(**place, pollutant_id="NOX", factor={"value": 2000, "unit": "lb/ton"}),
        ]
    )
    return made


def fix_of(inventory, name, code, **options):
    (fix,) = (found.fix for found in inventory.report(name, **options).render().findings if found.code == code)
    return fix


@pytest.mark.parametrize("name", ["fee-summary", "fee-backup"])
def test_a_fee_report_names_its_own_options(inventory, printed, name):
    with pytest.raises(InvalidInputError, match=r"\(-O rate=\).*\(-O cpi=\)"):
        inventory.report(name, state="TX", strict=True).render()
    assert "(-O base_fee=)" in printed(inventory, name, state="MO", rate=50)


@pytest.mark.parametrize("name", ["sara-summary", "sara-stack"])
def test_an_unflagged_sara_report_says_so_once_and_declares_nothing(inventory, printed, name):
    assert "as in: airledger records set" in fix_of(inventory, name, "SARA_NOT_FLAGGED")
    assert printed(inventory, name, agency_copy=True).count("flagged for SARA") == 1
    for kind in ("csv", "xlsx", "html"):
        assert inventory.report(name).render(kind).data


def test_a_submittal_is_not_told_to_flag(local, site, inventory):
    inventory.copy_to(2025, "submittal")
    fix = fix_of(local.inventory(site, 2025, "submittal"), "sara-summary", "SARA_NOT_FLAGGED")
    assert fix.startswith("A submittal keeps") and "records set" not in fix


def test_rolling_totals_with_no_months_say_how_to_add_them(local, site, inventory, printed):
    fix = fix_of(inventory, "rolling-totals", "NO_MONTHLY_RECORDS", strict=True, agency_copy=True)
    assert "airledger import months.csv" in fix
    local.import_file(csv_file("month,source,throughput,throughput_unit", "2025-01,K,3,ton"), site=site)
    assert "2025-01 3.0000" in printed(inventory, "rolling-totals")
