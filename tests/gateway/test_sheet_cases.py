"""The invented files in tests/cases/sheets. LibreOffice saved each .xls and .ods from the .xlsx of its name."""

from pathlib import Path

import pytest

import airledger
from support.helpers import codes, tons
from support.sheets import mapping, refusal, totals

FOLDER = Path(__file__).parents[1] / "cases/sheets"
SHORT_TONS_PER_KG = 1 / 0.45359237 / 2000
every_type = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])


def without_rows(name, *numbers):
    """Returns a CSV file with some rows left blank."""
    lines = (FOLDER / name).read_bytes().splitlines()
    return airledger.File(name, b"\n".join(b"" if n in numbers else line for n, line in enumerate(lines, 1)))


def line_tons(answer):
    return [line.tons for line in answer.lines]


def warned(answer):
    return [(found.code, found.location.row) for found in answer.findings if found.severity == "warning"]


def refused(call, file, **keywords):
    return [(found.code, found.location.row) for found in refusal(call, file, **keywords)]


def imported(ledger, site, file, **keywords):
    ledger.import_file(file, site=site, year=2025, **keywords)
    return ledger.inventory(site, 2025)


def test_a_power_of_ten_is_no_subtraction(local, site):
    assert refused(local.estimate_file, FOLDER / "times-ten.csv") == [("AMBIGUOUS_NUMBER", 5)]
    file = without_rows("times-ten.csv", 5)
    expected = [100 * SHORT_TONS_PER_KG, 10 * SHORT_TONS_PER_KG, 100 * 0.0021 / 2000]
    assert line_tons(local.estimate_file(file)) == pytest.approx(expected)
    assert tons(imported(local, site, file))["CH4"] == pytest.approx(0.1102, abs=5e-5)


def test_true_exponents_are_read(local):
    assert line_tons(local.estimate_file(FOLDER / "true-exponent.csv")) == pytest.approx([0.0006, 0.0006])


@every_type
def test_a_superscript_is_a_footnote_or_a_power(local, kind):
    answer = local.estimate_file(FOLDER / f"superscript-footnote.{kind}")
    assert line_tons(answer) == pytest.approx([21, 15.5, 12, 0.000441, 25_200])


def test_a_footnote_in_a_factor_is_no_multiplier(local):
    name = "footnote-in-factor.csv"
    assert refused(local.estimate_file, FOLDER / name) == [("AMBIGUOUS_NUMBER", 2), ("AMBIGUOUS_NUMBER", 7)]
    answer = local.estimate_file(without_rows(name, 2, 7))
    assert line_tons(answer) == pytest.approx([21, 0.000441, 12.5, 112.5])
    assert warned(answer) == [("ASH_OR_RATING", 6)]


def test_a_formula_that_was_never_calculated_is_not_zero(local):
    (found,) = refusal(local.estimate_file, FOLDER / "uncalculated-formula.xlsx")
    assert (found.location.cell, "recalculate" in found.fix) == ("E2", True)


def test_tons_that_a_formula_rounds_to_nothing_are_named(local, site):
    file = FOLDER / "formula-rounded-tons.xlsx"
    for answer in (local.estimate_file(file), local.import_file(file, site=site, year=2025)):
        (found,) = [found for found in answer.findings if found.code == "ROUNDED_TO_ZERO"]
        assert (found.severity, "0.000441" in found.message) == ("warning", True)


def test_every_sheet_is_read(ledger, site):
    assert tons(imported(ledger, site, FOLDER / "other-sheets-skipped.xlsx")) == pytest.approx({"NOX": 81, "VOC": 14.5})


def test_subtotals_only_check_the_sum(local, site):
    answer = local.import_file(FOLDER / "subtotal-rows.csv", site=site, year=2025)
    assert warned(answer) == []
    assert tons(local.inventory(site, 2025), "source") == {("B1", "NOX"): 10, ("B2", "NOX"): 5, ("E1", "NOX"): 3}


@every_type
def test_one_figure_for_two_sources_is_refused(local, kind):
    assert refused(local.estimate_file, FOLDER / f"merged-tons-cap.{kind}") == [("MERGED_FIGURE", 2)]


@every_type
def test_a_year_in_a_heading_is_no_figure(local, site, kind):
    assert tons(imported(local, site, FOLDER / f"merged-years.{kind}")) == {"NOX": 21}


@every_type
def test_a_permit_limit_is_the_allowable(local, site, kind):
    (emission,) = imported(local, site, FOLDER / f"two-row-permit-tpy.{kind}").emissions
    assert (emission.reported_tons, emission.allowable_tons) == (21, 43.8)


@every_type
def test_hidden_and_struck_rows_are_named_and_can_be_left_out(local, kind):
    file = FOLDER / f"hidden-struck-rows.{kind}"
    assert warned(local.estimate_file(file)) == [("HIDDEN_ROW", 3), ("STRUCK_ROW", 4)]
    answer = local.estimate_file(file, mapping=mapping("skip_hidden_rows = true\nskip_struck_rows = true"))
    assert (totals(answer), warned(answer)) == ({"NOX": pytest.approx(21)}, [])


def test_each_implausible_row_is_warned_of_by_estimate_import_and_check(local, site):
    file = FOLDER / "implausible.csv"
    expected = {
        ("HEAT_CONTENT_IMPLAUSIBLE", 2),
        ("SOURCE_IMPLAUSIBLY_LARGE", 2),
        ("HEAT_CONTENT_IMPLAUSIBLE", 3),
        ("FACTOR_EXCEEDS_FUEL", 4),
        ("SOURCE_IMPLAUSIBLY_LARGE", 4),
        ("GRAINS_OR_GRAMS", 5),
    }
    assert set(warned(local.estimate_file(file))) == expected
    assert set(warned(local.import_file(file, site=site, year=2025))) == expected
    assert {code for code, _ in expected} <= set(codes(local.inventory(site, 2025).check().findings, "warning"))


def test_dre_is_a_control_efficiency(local, site):
    assert tons(imported(local, site, FOLDER / "dre-heading.csv")) == {"VOC": pytest.approx(0.02)}


def test_a_blank_source_is_the_one_above(local, site):
    by_source = tons(imported(local, site, FOLDER / "blank-ditto-source.csv"), "source")
    assert by_source == {("B1", "NOX"): 21, ("B1", "CO"): 17.6, ("B1", "VOC"): 1.2, ("B2", "NOX"): 15}


def test_a_merged_heading_is_read(local):
    assert totals(local.estimate_file(FOLDER / "merged-header.xlsx")) == {"NOX": pytest.approx(21)}


@every_type
def test_the_foundry_keeps_its_reported_sulfur_dioxide(local, site, kind):
    answer = local.import_file(FOLDER / f"foundry.{kind}", site=site, year=2025)
    assert tons(local.inventory(site, 2025)) == pytest.approx({"PM10": 0.614, "VOC": 1.68, "SO2": 95}, abs=5e-4)
    assert [found.fix for found in answer.findings if found.code == "MISSING_VARIABLE"] == ["Give sulfur_pct."]


@every_type
@pytest.mark.parametrize(("sheet", "nox_tons"), [("Boilers", 24.1), ("Summary", 22.7), (None, 25.8)])
def test_the_chemical_plant_counts_its_boiler_once(local, site, kind, sheet, nox_tons):
    plant = imported(local, site, FOLDER / f"chemical-plant.{kind}", sheet=sheet)
    assert tons(plant)["NOX"] == pytest.approx(nox_tons)


def test_the_chemical_plants_paint_is_named_as_unread(local):
    answer = local.estimate_file(FOLDER / "chemical-plant.xlsx")
    assert [found.location.sheet for found in answer.findings if found.code == "IGNORED_SHEET"] == ["Paint"]


def test_units_may_have_words_in_them(local):
    (found,) = refusal(local.estimate_file, FOLDER / "units.csv")
    assert (found.location.row, "days" in found.fix, "MMscf" in found.fix) == (9, True, False)
    answer = local.estimate_file(without_rows("units.csv", 9))
    assert line_tons(answer) == pytest.approx([27.5, 1, 1.86, 20.2356, 20.2356, 21, 20.9916, 1.8816])
    assert warned(answer) == []


@pytest.mark.parametrize(
    ("below_limit", "first_two"), [(None, [0.01, None]), ("half", [0.005, None]), ("zero", [0, 0])]
)
def test_marks_for_small_and_missing_figures(local, below_limit, first_two):
    answer = local.estimate_file(FOLDER / "marks.csv", below_limit=below_limit)
    assert line_tons(answer) == [*first_two, 1.45, 2]
    assert [row for _, row in warned(answer)] == [2, 3]


def test_a_total_with_a_figure_that_was_not_detected_is_unknown(local, site):
    assert tons(imported(local, site, FOLDER / "marks.csv")) == {"VOC": None}


def test_methods_may_be_given_in_words(local, site):
    plant = imported(local, site, FOLDER / "method-words.csv")
    assert [emission.method for emission in plant.emissions] == ["measured", "material_balance"]
