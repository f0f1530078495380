"""The second promise: what users stored with a release opens whole. `record.py` says what each ledger holds."""

import json
from pathlib import Path

import psycopg
import pytest

import airledger
from releases import stored, submittals
from support.helpers import tons

pytestmark = pytest.mark.parametrize("release", stored.FOLDERS, ids=lambda folder: folder.name)
CASES = Path(__file__).parents[1] / "cases/rules"
# A workbook holds what people enter. The ledger that imports it stamps and calculates for itself.
NOT_IN_A_WORKBOOK = ("etag", "revision", "create_time", "update_time", "calculate_time")


def recorded(release):
    return json.loads(stored.unpacked(release, "contents.json"))


@pytest.fixture(params=["sqlite", "postgresql", "backup on sqlite", "backup on postgresql"])
def opened(request, release, tmp_path):
    """The release's ledger: its own database, or its backup restored to a new one."""
    url = request.getfixturevalue("postgres").new_database() if request.param.endswith("postgresql") else ""
    if request.param == "sqlite":
        stored.sqlite_ledger(release, tmp_path)
    if request.param == "postgresql":
        with psycopg.connect(url) as connection:
            connection.execute(stored.unpacked(release, "ledger.sql"))
        airledger.migrate(tmp_path, database_url=url)
    with airledger.local(tmp_path, database_url=url) as ledger:
        if request.param.startswith("backup"):
            ledger.restore(release / "ledger.backup")
        yield ledger


def test_the_ledger_opens_whole_and_can_be_worked_on(release, opened):
    now = stored.contents(opened) | {"migrations": stored.migration_hashes()}
    assert list(stored.losses(recorded(release), now)) == []

    submittal = opened.inventory("ZZ0001A", 2025, "submittal")
    assert tons(submittal, "source")["B1", "NOX"] == 20
    with pytest.raises(airledger.errors.RefusedError):
        submittal.jobs.zero(all=True)

    # Four hours at 20 ppm, then four at 40. The 4-hour means are 20, 25, 30, 35 and 40, against a limit of 25.
    (turbine,) = opened.load_turbine_analysis("DEMO-1", "july")
    assert (turbine.operating_hours, turbine.nsps_excess_hours) == (8, 3)

    station = opened.inventory("PA-EXAMPLE", 2025)
    assert tons(station, "source")["401", "VOC"] == 1.14
    assert station.export("pa-midstream").data

    mill = opened.inventory("MILL", 2025)
    assert tons(mill) == pytest.approx({"NOX": 600 * 100 / 2000, "CO": 100 * 84 / 2000})
    (corrected,) = (change for change in mill.history() if change.reason == "Corrected figures")
    undone = opened.undo(corrected.change_id)
    assert undone.change_id > corrected.change_id
    assert tons(mill) == pytest.approx({"NOX": 400 * 100 / 2000})
    assert [source.source_id for source in mill.sources] == ["B1"]


def test_submittals_keep_the_figures_that_their_release_gave(release, tmp_path):
    sent = json.loads(stored.unpacked(release, "submittals.json"))
    with airledger.local(tmp_path) as ledger:
        ledger.restore(release / "submittals.backup")
        now = {site: submittals.figures(ledger.inventory(site, submittals.YEAR, "submittal")) for site in sent}
    assert len(sent) > 10
    assert list(stored.losses(sent, now)) == []


def test_the_workbooks_import_whole(release, empty_ledger):
    records = recorded(release)["records"]
    for site in stored.WORKBOOKS:
        empty_ledger.import_file(release / f"{site}.xlsx")
        inventory = empty_ledger.inventory(site, 2025)
        then = {name: record for name, record in records.items() if name.startswith(f"{inventory.name}/")}
        assert len(then) > 10
        assert list(stored.losses(then, stored.records_of(inventory), passed_over=NOT_IN_A_WORKBOOK)) == []


@pytest.fixture
def with_old_names(release, tmp_path):
    """The release's active inventories of the cases, in which it stored several names as unknown."""
    with airledger.local(tmp_path) as ledger:
        ledger.restore(release / "submittals.backup")
        yield ledger


def test_names_that_were_unknown_get_their_class_and_are_not_added_again(with_old_names):
    for site, expected in {
        "texas-event-names": {"VOC": 6, "HAP": 1, "NOX": 1},
        "nei-hap-codes": {"VOC": 4, "HAP": 4},
        "pollutant-names": {"PM": 1, "PM10": 1, "PM25": 1, "NOX": 5, "VOC": 1, "HAP": 1, "UNKNOWN": 1},
    }.items():
        inventory = with_old_names.inventory(site, submittals.YEAR)
        assert tons(inventory) == expected
        for mode in ("merge", "existing_annual", "replace"):
            with_old_names.import_file(CASES / f"{site}.csv", site=site, year=submittals.YEAR, mode=mode)
            assert tons(inventory) == expected, (site, mode)

    inventory = with_old_names.inventory("texas-event-names", submittals.YEAR)
    inventory.write([airledger.types.Emission(source_id="F1", pollutant_id="n-butane", reported_tons=3)])
    assert tons(inventory)["VOC"] == 8
    inventory.copy_to(2025)
    with_old_names.import_file(CASES / "texas-event-names.csv", site="texas-event-names", year=2025)
    assert tons(with_old_names.inventory("texas-event-names", 2025))["VOC"] == 6
