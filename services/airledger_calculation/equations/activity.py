"""Activity as a product: hours x rate x load x count."""

from dataclasses import dataclass

import numpy as np

from airledger_calculation.equations.arrays import Floats
from airledger_core.units import Unit


@dataclass(frozen=True)
class Running:
    """How a running time becomes an amount of activity."""

    time: Unit
    """The throughput's own unit."""
    unit: Unit
    """The unit of the product."""
    uses_rate: bool = False
    """No rate plays a part where the factor is itself per time."""
    to_rate_period: float = 1.0
    """Converts the running time to the time that the rate is per: 60 for hours and a flow per minute."""
    needs_count: bool = False
    """The factor is per component and time, so an unknown count cannot be taken for one."""

    def multiplier(self, rate: Floats, load_pct: Floats, count: Floats) -> Floats:
        """Returns what the running time is multiplied by to give the activity, in `unit`.

            activity = running time x rate x load / 100 x count

        Args:
            rate: the amount per time at full load. Zero or more.
            load_pct: the mean load while running. NaN is full load.
            count: how many like units or components ran for that time. NaN is one.

        Source: the definitions of the terms.
        """
        parts = np.nan_to_num(load_pct, nan=100) / 100 * np.nan_to_num(count, nan=1)
        return parts * rate * self.to_rate_period if self.uses_rate else parts
