"""Makes tables add up as they are printed, without rounding what is calculated."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from airledger_core.rounding import round_half_up, to_decimal

_MOST_PLACES = 12
_SPARE_PLACES = 3


def rounding_difference(parts: Iterable[float | Decimal], total: float | Decimal, places: int) -> Decimal:
    """Returns what the rounded parts lack of the rounded total."""
    return round_half_up(total, places) - sum(round_half_up(part, places) for part in parts)


def places_of(value: float, least: int) -> int:
    """Returns the decimals that show a figure, such as a rate, in full."""
    exponent = int(to_decimal(value).normalize().as_tuple().exponent)
    return max(least, -exponent)


def places_for_fee(parts: Sequence[float], total_tons: float, usd_per_ton: float, least: int) -> int:
    """Returns the fewest decimals at which the printed tons times the rate give the fee, to the cent.

    It takes a few more if the printed parts then add up to the printed total too.
    """
    rate = to_decimal(usd_per_ton)
    fee = round_half_up(to_decimal(total_tons) * rate, 2)
    enough = [
        places
        for places in range(least, _MOST_PLACES + 1)
        if round_half_up(round_half_up(total_tons, places) * rate, 2) == fee
    ]
    adding_up = [places for places in enough[: 1 + _SPARE_PLACES] if not rounding_difference(parts, total_tons, places)]
    return min(adding_up or enough, default=_MOST_PLACES)
