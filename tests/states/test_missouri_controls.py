"""Form 2.0C's devices, where Form 2.0 leaves the overall efficiency blank. Each process makes 100 tons."""

from pathlib import Path

import pytest
from pytest import approx

from airledger import types
from airledger_gateway.formats.missouri import layout
from states.books import imported, refusals, tables, workbook
from support.helpers import codes

CASES = Path(__file__).parents[1] / "cases/year"
OVERALL = "Overall Control Efficiency (percent)"
TONS = "Actual Emissions (tons/year)"
CAPTURE = "Capture Efficiency (percent)"


def key(unit="EP01"):
    return {"Emission Unit Number": unit, "Segment Number": "01"}


def line(pollutant="PM10", unit="EP01", **more):
    header = {"Plant Number": "1", "Year of Data": 2024, "Annual Throughput": 100_000, "Annual Throughput Units": "ton"}
    return header | key(unit) | {"Air Pollutant": pollutant, "Emission Factor": 2} | more


def device(name, capture, control, pollutant="PM10", unit="EP01", **more):
    rating = {"Air Pollutant": pollutant, "Control Efficiency (percent)": control}
    return key(unit) | {"Device Number": name, CAPTURE: capture} | rating | more


def each(inventory):
    return {(result.source_id, result.pollutant_id): result.tons for result in inventory.evaluate().emissions}


def assert_round_trip(ledger, site, inventory, *, without=(OVERALL,)):
    """The export gives the same tons: as it is, recalculated, and with its efficiencies left to Form 2.0C."""
    sheets = tables(inventory.export("mo-eiq"))
    for number, cleared in enumerate([(), (TONS,), (TONS, *without)]):
        rows = [{name: cell for name, cell in row.items() if name not in cleared} for row in sheets["Form 2.0"]]
        back = imported(ledger, f"{site}-{number}", workbook(sheets | {"Form 2.0": rows}))
        assert each(back) == approx(each(inventory))
        assert "REPORTED_MISMATCH" not in codes(back.check().findings)


def test_a_blank_efficiency_comes_from_form_2_0c(ledger, site):
    result = ledger.import_file(CASES / "mo-series.xlsx", site=site)
    inventory = ledger.inventory(site, 2024)
    expected = {
        ("EP01", "PM10"): 32.5,
        ("EP01", "PM25"): 100,
        ("EP02", "VOC"): 62.5,
        ("EP03", "PM10"): 10.9,  # 90% x 99%, whatever share of the rest is fugitive
        ("EP04", "PM10"): 32.5,
    }
    assert each(inventory) == approx(expected)
    assert codes(result.findings, "warning") == ["MO_NO_EFFICIENCY"]
    assert "PATH_CAPTURE_NOT_USED" not in codes(inventory.check("MO").findings)
    assert_round_trip(ledger, site, inventory)
    inventory.collection(types.ChemicalEfficiency).update(("CD3", "VOC"), operating_pct=90)
    assert each(inventory)["EP02", "VOC"] == approx(55)


def test_separate_intakes_keep_their_captures(ledger, site):
    inventory = imported(ledger, site, CASES / "mo-intakes.xlsx")
    assert each(inventory) == approx({("EP01", "PM10"): 49})
    assert "FLOW_SUM" not in codes(inventory.check("MO").findings)
    assert [row[CAPTURE] for row in tables(inventory.export("mo-eiq"))["Form 2.0C"]] == [40, 30]
    assert_round_trip(ledger, site, inventory)


SHARE = "Share of Feed (percent)"


@pytest.mark.parametrize(
    ("devices", "tons"),
    [
        ([device("A", 40, 90), device("B", 40, 50)], 44),
        ([device("A", 60, 90), device("B", 40, 50)], 26),
        ([device("A", 40, 90), device("B", 30, 50), device("C", None, 80, **{"Fed by Device": "B"})], 37),
        ([device("A", 40, 90), device("B", 30, 50, "VOC")], 64),
        ([device("A", 50, 90, **{SHARE: 60}), device("B", 100, 50, **{SHARE: 40})], 53),
        ([device("A", 50, 90, "VOC"), device("A", None, 80)], 60),
    ],
)
def test_arrangements_of_devices(local, site, devices, tons):
    inventory = imported(local, site, workbook({"Form 2.0": [line()], "Form 2.0C": devices}))
    assert each(inventory) == approx({("EP01", "PM10"): tons})
    assert_round_trip(local, site, inventory)


@pytest.mark.parametrize(("captures", "tons", "warnings"), [((40, 30), 49, 0), ((None, None), 26, 1)])
def test_devices_on_two_stacks(local, site, captures, tons, warnings):
    shares = {"S1": 60, "S2": 40}
    stacks = [key() | {"Stack Number": name, "Share of Emissions (percent)": pct} for name, pct in shares.items()]
    devices = [
        device("A", captures[0], 90, **{"Stack Number": "S1"}),
        device("B", captures[1], 50, **{"Stack Number": "S2"}),
    ]
    result = local.import_file(workbook({"Form 2.0": [line()], "Form 2.0C": devices, "Form 2.0S": stacks}), site=site)
    assert each(local.inventory(site, 2024)) == approx({("EP01", "PM10"): tons})
    assert len(codes(result.findings, "warning")) == warnings


@pytest.mark.parametrize("given", [{OVERALL: 0}, {"Emission Factor Control Status": "C"}])
def test_zero_and_a_net_factor_take_no_credit(local, site, given):
    inventory = imported(local, site, workbook({"Form 2.0": [line(**given)], "Form 2.0C": [device("A", 100, 90)]}))
    assert each(inventory) == approx({("EP01", "PM10"): 100})
    assert_round_trip(local, site, inventory, without=())


def test_each_process_has_its_own_rating_of_a_shared_device(local, site):
    lines = [line(unit=unit) for unit in ("EP01", "EP02", "EP03", "EP04")]
    devices = [
        device("A", 100, 90),
        device("A", 50, 99, unit="EP02"),
        device("A", 100, 80, "VOC", unit="EP03"),
        device("A", 50, None, None, unit="EP04"),
    ]
    inventory = imported(local, site, workbook({"Form 2.0": lines, "Form 2.0C": devices}))
    assert list(each(inventory).values()) == approx([10, 50.5, 100, 55])


def test_a_hap_takes_the_rating_of_its_line(local, site):
    haps = [key() | {"Air Pollutant": name, "Emission Factor": 0.2} for name in ("Toluene", "HCl")]
    sheets = {"Form 2.0": [line("VOC")], "Form 2.T": haps, "Form 2.0C": [device("A", 50, 80, "VOC")]}
    expected = {("EP01", "VOC"): 60, ("EP01", "TOLUENE"): 6, ("EP01", "HCL"): 10}
    assert each(imported(local, site, workbook(sheets))) == approx(expected)


def test_a_corrected_form_takes_nothing_from_the_earlier_one(local, site):
    imported(local, site, CASES / "mo-intakes.xlsx")
    series = [device("CD1", None, 50, "VOC"), device("CD2", None, 50, **{"Fed by Device": "CD1"})]
    inventory = imported(local, site, workbook({"Form 2.0": [line()], "Form 2.0C": series}))
    assert each(inventory) == approx({("EP01", "PM10"): 50})


def test_intakes_over_100_give_no_tons(local, site):
    result = local.import_file(
        workbook({"Form 2.0": [line()], "Form 2.0C": [device("A", 75, 50), device("B", 75, 80)]}), site=site
    )
    assert codes(result.findings, "warning") == ["MO_OVERALL_EFFICIENCY"]
    assert each(local.inventory(site, 2024)) == {("EP01", "PM10"): None}


def test_an_impossible_capture_is_named(local, site):
    file = workbook({"Form 2.0": [line()], "Form 2.0C": [device("A", 40, 50), device("B", -10, 80)]})
    assert refusals(local, site, file) == [("OUT_OF_RANGE", "Form 2.0C", "D3")]


def stack(name, pct):
    return key() | {"Stack Number": name, "Share of Emissions (percent)": pct}


def with_a_stack(*args, **more):
    return line(*args, **more) | {layout.HAS_STACK.name: "Yes"}


@pytest.mark.parametrize(
    ("given", "fugitive_pct", "is_doubted"),
    [
        ({}, 100 * 20 / 20.8, False),
        ({OVERALL: 79.2}, 100 * 20 / 20.8, False),
        ({OVERALL: 79.2, TONS: 20.8}, 100 * 20 / 20.8, False),
        ({OVERALL: 75}, 100 * 20 / 25, False),
        ({OVERALL: 0}, 20, False),
        ({OVERALL: 99}, 0, True),
        ({"Emission Factor Control Status": "C"}, 0, True),
        ({layout.FUGITIVE_PCT.name: 20}, 20, True),
    ],
)
def test_the_uncaptured_share_shows_or_is_warned_of(local, site, given, fugitive_pct, is_doubted):
    sheets = {"Form 2.0": [with_a_stack(**given)], "Form 2.0C": [device("A", 80, 99)]}
    inventory = imported(local, site, workbook(sheets))
    exported = inventory.export("mo-eiq")
    assert tables(exported)["Form 2.0"][0][layout.FUGITIVE_PCT.name] == approx(fugitive_pct)
    assert ("MO_UNCAPTURED" in codes(exported.findings)) == is_doubted
    (back,) = imported(local, f"{site}-back", workbook(tables(exported))).missouri_questionnaire().forms
    assert back.fugitive_pct == approx(fugitive_pct)


@pytest.mark.parametrize("given", [{}, {OVERALL: 51}])
def test_intakes_on_two_stacks_leave_30_of_49_tons_uncaptured(local, site, given):
    devices = [device("A", 40, 90, **{"Stack Number": "S1"}), device("B", 30, 50, **{"Stack Number": "S2"})]
    sheets = {
        "Form 2.0": [with_a_stack(**given)],
        "Form 2.0C": devices,
        "Form 2.0S": [stack("S1", 50), stack("S2", 50)],
    }
    inventory = imported(local, site, workbook(sheets))
    assert inventory.missouri_questionnaire().forms[0].fugitive_pct == approx(100 * 30 / 49)
    assert "CONTROL_PATH_MISMATCH" not in codes(inventory.check("MO").findings)
    assert [row[CAPTURE] for row in tables(inventory.export("mo-eiq"))["Form 2.0C"]] == [40, 30]
    assert_round_trip(local, site, inventory)


def test_a_shared_device_leaves_each_process_its_uncaptured_share(local, site):
    lines = [with_a_stack(), with_a_stack(unit="EP02")]
    devices = [device("A", 50, 75), device("A", 90, 99, unit="EP02")]
    forms = imported(local, site, workbook({"Form 2.0": lines, "Form 2.0C": devices})).missouri_questionnaire().forms
    assert [form.fugitive_pct for form in forms] == approx([100 * 50 / 62.5, 100 * 10 / 10.9])


def test_an_unknown_share_and_efficiency_are_not_zero(local, site):
    sheets = {"Form 2.0": [with_a_stack()], "Form 2.0C": [device("A", 80, 90), device("B", 60, 95)]}
    forms = tables(imported(local, site, workbook(sheets)).export("mo-eiq", force=True))
    assert forms["Form 2.0"][0].get(OVERALL) is None
    assert forms["Form 2.0S"][0].get("Share of Emissions (percent)") is None
