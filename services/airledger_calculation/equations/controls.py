"""Control efficiency."""

from collections.abc import Iterable

from airledger_calculation.equations.arrays import Number


def emitted_fraction(capture_pct: Number, control_pcts: Iterable[Number]) -> Number:
    """Returns the fraction of uncontrolled emissions that reaches the air, from 0 to 1.

        overall efficiency = capture x (1 - product of (1 - each device's efficiency))
        emitted fraction   = 1 - overall efficiency

    It is summed as what escapes capture plus what passes through the devices, which loses no digits near 100%.

    Args:
        capture_pct: the share that reaches the first device. 0 to 100.
        control_pcts: the efficiency of each device in series. 0 to 100.

    Source: Missouri DNR, instructions for EIQ Form 2.0 (780-2087), "Multiple Control Devices".
    """
    passed_pct = capture_pct
    for control_pct in control_pcts:
        passed_pct = passed_pct * (100 - control_pct) / 100
    escaped_pct = 100 - capture_pct
    return (escaped_pct + passed_pct) / 100


def overall_control_pct(fraction: Number) -> Number:
    """Returns the overall efficiency in percent, for an emitted fraction from 0 to 1.

        overall efficiency = 100 - 100 x emitted fraction

    Source: as `emitted_fraction`.
    """
    return 100 - 100 * fraction


def on_line_efficiency_pct(efficiency_pct: float, off_line_pct: float) -> float:
    """Returns the year's mean efficiency, in percent, of a device that removes nothing while it is off line.

        mean efficiency = efficiency x (100 - off line) / 100

    Args:
        efficiency_pct: the efficiency while it runs. 0 to 100.
        off_line_pct: the share of the source's operating time without it. 0 to 100.

    Source: a mass balance, which takes the source's emissions to be even over its operating time.
    """
    return efficiency_pct * (100 - off_line_pct) / 100
