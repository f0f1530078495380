"""Runs a source model from a table, and holds every result to what is true of all models."""

import math
from itertools import pairwise

import pytest

from airledger import errors
from airledger_core import pollutants
from support.calculator import redo
from support.helpers import csv_file


def run(ledger, model, *lines, also=(), year=2025):
    """Works out a table. `also` holds the lines of each further table, such as the streams."""
    others = [csv_file(*own, name=f"other{number}.csv") for number, own in enumerate(also)]
    result = ledger.model_file(model, csv_file(*lines), *others, include_trace=True, year=year)
    for row in result.rows:
        redo(row.trace)
        assert math.isclose(row.trace.steps[-1].value, row.tons)
    for place in {(row.source, row.process) for row in result.rows}:
        _assert_totals_hold_their_species({r.pollutant: r.tons for r in result.rows if (r.source, r.process) == place})
    return result


def _assert_totals_hold_their_species(tons):
    catalog = pollutants.standard()
    species = [key for key in tons if key != "VOC" and catalog.find(key).pollutant.category == "VOC"]
    assert math.fsum(tons[key] for key in species) <= tons.get("VOC", math.inf) * (1 + 1e-9)
    sizes = [tons[size] for size in ("PM25", "PM10", "PM") if size in tons]
    assert all(small <= large * (1 + 1e-9) for small, large in pairwise(sizes))


def pounds(result, source=None):
    """Returns each pollutant's pounds after control, of one source or of all."""
    found = {}
    for row in (row for row in result.rows if source in (None, row.source)):
        found[row.pollutant] = found.get(row.pollutant, 0) + row.tons * 2000
    return found


def step(result, label, pollutant="VOC"):
    """Returns the value of the first step with a label, in a pollutant's trace."""
    trace = next(row.trace for row in result.rows if row.pollutant == pollutant)
    return next(item.value for item in trace.steps if item.label == label)


def refused_fields(ledger, model, *lines):
    """Returns the field that each error about a table names, in the order of its rows."""
    with pytest.raises(errors.InvalidInputError) as refusal:
        ledger.model_file(model, csv_file(*lines), year=2025)
    in_order = sorted(refusal.value.findings, key=lambda found: found.location.row)
    return [found.field for found in in_order if found.severity == "error"]
