"""The central estimate: emitted = throughput x factor x (1 - overall efficiency)."""

from airledger_calculation.equations.arrays import Number
from airledger_core.units import LB_PER_TON

MAX_FACTOR = 1e30
"""A formula that gives this much or more has run away."""
MAX_TONS = 1e12
"""Far above the whole world's emissions. A result past this comes from a runaway input."""


def uncontrolled_tons(throughput: Number, factor: Number, lb_per_unit: Number) -> Number:
    """Returns a year's emissions before control, in tons of 2,000 lb.

        uncontrolled = throughput x factor x lb_per_unit / 2,000

    Args:
        throughput: the year's fuel, material or operation, in any unit. Zero or more.
        factor: the mass emitted for each unit of activity, in any unit. Zero or more.
        lb_per_unit: turns the product of those two units into pounds. See `Conversion.lb_per_unit`.

    Source: AP-42, Fifth Edition, Volume I, Introduction.
    """
    return throughput * factor * lb_per_unit / LB_PER_TON


def pollutant_share(whole: Number, weight_pct: Number) -> Number:
    """Returns one pollutant's part of what a factor gives, as for the VOC in a leak of gas.

        part = whole x weight percent / 100

    Args:
        whole: a mass, or a factor, in any unit. The result is in that unit.
        weight_pct: the pollutant's percent of it by weight, from 0 to 100.

    Source: the definition of a weight percent.
    """
    return whole * weight_pct / 100


def emitted_tons(uncontrolled: Number, emitted_fraction: Number) -> Number:
    """Returns a year's emissions after control, in tons.

        emitted = uncontrolled x (1 - overall efficiency)

    Args:
        uncontrolled: tons before control. Zero or more.
        emitted_fraction: 1 - overall efficiency, from 0 to 1. See `controls.emitted_fraction`.

    Source: AP-42, Fifth Edition, Volume I, Introduction.
    """
    return uncontrolled * emitted_fraction + 0.0  # adding zero turns -0.0 into 0.0
