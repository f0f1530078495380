"""Control networks. Expected values are hand arithmetic, or the plain recursion in `follow`."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from airledger import types as t
from support.calculator import redo
from support.helpers import codes, csv_file, tons


def device(device_id, **efficiency):
    return t.ControlDevice(device_id=device_id, efficiency=efficiency)


def on_path(point, device_id, feed="", flow=None):
    return t.PathDevice(source_id="R", point_id=point, device_id=device_id, feeding_device_id=feed, flow_pct=flow)


def emission(pollutant="VOC", **fields):
    return t.Emission(source_id="R", pollutant_id=pollutant, **{"uncontrolled_tons": 1000} | fields)


def plant(*more):
    """60% to S1, 90% captured, by A (80%) and then B (90%, a quarter) beside C (50%). 40% to S2, by D (95%)."""
    return [
        t.Source(source_id="R"),
        *(t.Point(point_id=point, kind="stack") for point in ("S1", "S2")),
        t.Path(source_id="R", point_id="S1", flow_pct=60, capture_pct=90),
        t.Path(source_id="R", point_id="S2", flow_pct=40),
        *(device(name, voc_pct=pct) for name, pct in zip("ABC", (80, 90, 50), strict=True)),
        device("D", voc_pct=95).replace(off_line_pct=10),
        *(on_path("S1", "A"), on_path("S1", "B", "A", 25), on_path("S1", "C", "A", 75), on_path("S2", "D")),
        *more,
    ]


FUGITIVE = (t.Point(point_id="F", kind="fugitive"), t.Path(source_id="R", point_id="F"))


def test_split_series_parallel_and_capture(ledger, site):
    # 600 t: 60 escape, A leaves 108, B 2.7 and C 40.5. 400 t: D leaves 20.
    inventory = ledger.inventory(site, 2025)
    inventory.write(plant(emission(), *FUGITIVE))
    assert tons(inventory) == pytest.approx({"VOC": 123.2})
    rows = {row.key: (row.tons, row.uncontrolled_tons) for row in inventory.totals("point").rows}
    assert rows == {"S1": pytest.approx((43.2, 540)), "S2": pytest.approx((20, 400)), "F": pytest.approx((60, 60))}
    (result,) = inventory.explain("R", "VOC").emissions
    assert result.overall_control_pct == pytest.approx(87.68)
    assert (redo(result.trace), redo(result.release_trace)) == (7, 3)
    inventory.calculate()
    assert next(iter(inventory.emissions)).calculated_tons == pytest.approx(123.2)


def test_without_a_fugitive_point_what_escapes_stays_with_its_path(local):
    by_point = tons(local.unstored(plant(emission())), "point")
    assert by_point == pytest.approx({("S1", "VOC"): 103.2, ("S2", "VOC"): 20})


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"point_id": "S2"}, 50),
        ({"point_id": "S2", "capture_pct": 50}, 525),
        ({"control_pcts": [10]}, 900),
        ({"control_pcts": [0]}, 1000),
        ({"ignore_path_controls": True}, 1000),
        ({"factor": {"status": "controlled"}}, 1000),
        ({"reported_tons": 7}, 7),
    ],
)
def test_which_controls_apply(local, fields, expected):
    inventory = local.unstored(plant(emission(**fields)))
    assert tons(inventory) == pytest.approx({"VOC": expected})
    assert not inventory.evaluate().findings


def test_a_total_reported_for_a_point_stays_there(local):
    inventory = local.unstored(plant(emission(point_id="S1", reported_tons=7), *FUGITIVE))
    assert tons(inventory, "point") == {("S1", "VOC"): 7}


def one_device(*records, **path):
    return [t.Source(source_id="R"), t.Path(source_id="R", point_id="S", **path), on_path("S", "A"), *records]


@pytest.mark.parametrize(
    ("pollutant", "pct"),
    [
        ("108-88-3", 99),  # toluene: operating ahead of design
        ("benzene", 96),  # design
        ("hexane", 70),  # C4+
        ("methanol", 60),  # no C1-C3 rating, so VOC
        ("methane", 0),  # C1-C3, and no VOC
        ("H2S", 40),
        ("ammonia", 30),  # inorganic
        ("PM", 95),
        ("PM2.5", 85),
        ("TCEQ:24310", 85),  # lead in PM10
        ("TCEQ:14310", 95),
        ("PM-CON", 0),
        ("NOx", 0),
    ],
)
def test_efficiency_by_chemical_then_class(local, pollutant, pct):
    records = one_device(
        device("A", voc_pct=60, c4_plus_pct=70, h2s_pct=40, inorganic_pct=30, pm_pct=95, pm10_pct=85),
        t.ChemicalEfficiency(device_id="A", pollutant_id="TOLUENE", design_pct=97, operating_pct=99),
        t.ChemicalEfficiency(device_id="A", pollutant_id="71-43-2", design_pct=96),
    )
    (line,) = local.unstored(records).apply_controls([{"source_id": "R", "pollutant": pollutant, "tons": 100}]).lines
    (stored,) = local.unstored([*records, emission(pollutant, uncontrolled_tons=100)]).evaluate().emissions
    assert (line.tons, line.abated_tons, stored.tons) == pytest.approx((100 - pct, pct, 100 - pct))


@pytest.mark.parametrize(
    ("changes", "path", "expected"),
    [
        ({}, {"use_control": False}, 1000),
        ({"capture_pct": 50}, {}, 550),
        ({"capture_pct": 50}, {"capture_pct": 80}, 280),
        ({"status": "shut_down"}, {}, 1000),
    ],
)
def test_switches_of_paths_and_devices(local, changes, path, expected):
    records = one_device(device("A", voc_pct=90).replace(**changes), emission(), **path)
    assert tons(local.unstored(records)) == pytest.approx({"VOC": expected})


def test_time_off_line_is_a_stored_setting(local, site):
    inventory = local.inventory(site, 2025)
    inventory.write(plant(emission(point_id="S2")))
    assert tons(inventory) == pytest.approx({"VOC": 50})
    inventory.calculate(apply_off_line_time=True)
    inventory.calculate()
    assert tons(inventory) == pytest.approx({"VOC": 145})  # 95% for 90% of the time
    assert local.inventories(site).get(2025).settings.apply_off_line_time
    assert redo(inventory.explain("R", "VOC").emissions[0].trace) == 4
    inventory.calculate(apply_off_line_time=False)
    assert tons(inventory) == pytest.approx({"VOC": 50})


@pytest.mark.parametrize(
    ("extra", "code"),
    [
        (on_path("S1", "A", "B"), "CONTROL_CYCLE"),
        (on_path("S1", "D", "D"), "CONTROL_CYCLE"),
        (on_path("S1", "D", "A", 5), "FLOW_SUM"),
        (on_path("S1", "B", "D"), "CONTROL_UNFED"),
        (t.Path(source_id="R", point_id="S3", flow_pct=5), "FLOW_SUM"),
    ],
)
def test_a_broken_network_is_an_error_that_names_the_path(local, extra, code):
    inventory = local.unstored(plant(extra, emission(), emission("toluene", point_id="S2")))
    result = inventory.evaluate()
    assert [emission.tons for emission in result.emissions] == [None, pytest.approx(50)]
    assert codes(result.findings, "error") == [code]
    assert "from R to S1" in result.findings[0].message
    assert codes(inventory.totals().findings) == [code]


def test_blank_flows_matter_only_to_an_emission_that_must_divide(local, site):
    rows = ("source,point,pollutant,tons", "R,S1,NOx,4", "R,S2,NOx,6")
    local.import_file(csv_file(*rows), site=site, year=2025)
    inventory = local.inventory(site, 2025)
    assert not inventory.evaluate().findings
    inventory.write([emission()])
    assert codes(inventory.totals("point").findings, "warning") == ["FLOW_MISSING"]
    assert tons(inventory, "point")["", "VOC"] == 1000
    inventory.write([device("A", voc_pct=90), on_path("S1", "A")])
    assert tons(inventory) == {"NOX": 10, "VOC": None}
    assert codes(inventory.totals().findings, "error") == ["FLOW_MISSING"]


def test_the_pipeline_answers_good_lines_and_reports_bad_ones(local):
    good = {"source_id": "R", "pollutant": "108883", "lb_per_hr": 10}
    bad = [good | {"source_id": "X"}, good | {"tons": float("nan")}, good | {"lb_per_hr": None}]
    result = local.unstored(plant()).apply_controls([good, *bad])
    assert {point.point_id: point.lb_per_hr for point in result.lines[0].points} == pytest.approx(
        {"S1": 1.032, "S2": 0.2}
    )
    assert [line.lb_per_hr for line in result.lines[1:]] == [None] * 3
    assert [(f.index, f.code) for f in result.findings] == [(1, "NO_PATH"), (2, "OUT_OF_RANGE"), (3, "MISSING_INPUT")]


PERCENTS = st.sampled_from([0, 100]) | st.floats(0.01, 99.999)


@st.composite
def shares(draw, count):
    weights = draw(st.lists(st.integers(1, 50), min_size=count, max_size=count))
    return [100 * weight / sum(weights) for weight in weights]


@st.composite
def networks(draw):
    """By point: flow, capture, and for each feed its devices with their flows. Devices feed only later ones."""
    paths, efficiencies = {}, {}
    for number, flow in enumerate(draw(shares(draw(st.integers(1, 3))))):
        names = draw(st.permutations([f"D{number}{letter}" for letter in "abcde"]))[: draw(st.integers(0, 5))]
        takers = {}
        for position, name in enumerate(names):
            efficiencies[name] = draw(PERCENTS)
            for feed in draw(st.lists(st.sampled_from(["", *names[:position]]), min_size=1, unique=True)):
                takers.setdefault(feed, []).append(name)
        feeds = {feed: dict(zip(own, draw(shares(len(own))), strict=True)) for feed, own in takers.items()}
        paths[f"S{number}"] = (flow, draw(PERCENTS), feeds)
    return paths, efficiencies


def follow(mass, at, feeds, efficiencies):
    """Returns what is released and what is abated, by walking every branch to its end."""
    if at not in feeds:
        return mass, 0
    released = abated = 0
    for name, pct in feeds[at].items():
        removed = mass * pct / 100 * efficiencies[name] / 100
        further = follow(mass * pct / 100 - removed, name, feeds, efficiencies)
        released, abated = released + further[0], abated + removed + further[1]
    return released, abated


@given(networks(), st.floats(0.001, 1e6))
def test_mass_balances_in_random_networks(local, network, mass):
    paths, efficiencies = network
    records = [t.Source(source_id="R"), *FUGITIVE, emission(uncontrolled_tons=mass)]
    records += [device(name, voc_pct=pct) for name, pct in efficiencies.items()]
    expected, abated = {"F": 0}, 0
    for point, (flow, capture, feeds) in paths.items():
        records.append(t.Path(source_id="R", point_id=point, flow_pct=flow, capture_pct=capture))
        records += [on_path(point, name, feed, pct) for feed, own in feeds.items() for name, pct in own.items()]
        expected["F"] += mass * flow / 100 * (100 - capture) / 100
        expected[point], removed = follow(mass * flow / 100 * capture / 100, "", feeds, efficiencies)
        abated += removed
    inventory, close = local.unstored(records), {"rel": 1e-9, "abs": mass * 1e-12}
    (line,) = inventory.apply_controls([{"source_id": "R", "pollutant": "VOC", "tons": mass}], include_trace=True).lines
    assert {"F": 0} | {point.point_id: point.tons for point in line.points} == pytest.approx(expected, **close)
    assert (line.abated_tons, line.abated_tons + line.tons) == pytest.approx((abated, mass), **close)
    by_point = {row.key: row.tons for row in inventory.totals("point").rows}
    assert {"F": 0} | by_point == pytest.approx(expected, **close)
    assert redo(t.Trace(steps=[step for step in line.trace.steps if step.unit != "tons"]))


@pytest.mark.parametrize(("status", "count"), [(None, 1), ("active", 1), ("idle", 0), ("shut_down", 0)])
def test_an_active_device_on_no_path_is_a_warning(local, status, count):
    path = {"source_id": "R", "point_id": "S"}
    records = [
        t.Source(source_id="R"),
        t.Point(point_id="S"),
        t.Path(**path),
        t.ControlDevice(device_id="USED", efficiency={"voc_pct": 90}),
        t.PathDevice(**path, device_id="USED"),
        t.ControlDevice(device_id="SPARE", efficiency={"voc_pct": 90}, status=status),
    ]
    found = [finding for finding in local.unstored(records).check().findings if finding.code == "DEVICE_NO_PATH"]
    assert [(finding.severity, finding.resource.rpartition("/")[2]) for finding in found] == [
        ("warning", "SPARE")
    ] * count
