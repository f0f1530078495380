"""What the SDK and the reports agree on about showing traces."""

from collections.abc import Sequence

_FEWEST_SHARED = 6


def shared_steps(first: Sequence[object], second: Sequence[object]) -> int:
    """Returns how many steps two traces begin with alike, or 0 if they are too few to be worth leaving out."""
    pairs = enumerate(zip(first, second, strict=False))
    count = next((position for position, (own, other) in pairs if own != other), min(len(first), len(second)))
    return count if count >= _FEWEST_SHARED else 0
