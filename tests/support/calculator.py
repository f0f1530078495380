"""Redoes a trace as a reviewer would, on a calculator."""

import math
import re

import pytest
import simpleeval

_KEYS = {"exp": math.exp, "ln": math.log, "log10": math.log10, "sqrt": math.sqrt, "min": min, "max": max}


def redo(trace):
    """Checks that each step's arithmetic gives its value, and returns how many steps have arithmetic."""
    steps = [step for step in trace.steps if step.expression]
    for step in steps:
        text = re.sub(r"(?<=\d),(?=\d)", "", step.expression)
        text = text.translate(str.maketrans({"×": "*", "÷": "/", "^": "**", "π": "3.14159265359"}))
        assert simpleeval.simple_eval(text, functions=_KEYS) == pytest.approx(step.value, rel=1e-6, abs=1e-7), step
    return len(steps)
