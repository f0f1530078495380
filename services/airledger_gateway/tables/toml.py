"""Reads a user's TOML, within limits."""

import tomllib
from typing import Any

from airledger_core.errors import LimitExceededError

MAX_CHARACTERS = 2_000_000
MAX_DOTS = 100
"""In one line. tomllib's memory grows with the square of a dotted key's length."""


def loads(text: str) -> dict[str, Any]:
    """Raises ValueError, with the line where it is known, for what cannot be read."""
    if len(text) > MAX_CHARACTERS:
        raise LimitExceededError("FILE_TOO_LARGE", f"A TOML file may have at most {MAX_CHARACTERS:,} characters.")
    for number, line in enumerate(text.split("\n"), 1):
        if line.count(".") > MAX_DOTS and not line.lstrip().startswith("#"):
            raise ValueError(f"a line may have at most {MAX_DOTS} dots (at line {number})")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("it is nested too deep") from None
