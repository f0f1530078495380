"""Which tables are taken for a source model's."""

from pathlib import Path

import pytest

from support.helpers import csv_file

EXAMPLES = Path(__file__).parents[2] / "examples/models"


@pytest.mark.parametrize(
    ("name", "model"), [("coatings", "coating"), ("roads", "road"), ("drops", "drop"), ("stack-tests", "stack_test")]
)
def test_an_example_is_known_by_its_headings(local, name, model):
    assert local.inspect_file(EXAMPLES / f"{name}.csv").format == model


@pytest.mark.parametrize(
    "heading",
    [
        "source,pollutant,throughput,tons,sulfur_pct,Density (lb/gal)",
        "source,throughput,NOx EF,H2S (ppmv)",
        "source,Usage (Mgal),NOx (lb/Mgal),Sulfur (wt %),Density (lb/gal)",
        "source,pollutant,gr/dscf,dscfm,hours",
        "unit,date,hour,operating_time,nox_ppm,o2_pct,heat_input,fuel",
    ],
)
def test_a_table_of_factors_or_hours_is_not(local, heading):
    table = csv_file(heading, ",".join(["A", *"1" * heading.count(",")]))
    assert local.inspect_file(table).format not in ("coating", "stack_test", "fuel_sulfur")
