"""Reads the cited constants in the data folder."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def figures(subject: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "data" / f"{subject}.toml").read_text(encoding="utf-8"))
