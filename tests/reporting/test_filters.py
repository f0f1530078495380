"""The filters, and options that are wrong."""

from datetime import UTC, datetime, timedelta

import pytest

from airledger.errors import InvalidInputError

TODAY = datetime.now(UTC).date()
ALL = {"B1", "MIX", "MILL", "OLD"}


@pytest.mark.parametrize(
    ("options", "sources"),
    [
        ({"source": ["B1", "OLD"]}, {"B1", "OLD"}),
        ({"source": "B1, MIX"}, {"B1", "MIX"}),
        ({"point": "F1"}, {"MIX", "OLD"}),
        ({"path": "MILL>S2"}, {"MILL"}),
        ({"process_unit": "PAINT"}, {"MIX", "MILL"}),
        ({"permit": "100"}, {"B1"}),
        ({"has_permit": False}, ALL - {"B1"}),
        ({"category": "pm2.5"}, {"MILL"}),
        ({"pollutant": "108-88-3"}, {"MIX"}),
        ({"pollutant": "1,3-butadiene"}, set()),
        ({"category": "CO", "pollutant": "benzene"}, {"OLD", "B1"}),
        ({"permitted_only": True}, {"B1"}),
        ({"above_zero": True}, ALL - {"OLD"}),
        ({"source_status": "inactive"}, {"OLD"}),
        ({"point_status": "inactive"}, set()),
        ({"date": "entered", "since": TODAY - timedelta(1), "until": TODAY + timedelta(1)}, ALL),
        ({"since": TODAY - timedelta(1)}, ALL),
        ({"until": TODAY - timedelta(2)}, set()),
        ({"date": "calculated", "since": "2000-01-01"}, set()),
    ],
)
def test_a_filter_keeps_its_sources(plant, rows, options, sources):
    found = rows(plant, "detail", **options)
    assert {row["Source"] for row in found if row.get("Row") == ""} == sources
    assert sources or any(row["Value"] == "No emissions pass the filters." for row in found)


def test_a_filtered_report_says_so_and_totals_only_what_passes(plant, printed):
    text = printed(plant, "detail", point="F1", category="VOC")
    assert "Filtered by point: F1; category: VOC" in text
    assert "All that pass the filters VOC total 5.0000" in text and "Whole site" not in text and "HAP total" not in text


def test_units_and_measures(plant, rows):
    total = rows(plant, "category-by-source", unit="lb", measure="total")[-1]
    assert float(total["HAP (lb)"]) == pytest.approx(10_000.002)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("detail", {"source": "MILLL"}, "Did you mean MILL"),
        ("detail", {"pollutant": "tolune"}, "no such pollutant"),
        ("detail", {"category": "dust"}, "no such category"),
        ("detail", {"since": "1/2/2025"}, "Write a date"),
        ("detail", {"since": "2025-02-01", "until": "2025-01-01"}, "before since"),
        ("detail", {"public": "maybe"}, "yes or no"),
        ("detail", {"colour": "red"}, "has no option"),
        ("compare-years", {"min_change": "nan"}, "percentage"),
        ("compare-years", {"compare_year": "24"}, "Write a year"),
        ("compare-sites", {}, "needs the option compare_site"),
        ("corporate-rollup", {"first_year": 2030}, "after the report's year"),
        ("qa", {"state": "Texas"}, "postal abbreviation"),
        ("detial", {}, "Did you mean detail"),
    ],
)
def test_a_wrong_option_is_refused(plant, name, options, words):
    with pytest.raises(InvalidInputError, match=words):
        plant.report(name, **options).render("csv")
