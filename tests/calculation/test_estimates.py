"""Stateless estimates. Expected values are Missouri's published examples or hand arithmetic."""

import math

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from airledger import display, errors
from support.helpers import codes

GRAIN = {"throughput": 30000, "throughput_unit": "ton", "factor": 0.91, "factor_unit": "lb/ton"}


def test_missouris_examples(ledger):
    def result(**line):
        return ledger.estimate(**GRAIN | line).result

    assert result(capture_pct=50, control_pct=75).overall_control_pct == 37.5
    assert result(capture_pct=75, control_pcts=[50, 80]).overall_control_pct == 67.5
    assert result(factor="39*S", sulfur_pct=2).factor == 78
    assert display.fixed(result(control_pct=90).tons) == "1.37"
    assert display.fixed(result().tons) == "13.65"


@pytest.mark.parametrize(
    ("throughput", "unit", "factor", "factor_unit", "more", "pounds"),
    [
        (500, "Mcf", 100, "lb/MMscf", {}, 50),
        (2, "Mgal", 20, "lb/1000 gal", {}, 40),
        (3, "E6GAL", 5, "LB/E3GAL", {}, 15000),
        (7e6, "scf/yr", 84, "lbs per 10^6 scf", {}, 588),
        (10, "bbl", 1, "lb/gal", {}, 420),
        (1, "Mg", 0.45359237, "kg/tonne", {}, 1),
        (1000, "hp-hr", 453.59237, "g/bhp-hr", {}, 1000),
        (2, "MMscf", 0.1, "lb/MMBtu", {"heat_content": 1020, "heat_content_unit": "Btu/scf"}, 204),
        (2040, "MMBtu", 100, "lb/MMscf", {"heat_content": 1020, "heat_content_unit": "Btu/scf"}, 200),
        (1, "ton", 1, "lb/MMBtu", {"heat_content": 12000, "heat_content_unit": "Btu/lb"}, 24),
        (1000, "hp-hr", 2, "lb/MMBtu", {"heat_content": 7000, "heat_content_unit": "Btu/hp-hr"}, 14),
        (100, "MMBtu", 3, "lb/MWh", {"heat_content": 10000, "heat_content_unit": "Btu/kWh"}, 30),
        (5e5, "MMBtu", 4, "lb/10^12 Btu", {}, 2),
        (5e5, "MMBtu", 4, "lb/10¹² Btu", {}, 2),
    ],
)
def test_units_and_heat_content(local, throughput, unit, factor, factor_unit, more, pounds):
    answer = local.estimate(throughput=throughput, throughput_unit=unit, factor=factor, factor_unit=factor_unit, **more)
    assert answer.result.tons == pytest.approx(pounds / 2000, rel=1e-12)
    assert not answer.findings


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("39S", 78),
        ("39 x S", 78),
        ("39 S", 78),
        ("9.19(S)+3.22", 21.6),
        ("1.2E-03*A", 0.012),
        ("1.2 E-03", 0.0012),
        ("5.04E2*SU", 1008),
        ("2^S^2", 16),
        ("-S^2+5", 1),
        ("39.6*S*(CaSu)^-1", 19.8),
        ("=sqrt(8*S)", 4),
    ],
)
def test_formulas(local, formula, value):
    line = GRAIN | {"factor": formula, "sulfur_pct": 2, "ash_pct": 10, "variables": {"CaSu": 4}}
    assert local.estimate(**line).result.factor == pytest.approx(value)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"throughput": -1}, "OUT_OF_RANGE"),
        ({"throughput": math.nan}, "NOT_FINITE"),
        ({"factor": math.inf}, "NOT_FINITE"),
        ({"throughput": 1e300, "factor": 1e300}, "OUT_OF_RANGE"),
        ({"control_pct": 100.1}, "OUT_OF_RANGE"),
        ({"capture_pct": -5, "reported_tons": 1}, "OUT_OF_RANGE"),
        ({"throughput": None}, "MISSING_INPUT"),
        ({"factor": None}, "MISSING_INPUT"),
        ({"factor": "39*S"}, "MISSING_VARIABLE"),
        ({"factor": "39 x (1+2)"}, "MISSING_VARIABLE"),
        ({"factor": "0.1*S-0.03", "sulfur_pct": 0.1}, "NEGATIVE_FACTOR"),
        ({"throughput_unit": "MT"}, "BAD_UNITS"),
        ({"throughput_unit": "ton/hr"}, "BAD_UNITS"),
        ({"throughput_unit": "acf", "factor_unit": "lb/MMscf"}, "BAD_UNITS"),
        ({"factor_unit": "gal/ton"}, "BAD_UNITS"),
        ({"factor_unit": "lb/MMBtu", "heat_content": 0, "heat_content_unit": "Btu/lb"}, "MISSING_INPUT"),
        *(
            ({"factor": text, "sulfur_pct": 2, "reported_tons": 1}, "BAD_FORMULA")
            for text in (
                "__import__('os')",
                "9^9^9^9",
                "1/0",
                "S.real",
                "1/2S",
                "2 3",
                "()",
                "exp",
                "(" * 30 + "1" + ")" * 30,
                "1+" * 300 + "1",
                "1e999",
            )
        ),
    ],
)
def test_bad_input_is_refused(local, change, code):
    with pytest.raises(errors.InvalidInputError) as refusal:
        local.estimate(**GRAIN | change)
    assert codes(refusal.value.findings, "error") == [code]
    assert refusal.value.findings[0].fix


def test_units_that_clash_are_both_named_and_only_warn_beside_a_reported_total(local):
    answer = local.estimate(**GRAIN | {"throughput_unit": "gal", "reported_tons": 4})
    (finding,) = answer.findings
    assert (answer.result.tons, answer.result.calculated_tons, finding.severity) == (4, None, "warning")
    assert "'gal'" in finding.message and "'lb/ton'" in finding.message


def test_a_controlled_factor_takes_no_efficiency(local):
    answer = local.estimate(**GRAIN, factor_status="C", control_pct=90)
    assert (answer.result.tons, answer.result.uncontrolled_tons) == (13.65, None)
    assert codes(answer.findings) == ["CONTROL_NOT_APPLIED"]


@pytest.mark.parametrize(
    ("reported", "place", "severities"),
    [
        (101, 0.01, []),
        (101.01, 0.01, ["warning"]),
        (95, 0.01, ["warning"]),
        (94.99, 0.01, ["error"]),
        (104, 10, []),
        (0, None, ["error"]),
    ],
)
def test_reported_against_recomputed(local, reported, place, severities):
    answer = local.estimate(
        **GRAIN | {"throughput": 200000, "factor": 1}, reported_tons=reported, reported_precision_tons=place
    )
    assert (answer.result.tons, [finding.severity for finding in answer.findings]) == (reported, severities)


def test_a_difference_within_the_reported_rounding_is_no_finding(local):
    assert not local.estimate(**GRAIN, control_pct=90, reported_tons=1.4).findings
    assert codes(local.estimate(**GRAIN, control_pct=90, reported_tons=1.4, reported_precision_tons=0.01).findings) == [
        "REPORTED_MISMATCH"
    ]


def test_doubtful_inputs_warn(local):
    assert codes(local.estimate(**GRAIN, control_pct=0.9).findings) == ["PERCENT_LOOKS_LIKE_FRACTION"]
    engine = {"throughput": 1, "throughput_unit": "MMBtu", "factor": 0.031, "factor_unit": "lb/hp-hr"}
    assert codes(local.estimate(**engine).findings) == ["OUTPUT_AGAINST_INPUT"]


def test_each_step_of_a_trace_can_be_redone_on_a_calculator(local):
    line = {
        "throughput": 86500,
        "throughput_unit": "gal",
        "factor": "1.01S",
        "factor_unit": "kg/MMBtu",
        "sulfur_pct": 0.5,
    }
    result = local.estimate(
        **line,
        include_trace=True,
        heat_content=138,
        heat_content_unit="MMBtu/Mgal",
        capture_pct=75,
        control_pcts=[50, 80],
    ).result
    worked = [step for step in result.trace.steps if step.expression]
    assert len(worked) == 5
    for step in worked:
        assert eval(step.expression.replace(",", "").replace("×", "*").replace("÷", "/")) == pytest.approx(
            step.value, rel=1e-8
        )
    assert result.trace.steps[-1].value == result.tons == pytest.approx(86.5 * 138 * 0.505 / 0.45359237 / 2000 * 0.325)


def test_a_stream_goes_on_past_bad_lines_and_counts_from_its_start(ledger):
    answer = ledger.estimate_lines(GRAIN | {"throughput": -1 if number == 4500 else number} for number in range(5000))
    assert [finding.index for finding in answer.findings] == [4500]
    assert (len(answer.results), answer.results[4500].tons) == (5000, None)
    assert answer.results[4999].tons == pytest.approx(4999 * 0.91 / 2000)


def test_columns_cross_batches(ledger):
    throughput = np.arange(300_000.0)
    throughput[280_000] = -1
    result = ledger.estimate_columns(GRAIN | {"throughput": throughput, "control_pct": 90})
    assert [finding.index for finding in result.findings] == [280_000]
    np.testing.assert_allclose(result.tons, np.where(throughput < 0, np.nan, throughput * 0.91 / 2000 / 10))


GALLONS = {"gal": 1, "Mgal": 1000, "bbl": 42}
percents = st.none() | st.floats(1.5, 100)
lines = st.fixed_dictionaries(
    {
        "throughput": st.floats(0, 1e6),
        "throughput_unit": st.sampled_from(list(GALLONS)),
        "factor": st.floats(0, 1000),
        "factor_formula": st.sampled_from(["", "142*S", "9.19S+3.22"]),
        "factor_unit": st.sampled_from([f"lb/{unit}" for unit in GALLONS]),
        "factor_status": st.sampled_from("CU"),
        "sulfur_pct": st.floats(0, 5),
        "capture_pct": percents,
        "control_pct": percents,
    }
)


def by_hand(line):
    factor = {"": line["factor"], "142*S": 142 * line["sulfur_pct"], "9.19S+3.22": 9.19 * line["sulfur_pct"] + 3.22}[
        line["factor_formula"]
    ]
    tons = line["throughput"] * GALLONS[line["throughput_unit"]] / GALLONS[line["factor_unit"][3:]] * factor / 2000
    efficiency = (line["capture_pct"] or 100) / 100 * (line["control_pct"] or 0) / 100
    return tons if line["factor_status"] == "C" else tons * (1 - efficiency)


@given(st.lists(lines, min_size=1, max_size=12))
def test_one_line_rows_and_columns_agree_with_a_plain_loop(local, batch):
    expected = pytest.approx([by_hand(line) for line in batch], rel=1e-9, abs=1e-6)
    assert [local.estimate(**line).result.tons for line in batch] == expected
    assert [result.tons for result in local.estimate_lines(batch).results] == expected
    assert local.estimate_columns(pandas.DataFrame(batch)).tons.tolist() == expected


@given(
    lines,
    st.sampled_from(["lb/gal", "kg/MMBtu", "g/hp-hr"]),
    st.none() | st.floats(0, 200),
    st.none() | st.floats(-1, 101),
)
def test_one_line_gets_the_very_answer_that_a_batch_does(local, line, factor_unit, heat_content, control_pct):
    line |= {
        "factor_unit": factor_unit,
        "heat_content": heat_content,
        "heat_content_unit": "MMBtu/Mgal",
        "control_pct": control_pct,
    }
    batch = local.estimate_lines([line])
    try:
        one = local.estimate(**line)
    except errors.InvalidInputError as refusal:
        assert (batch.results[0].tons, codes(refusal.findings)) == (None, codes(batch.findings, "error"))
    else:
        assert (one.result, codes(one.findings)) == (batch.results[0], codes(batch.findings))


@pytest.mark.parametrize(
    ("percents", "emitted_share", "is_doubted"),
    [
        ({"capture_pct": 0, "control_pct": 90}, 1, False),
        ({"capture_pct": 0.95, "control_pct": 90}, 1 - 0.0095 * 0.9, True),
        ({"capture_pct": 1, "control_pct": 90}, 1 - 0.01 * 0.9, True),
        ({"capture_pct": 1}, 1, True),
        ({"capture_pct": 1.0001, "control_pct": 90}, 1 - 0.010001 * 0.9, False),
        ({"capture_pct": 100, "control_pct": 90}, 0.1, False),
        ({"control_pct": 0.9999}, 1 - 0.009999, True),
        ({"control_pct": 1}, 0.99, False),
        ({"control_pct": 100}, 0, False),
    ],
)
@pytest.mark.parametrize("include_trace", [False, True], ids=["fast path", "arrays"])
def test_a_percent_is_doubted_up_to_where_it_could_be_a_fraction(
    local, percents, emitted_share, is_doubted, include_trace
):
    answer = local.estimate(**GRAIN, **percents, include_trace=include_trace)
    assert answer.result.tons == pytest.approx(13.65 * emitted_share)
    assert codes(answer.findings) == (["PERCENT_LOOKS_LIKE_FRACTION"] if is_doubted else [])


@pytest.mark.parametrize("field", ["capture_pct", "control_pct", "sulfur_pct", "ash_pct"])
@pytest.mark.parametrize("percent", [-0.001, 100.001])
def test_the_fast_path_refuses_a_percent_just_out_of_range(local, field, percent):
    with pytest.raises(errors.InvalidInputError, match=f"out of range for {field}"):
        local.estimate(**GRAIN | {"control_pct": 90, field: percent})
