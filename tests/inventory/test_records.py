"""The standard methods, on both databases."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from airledger import errors, types
from support.helpers import codes, tons


@pytest.fixture
def plant(ledger, site):
    inventory = ledger.inventory(site, 2025)
    key = {"source_id": "B 1/2", "point_id": "S1"}
    inventory.write(
        [
            types.Source(source_id="B 1/2", description="Boiler", status="active", schedule={"hours_per_day": 24}),
            types.Source(source_id="001", status="idle"),
            types.Source(source_id="1"),
            types.Point(point_id="S1", kind="stack", stack={"height_ft": 80}),
            types.ControlDevice(device_id="SCR"),
            types.Process(source_id="B 1/2", process_id="gas", activity={"throughput": 10, "throughput_unit": "MMscf"}),
            types.Path(**key),
            types.PathDevice(device_id="SCR", **key),
            types.Emission(process_id="gas", pollutant_id="NOx", factor={"value": 100, "unit": "lb/MMscf"}, **key),
        ]
    )
    return inventory


def test_identifiers_are_text_and_names_escape_them(plant, site):
    assert [source.source_id for source in plant.sources] == ["001", "1", "B 1/2"]
    assert plant.sources.get("B 1/2").name == f"sites/{site}/inventories/2025/sources/B%201%2F2"
    assert plant.emissions.get("B 1/2", "gas", "S1", "NOX").pollutant_id == "NOX"


def test_unknown_is_none_and_zero_is_zero(plant):
    plant.points.create(point_id="S2", stack={"height_ft": 0, "horizontal_discharge": False})
    stack = plant.points.get("S2").stack
    assert (stack.height_ft, stack.horizontal_discharge, stack.diameter_ft) == (0, False, None)


def test_update_changes_only_the_fields_named(plant):
    updated = plant.sources.update("B 1/2", description=None, schedule={"days_per_week": 5})
    assert updated == plant.sources.get("B 1/2")
    assert (updated.description, updated.status) == ("", "active")
    assert (updated.schedule.hours_per_day, updated.schedule.days_per_week) == (24, 5)
    assert plant.sources.update("B 1/2", schedule={"hours_per_day": None}).schedule.hours_per_day is None


def test_filters(plant):
    def ids(text):
        return [source.source_id for source in plant.sources.list(text)]

    assert ids("status = idle") == ["001"]
    assert ids('description : "BOIL" AND schedule.hours_per_day >= 24') == ["B 1/2"]
    assert ids('status = ""') == ["1"]
    assert ids("""description = "x' OR 1=1 --" """) == ids('description : "%"') == []
    with pytest.raises(errors.InvalidInputError, match="Did you mean status"):
        ids("statsu = idle")


def test_listing_crosses_pages(plant):
    plant.write(types.Point(point_id=f"P{number:04}") for number in range(1200))
    assert [point.point_id for point in plant.points] == [*(f"P{number:04}" for number in range(1200)), "S1"]


def test_impossible_values_are_all_refused_at_once(plant):
    with pytest.raises(errors.InvalidInputError) as refusal:
        plant.sources.create(
            source_id="X",
            schedule={"hours_per_day": 25},
            status_date="2025-02-30",
            tank={"diameter_ft": float("nan"), "deck_type": "glued"},
        )
    assert sorted(codes(refusal.value.findings)) == ["BAD_DATE", "NOT_FINITE", "OUT_OF_RANGE", "UNKNOWN_CODE"]
    with pytest.raises(errors.NotFoundError):
        plant.sources.get("X")


def test_only_an_import_can_bring_an_orphan(plant):
    with pytest.raises(errors.InvalidInputError, match="source nowhere, which does not exist"):
        plant.emissions.create(source_id="nowhere", pollutant_id="CO", reported_tons=1)


def test_creating_twice_is_refused(plant):
    with pytest.raises(errors.AlreadyExistsError):
        plant.sources.create(source_id="001")


def test_of_two_writers_with_one_etag_one_is_aborted(plant):
    def write(source, text):
        try:
            return plant.sources.update(source, description=text).description
        except errors.ConflictError as conflict:
            return conflict.status

    for attempt in range(5):
        read = plant.sources.get("001")
        with ThreadPoolExecutor(2) as pool:
            outcomes = list(pool.map(write, [read, read], [f"a{attempt}", f"b{attempt}"]))
        assert sorted(outcomes) == ["ABORTED", plant.sources.get("001").description]


def test_renaming_carries_references_and_keeps_the_agency_id(plant):
    before = tons(plant)
    plant.sources.rename("B 1/2", "BLR")
    plant.sources.rename("BLR", "BOILER")
    plant.points.rename("S1", "STACK")
    plant.control_devices.rename("SCR", "SCR-A")
    assert plant.sources.get("BOILER").agency_id == "B 1/2"
    (link,) = plant.collection(types.PathDevice)
    assert (link.source_id, link.point_id, link.device_id) == ("BOILER", "STACK", "SCR-A")
    assert [(e.source_id, e.point_id) for e in plant.emissions] == [("BOILER", "STACK")]
    assert tons(plant) == before == {"NOX": 0.5}
    with pytest.raises(errors.AlreadyExistsError):
        plant.sources.rename("BOILER", "001")


def test_deleting_what_is_in_use_needs_a_cascade(plant):
    with pytest.raises(errors.RefusedError, match="in use"):
        plant.sources.delete("B 1/2")
    plant.sources.delete("B 1/2", cascade=True)
    left = plant.read()
    assert not (left.emissions or left.paths or left.path_devices or left.processes)
    assert len(left.points) == len(left.control_devices) == 1


def test_a_submittal_cannot_change(ledger, plant, site):
    submittal = ledger.inventory(site, 2025, "submittal")
    made = submittal.write([types.Source(source_id="B1")])
    for change in (
        lambda: submittal.sources.update("B1", description="x"),
        lambda: submittal.sources.create(source_id="B2"),
        lambda: ledger.inventories(site).update((2025, "submittal"), comment="x"),
        lambda: ledger.sites.delete(site, cascade=True),
    ):
        with pytest.raises(errors.RefusedError, match="submittal cannot change"):
            change()
    ledger.undo(made.change_id)
    assert [inventory.kind for inventory in ledger.inventories(site)] == ["active"]


def test_history_has_who_why_before_and_after(ledger, plant):
    plant.sources.update("001", description="Kiln", reason="Field walk")
    latest, first = plant.history()
    (record,) = ledger.change(latest.change_id).records
    assert (latest.operation, latest.reason, bool(latest.actor)) == ("update source", "Field walk", True)
    assert latest.time > first.time
    assert (record.changed_fields, record.before.source.description, record.after.source.description) == (
        ["description"],
        "",
        "Kiln",
    )
    assert plant.read().inventories[0].revision == 2


def test_undo_restores_and_refuses_on_conflict(ledger, plant):
    start = plant.read()
    deletion = plant.sources.delete("B 1/2", cascade=True)
    ledger.undo(deletion.change_id)
    assert plant.read().replace(inventories=[]) == start.replace(inventories=[])
    renaming = plant.sources.rename("001", "K1").change
    plant.emissions.create(source_id="K1", pollutant_id="CO", reported_tons=1)
    with pytest.raises(errors.RefusedError) as refusal:
        ledger.undo(renaming.change_id)
    assert codes(refusal.value.findings) == ["UNDO_CONFLICT"]


def test_a_dry_run_changes_nothing(plant):
    start = plant.read()
    preview = plant.sources.delete("B 1/2", cascade=True, dry_run=True)
    assert (preview.change_id, len(preview.records), plant.read()) == (None, 5, start)
