"""The one rounding rule, half up on the decimal value, and the number formats built on it."""

from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

_EXACT = Context(prec=700, rounding=ROUND_HALF_UP)
# Binary arithmetic leaves noise in the last digits: 1.365 may arrive as 1.3649999999999998.
_MEANINGFUL = Context(prec=12, rounding=ROUND_HALF_UP)


def to_decimal(value: float | Decimal) -> Decimal:
    """Returns the decimal value that a computed float stands for, to 12 significant digits."""
    return value if isinstance(value, Decimal) else _MEANINGFUL.create_decimal(repr(float(value)))


def round_half_up(value: float | Decimal, places: int) -> Decimal:
    """Rounds to `places` decimals, with halves away from zero: 1.365 gives 1.37."""
    return to_decimal(value).quantize(Decimal(1).scaleb(-places), context=_EXACT)


def fixed(value: float | Decimal, places: int = 2) -> str:
    """Formats with `places` decimals and thousands separators. A value too small for that never shows as 0."""
    rounded = round_half_up(value, places)
    if rounded or not value:
        return f"{rounded if rounded else abs(rounded):,f}"
    exponent = to_decimal(value).adjusted()
    return f"{round_half_up(value, 1 - exponent):.1E}"


def significant(value: float | Decimal, digits: int = 10) -> str:
    """Formats to at most `digits` significant digits, without trailing zeros."""
    if not value:
        return "0"
    exponent = to_decimal(value).adjusted()
    rounded = round_half_up(value, digits - 1 - exponent).normalize(_EXACT)
    return f"{rounded:,f}" if -7 < exponent < 15 else f"{rounded:E}"


def last_place(text: str) -> float:
    """Returns the last decimal place that a figure is written to: 0.01 for `1.40`, 1 for `200`."""
    return float(Decimal(1).scaleb(int(Decimal(text).as_tuple().exponent)))


def is_within_rounding(written: Any, exact: Any, place: Any) -> Any:
    """Says whether a figure that was written to a decimal place can be the exact one, rounded. Takes arrays too."""
    return abs(written - exact) <= place / 2 * (1 + 1e-9)


def plain(value: float) -> str:
    """Returns the shortest text that reads back as exactly `value`."""
    return repr(float(value)).removesuffix(".0")
