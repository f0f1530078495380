"""Control efficiency."""

from collections.abc import Iterable
from typing import Any


def emitted_fraction(capture_pct: Any, control_pcts: Iterable[Any]) -> Any:
    """Returns the fraction that reaches the air, for numbers or arrays of percents from 0 to 100.

    This is 1 - overall efficiency, where overall efficiency = capture x (1 - product of (1 - each
    device's efficiency)). Missouri DNR, instructions for EIQ Form 2.0 (780-2087), "Multiple Control
    Devices". It is summed as escaped plus passed through, which loses no digits near 100%.
    """
    passed = capture_pct
    for control_pct in control_pcts:
        passed = passed * (100 - control_pct) / 100
    return ((100 - capture_pct) + passed) / 100
