"""The types that the equations take and return."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
"""A number for each row. NaN is unknown, and is never taken as zero."""
Integers = NDArray[np.integer]
Mask = NDArray[np.bool_]
"""Yes or no for each row."""

Number = TypeVar("Number", float, Floats)
"""One number, or an array of them. An equation returns the same kind that it is given."""
