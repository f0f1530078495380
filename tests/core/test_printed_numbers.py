"""A factor is what a person would read in its cell, whether it comes from a table or from a call."""

import pytest

from support.sheets import refusal, table

READ = {
    **dict.fromkeys(("2.1 x 10-3", "2.1 × 10⁻³", "2.1x10^-3", "2.1 X 10^(-3)", "2.1*10**-3", "2.1 × 10−03"), 0.0021),
    **dict.fromkeys(("2.1E-03", "2.1 E-03", "2.1e−3", "2.1·10⁻³", "2.1E-03 (a)", "2.1 x 10-3*"), 0.0021),
    **dict.fromkeys(("1.2 x 10⁵", "1.2x10^5", "1.2 x 10+5"), 120_000),
    **dict.fromkeys(("100¹", "100²", "100ᵃ", "100 (a)", "100(b,c)", "100 [2]", "100*", "100**", "100†"), 100),
    **dict.fromkeys(("39S", "39*S", "39 x S", "39S (a)", "39(S)"), 78),
    "9.19(S)+3.22": 21.6,
    "2.1 x 10-3*S": 0.0042,
    "(100)-(50)": 50,
    "100*2": 200,
}
UNCLEAR = ["1.2 x 105", "1.2 × 106", "100 (2)", "100-50", "100 – 50", "1.2 x 10E-3", "10³"]


def one_row(factor):
    return table(f"pollutant|throughput|throughput_unit|factor|factor_unit|sulfur_pct\nCO2|2000|ton|{factor}|lb/ton|2")


def called(ledger, factor):
    terms = {"throughput": 2000, "throughput_unit": "ton", "factor_unit": "lb/ton", "sulfur_pct": 2}
    return ledger.estimate(factor_formula=factor, **terms)


@pytest.mark.parametrize("factor", READ)
def test_a_printed_factor_is_read_as_a_person_would(local, factor):
    assert local.estimate_file(one_row(factor)).lines[0].tons == pytest.approx(READ[factor])
    assert called(local, factor).result.tons == pytest.approx(READ[factor])


@pytest.mark.parametrize("factor", UNCLEAR)
def test_what_could_be_two_figures_is_refused_with_both(local, factor):
    (in_table,) = refusal(local.estimate_file, one_row(factor))
    assert (in_table.code, in_table.location.column, " or " in in_table.fix) == ("AMBIGUOUS_NUMBER", "factor", True)
    (in_call,) = refusal(called, local, factor)
    assert in_call.fix == in_table.fix
