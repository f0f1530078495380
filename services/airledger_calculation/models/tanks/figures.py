"""The tables of figures for tanks."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from airledger_api.inventory.v1.tank_model_pb2 import TankModel
from airledger_calculation.models.worksheet import Worksheet

Sheet = Worksheet[TankModel]
AP42 = "AP-42 7.1."


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parents[1] / "data" / "tanks.toml").read_text(encoding="utf-8"))


def table(name: str) -> Any:
    return _tables()[name]
