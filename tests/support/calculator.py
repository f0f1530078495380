"""Redoes a trace as a reviewer would, on a calculator."""

import pytest
import simpleeval


def redo(trace):
    """Checks that each step's arithmetic gives its value, and returns how many steps have arithmetic."""
    steps = [step for step in trace.steps if step.expression]
    for step in steps:
        text = step.expression.translate(str.maketrans({"×": "*", "÷": "/", ",": "", "^": "**", "π": "3.14159265359"}))
        assert simpleeval.simple_eval(text) == pytest.approx(step.value, rel=1e-6, abs=1e-7), step
    return len(steps)
