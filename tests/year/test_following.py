"""What is carried over, what follows its inputs, and the doubts that travel with each figure."""

import io

import openpyxl
import pytest
from pytest import approx

import airledger
from airledger import types
from support.helpers import codes, tons
from support.years import ESTIMATE, Plant, sent

PROCESS = ("B1", "10200602")
SIXTY_TONS_A_DAY = 60 * 2000 / 365


def test_an_echoed_total_follows_its_throughput(ledger, site):
    plant = Plant(ledger, site)
    plant.load("with-own-tons.csv")
    inventory = plant.next_year()
    assert plant.carried() == {("B1,10200602", "activity.throughput")}
    inventory.processes.update(PROCESS, activity={"throughput": 840})
    assert tons(inventory) == approx({"NOX": 42, "CO": 35.28})
    form = openpyxl.load_workbook(io.BytesIO(inventory.export("mo-eiq").data))["Form 2.0"]
    assert any({100, 42} <= set(cells) for cells in form.iter_rows(values_only=True))
    assert (plant.carried(), tons(plant[2025])["NOX"]) == (set(), 21)
    ledger.undo(next(inventory.history()).change_id)
    assert (tons(inventory)["NOX"], len(plant.carried())) == (21, 1)


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [("tons", "21", 42), ("tons", "21.1", 21.1), ("tons,method", "21,cems", 21), ("tons,manual_entry", "21,yes", 21)],
)
def test_any_other_total_stays_and_is_carried_over(plant, columns, cells, expected):
    plant.load(f"source,scc,pollutant,{ESTIMATE},{columns}", f"B1,10200602,NOx,420,MMscf,100,lb/MMscf,{cells}")
    inventory = plant.next_year()
    plant.load("source,throughput,throughput_unit", "B1,840,MMscf", year=2026)
    assert tons(inventory) == {"NOX": expected}
    assert codes(inventory.totals().findings) == ([] if expected == 42 else ["CARRIED_OVER", "REPORTED_MISMATCH"])


def written_by_a_program(plant):
    """Returns an inventory whose echo no import has seen."""
    key = {"source_id": "B1", "process_id": "10200602"}
    factor = {"value": 100, "unit": "lb/MMscf"}
    process = types.Process(**key, activity={"throughput": 420, "throughput_unit": "MMscf"})
    emission = types.Emission(**key, pollutant_id="NOX", factor=factor, reported_tons=21)
    plant[2025].write([types.Source(source_id="B1"), process, emission])
    return plant[2025]


def test_an_echo_that_a_program_wrote_is_known_at_an_import_a_copy_or_a_calculation(local, site, plant):
    inventory = written_by_a_program(plant)
    plant.load("source,throughput,throughput_unit", "B1,840,MMscf")
    assert tons(inventory) == {"NOX": 42}
    inventory = written_by_a_program(Plant(local, f"{site}-2"))
    inventory.calculate()
    inventory.emissions.update((*PROCESS, "", "NOX"), control_pcts=[50])
    assert tons(inventory) == {"NOX": 10.5}
    third = Plant(local, f"{site}-3")
    assert not written_by_a_program(third).copy_to(2026).findings
    third[2026].processes.update(PROCESS, activity={"throughput": 840})
    assert (tons(third[2026]), third.carried()) == ({"NOX": 42}, set())


def test_an_echo_follows_its_control_device_and_not_a_remark(plant):
    plant.load("source,point,pollutant,tons", "K,S,PM,1")
    link = {"source_id": "K", "point_id": "S", "device_id": "BH"}
    inventory = plant[2025]
    inventory.write([types.ControlDevice(device_id="BH", efficiency={"pm_pct": 90}), types.PathDevice(**link)])
    plant.load(f"source,point,pollutant,{ESTIMATE},tons", "K,S,PM,10000,ton,2,lb/ton,1.0")
    inventory.control_devices.update("BH", description="Baghouse")
    assert next(iter(inventory.emissions)).reported_tons == 1
    inventory.control_devices.update("BH", efficiency={"pm_pct": 99})
    assert tons(inventory) == approx({"PM": 0.1})


def test_a_total_that_replaces_a_manual_one_can_be_an_echo(plant):
    plant.load("with-own-tons.csv")
    plant[2025].jobs.zero(pollutant="NOx")
    plant.load("with-own-tons.csv")
    plant.load("source,throughput,throughput_unit", "B1,840,MMscf")
    assert tons(plant[2025])["NOX"] == 42


def test_a_total_that_a_file_states_beside_new_inputs_stands(plant):
    plant.load("with-own-tons.csv")
    for _ in range(2):
        plant.load(f"source,scc,pollutant,{ESTIMATE},tons", "B1,10200602,NOx,840,MMscf,100,lb/MMscf,21.0")
        assert tons(plant[2025]) == approx({"NOX": 21, "CO": 35.28})
    assert "REPORTED_MISMATCH" in codes(plant[2025].totals().findings)


def test_a_workbook_edit_is_followed_however_often_it_is_imported(plant):
    plant.load("with-own-tons.csv")
    inventory = plant.next_year()
    book = openpyxl.load_workbook(io.BytesIO(inventory.export("workbook").data))
    headings = [cell.value for cell in book["Emissions"][1]]
    book["Emissions"].cell(3, headings.index("Factor: value") + 1).value = 50
    for _ in range(2):
        book.save(data := io.BytesIO())
        plant.ledger.import_file(airledger.File("book.xlsx", data.getvalue()))
        assert tons(inventory) == approx({"NOX": 10.5, "CO": 17.64})
    assert plant.carried() == {("B1,10200602", "activity.throughput")}


def test_a_figure_is_carried_over_until_it_is_set_or_confirmed(plant):
    plant.load("source,pollutant,tons", *(f"{source},VOC,1" for source in "ABCD"))
    inventory = plant.next_year()
    inventory.emissions.update(("A", "", "", "VOC"), reported_tons=1)
    inventory.emissions.update(("D", "", "", "VOC"), comment="Nothing to do with its tons")
    plant.load("source,pollutant,tons", "B,VOC,1", year=2026, mode="existing-annual")
    inventory.jobs.confirm(source="C")
    inventory.sources.rename("D", "E")
    assert plant.carried() == {("E,,,VOC", "reported_tons")}


def test_a_stale_ozone_rate_is_named_and_then_recalculated(plant):
    inventory = plant.texas()
    plant.load("tx-nox60.csv", mode="existing-annual")
    assert "OZONE_STALE" in codes(inventory.export("tceq").findings)
    result = inventory.ozone()
    assert (result.replaced_count, result.rows[0].ozone_lb_per_day) == (1, approx(SIXTY_TONS_A_DAY))
    assert "OZONE_STALE" not in codes(inventory.check().findings)


@pytest.mark.parametrize("has_run", [False, True])
def test_a_zeroed_rate_is_never_sent_quietly_beside_tons(plant, has_run):
    inventory = plant.texas()
    plant.load("tx-nox60.csv", mode="existing-annual")
    if has_run:
        inventory.ozone()
    inventory.jobs.zero(category="NOX", rates="ozone")
    assert ("OZONE_ZERO" in codes(inventory.export("tceq").findings)) != has_run
    inventory.ozone()
    assert sent(inventory.export("tceq"), "B1 S1 70400", "OZONE") == approx(SIXTY_TONS_A_DAY, abs=0.005)


def test_a_reported_rate_stays_until_its_tons_change_or_all_are_asked_for(plant):
    plant.load(
        f"source,pollutant,{ESTIMATE},ozone_lb_per_day", "A,NOx,730,ton,100,lb/ton,150", "B,CO,730,ton,100,lb/ton,150"
    )
    inventory = plant[2025]
    assert [row.ozone_lb_per_day for row in inventory.ozone().rows] == [150, 150]
    plant.load("source,throughput,throughput_unit", "A,365,ton")
    assert [row.ozone_lb_per_day for row in inventory.totals().rows] == approx([100, 150])
    assert [row.ozone_lb_per_day for row in inventory.ozone(replace_reported=True).rows] == approx([100, 200])


@pytest.fixture
def doubtful(plant):
    """NOx and CO2 are carried over, VOC is given twice, SO2 is implausible, and one pollutant is unknown."""
    rows = [f"B{n},,{p},400,MMscf,{f},lb/MMscf," for n in range(73) for p, f in (("NOx", 100), ("CO2", 120000))]
    plant.load(f"source,point,pollutant,{ESTIMATE},tons", *rows)
    plant.next_year()
    rows = ["T,,VOC,,,,,2", "T,S,VOC,,,,,2", "T,,Stuff,,,,,1", "K,,SO2,5,ton,9000,lb/ton,"]
    plant.load(f"source,point,pollutant,{ESTIMATE},tons", *rows, year=2026)
    return plant[2026]


def test_each_result_gives_the_doubts_about_its_own_figures_in_a_few_lines(doubtful):
    every = ["POLLUTANT_TWICE", "CARRIED_OVER", "UNKNOWN_POLLUTANT", "FACTOR_EXCEEDS_FUEL"]
    totals = doubtful.totals().findings
    assert (codes(totals), totals[1].repeat_count) == (every, 146)
    assert codes(doubtful.totals(source="T").findings) == ["POLLUTANT_TWICE", "UNKNOWN_POLLUTANT"]
    fee = doubtful.fee("MO", rate=50, base_fee_usd=0).findings
    assert codes(fee) == ["FEE_UNKNOWN_POLLUTANT", "POLLUTANT_TWICE", "CARRIED_OVER", "FACTOR_EXCEEDS_FUEL"]
    assert fee[2].repeat_count == 73
    assert set(codes(doubtful.co2e().findings)) & set(every) == {"CARRIED_OVER"}
    results = [doubtful.permit_compliance(), doubtful.rolling_totals(), doubtful.potential_to_emit()]
    results += [doubtful.export(name, force=True) for name in ("lines", "workbook", "activity", "mo-eiq", "tceq")]
    for result in results:
        assert set(every) <= set(codes(result.findings))


def test_an_acknowledged_warning_is_no_longer_a_doubt(doubtful):
    doubtful.acknowledge("POLLUTANT_TWICE", "Two vents")
    assert "POLLUTANT_TWICE" not in codes(doubtful.totals().findings)


def test_the_command_gives_repeats_one_line(cli, tmp_path):
    rows = "".join(f"X,2025,T{n},VOC,1\n" for n in range(73))
    (tmp_path / "a.csv").write_text(f"site,year,source,pollutant,tons\n{rows}X,2025,T1,Stuff,1\n")
    cli("import", "a.csv")
    lines = [line for line in cli("check", "X", 2025).stdout.splitlines() if line.startswith("warning")]
    assert len(lines) == 2 and "Also 73 more" in lines[0] and "Stuff" in lines[1]


def test_a_message_names_the_field_to_fill_in(plant):
    inventory = plant.texas()
    inventory.sources.update("MIXER 2", equipment_type="COMBUSTN")
    (blank,) = (f for f in inventory.check("TX").findings if f.code == "TX_MISSING_FIELDS")
    inventory.sources.update("MIXER 2", combustion={blank.field.partition(".")[2]: 5})
    assert blank.field in blank.message and not codes(inventory.check("TX").findings, "error")
