"""The one list of an estimate's inputs agrees with each place that must name them for a type checker."""

import dataclasses
import inspect

import airledger
from airledger_api.calculation.v1.estimate_pb2 import EstimateColumns, EstimateLine
from airledger_calculation.estimates.lines import Lines
from airledger_core.estimate_inputs import INPUTS, NUMBERS
from airledger_core.records import frames, schema

NAMES = {item.name for item in INPUTS}


def test_the_messages_the_arrays_and_the_sdk_take_the_same_inputs():
    assert set(EstimateLine.DESCRIPTOR.fields_by_name) == NAMES | {"pollutant", "scc"}
    assert set(EstimateColumns.DESCRIPTOR.fields_by_name) == NAMES | {"pollutant", "scc", "row_count"}
    assert {field.name for field in dataclasses.fields(Lines)} ^ NAMES == {"factor_status", "is_net_of_control"}
    keywords = set(inspect.signature(airledger.Ledger.estimate).parameters)
    assert keywords == NAMES | {"self", "pollutant", "scc", "control_pct", "include_trace"}


def test_a_stored_emission_keeps_each_input_within_the_same_range():
    leaves = frames.leaves_by_path(schema.KINDS["emissions"])
    assert {item.path for item in INPUTS} <= leaves.keys()
    for item in NUMBERS.values():
        rule = leaves[item.path].rule
        assert rule.HasField("min") and rule.min == 0, item
        assert rule.max == item.most if rule.HasField("max") else item.most > 1e300, item
