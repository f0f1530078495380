"""A submittal never moves, and never leaves unseen."""

import pytest

import airledger
from airledger import types
from airledger.errors import RefusedError
from airledger_core import pollutants
from support.helpers import codes, tons
from support.years import EXTRACT, Plant

ROWS = ("source,site_name,pollutant,tons", "A,First name,NOx,6", "A,,VOC,62", "B,,acetone,30", "B,,Solvent X,5")


def frozen(plant):
    plant.load(*ROWS)
    change = plant[2025].copy_to(2025, "submittal").change
    return plant.ledger.inventory(plant.site, 2025, "submittal"), change


def test_later_settings_and_names_do_not_reach_it(ledger, site):
    plant = Plant(ledger, site)
    submittal, _ = frozen(plant)
    active = plant[2025]
    active.keep_fee_setting(active.fee("TX", rate=60, regulated=["acetone"]).setting)
    ledger.sites.update(site, display_name="Second name")
    ledger.contaminants(site).create(pollutant_id="ACETONE", ozone_factor=2)
    assert [inventory.fee("TX", rate=60).total_usd for inventory in (submittal, active)] == [4080, 5880]
    page = submittal.report("summary").render("html").data.decode()
    assert "First name" in page and "Second name" not in page


@pytest.fixture
def new_catalog(monkeypatch):
    """Returns what gives the next release's catalog, in which acetone and Solvent X are VOC."""

    def release():
        rows = [row.replace(",OTHER,", ",VOC,") if row.startswith("ACETONE,") else row for row in table.splitlines()]
        text = "\n".join([*rows, "SOLVENT-X,Solvent X,VOC,,,,,,,,,,,"])
        for module in (pollutants, pollutants.catalog):
            monkeypatch.setattr(module, "built_in_table", lambda: text)
        forget()

    def forget():
        pollutants.standard.cache_clear()
        pollutants.catalog._catalog.cache_clear()

    table = pollutants.built_in_table()
    yield release
    forget()


def test_a_new_built_in_catalog_does_not_reach_it(tmp_path, new_catalog):
    with airledger.local(tmp_path) as ledger:
        frozen(Plant(ledger, "X"))
    new_catalog()
    with airledger.local(tmp_path) as ledger:
        assert tons(ledger.inventory("X", 2025))["VOC"] == 62 + 30 + 5
        assert tons(ledger.inventory("X", 2025, "submittal")) == {"NOX": 6, "VOC": 62, "OTHER": 30, "UNKNOWN": 5}


def test_it_is_sealed_with_its_results_and_the_version(plant):
    plant.load("with-own-tons.csv")
    plant.load("source,throughput,throughput_unit", "B1,840,MMscf")
    plant[2025].copy_to(2025, "submittal")
    submittal = plant.ledger.inventory(plant.site, 2025, "submittal")
    (seal,) = submittal.collection(types.Seal)
    assert (seal.program_version, seal.tons["NOX"]) == (airledger.__version__, 42)
    assert submittal.emissions.get("B1", "10200602", "", "NOX").calculated_tons == 42
    submittal.copy_to(2026)
    assert not list(plant[2026].collection(types.Seal))
    for inventory in (submittal, plant[2026]):
        with pytest.raises(RefusedError):
            inventory.write([seal.replace(rules_edition=1)])


def test_records_that_no_longer_give_the_sealed_totals_say_so(plant, local):
    held = frozen(plant)[0].read()
    assert "SUBMITTAL_MOVED" not in codes(
        local.unstored([*held.inventories, *held.emissions, *held.seals]).check().findings
    )
    altered = local.unstored([*held.inventories, *held.emissions[1:], *held.seals])
    assert "SUBMITTAL_MOVED" in codes(altered.totals().findings)


def test_each_way_of_making_one_seals_it(local, site):
    Plant(local, site).texas().package()
    local.import_file(EXTRACT, site=site, year=2024, kind="submittal")
    seals = [next(iter(local.inventory(site, year, "submittal").collection(types.Seal))) for year in (2025, 2024)]
    assert seals[0].tons["NOX"] == 20 and all(seal.catalog for seal in seals)


def test_a_withdrawal_shows_in_the_years_history_and_putting_it_back_moves_nothing(ledger, site):
    plant = Plant(ledger, site)
    submittal, made = frozen(plant)
    withdrawal = ledger.undo(made.change_id)
    plant[2025].keep_fee_setting(plant[2025].fee("TX", rate=60, regulated=["acetone"]).setting)
    for history in (plant[2025].history(), submittal.history(), ledger.history(site=site)):
        (shown,) = (change for change in history if "withdraw the submittal of 2025" in change.operation)
        assert (shown.change_id, shown.actor) == (withdrawal.change_id, made.actor)
    ledger.undo(withdrawal.change_id)
    assert submittal.fee("TX", rate=60).total_usd == 4080
    assert next(plant[2025].history()).operation.endswith("put back the submittal of 2025")


def test_a_restore_that_takes_one_away_is_on_record(empty_ledger, tmp_path):
    plant = Plant(empty_ledger, "X")
    plant.load(*ROWS)
    empty_ledger.backup(tmp_path / "before")
    plant[2025].copy_to(2025, "submittal")
    empty_ledger.restore(tmp_path / "before", replace=True)
    newest = next(plant[2025].history())
    assert newest.operation == "restore a backup: withdraw the submittal of 2025" and newest.actor
    with pytest.raises(RefusedError):
        empty_ledger.undo(newest.change_id)


def test_a_restore_that_swaps_one_is_on_record_and_stays_there(empty_ledger, tmp_path):
    def submit(tons):
        return Plant(empty_ledger, "X").load("source,pollutant,tons", f"A,NOx,{tons}", kind="submittal").change

    first = submit(10)
    empty_ledger.backup(tmp_path / "first")
    empty_ledger.undo(first.change_id, reason="Wrong figure")
    submit(20)
    for _ in range(2):
        empty_ledger.restore(tmp_path / "first", replace=True)
        withdrawals = [change for change in empty_ledger.history() if "withdraw the submittal" in change.operation]
        assert [change.reason for change in withdrawals] == ["", "Wrong figure"]
    assert tons(empty_ledger.inventory("X", 2025, "submittal")) == {"NOX": 10}


def test_its_forms_draw_on_other_inventories_as_they_stood(empty_ledger):
    plant = Plant(empty_ledger, "X")
    plant.texas().package()
    submittal = empty_ledger.inventory("X", 2025, "submittal")
    sent = submittal.export("tceq").data
    plant.load(airledger.File("new.txt", EXTRACT.read_bytes().replace(b"|Boiler|", b"|Other name|")))
    layout = empty_ledger.template("tceq-layout").data.replace(b'"DETERMINATION"', b'"METHOD"')
    empty_ledger.import_file(airledger.File("layout.toml", layout))
    assert submittal.export("tceq").data == sent != plant[2025].export("tceq").data

    mill = Plant(empty_ledger, "M")
    mill.load("source,scc,pollutant,tons", "B1,10200602,NOx,5")
    mill[2025].copy_to(2025, "submittal")
    mill.load("source,scc,pollutant,tons", "B1,10200502,NOx,5", year=2024)
    forms = [empty_ledger.inventory("M", 2025, kind).missouri_questionnaire().forms for kind in ("submittal", "active")]
    assert [own[0].segment for own in forms] == ["01", "02"]
