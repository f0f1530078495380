"""The tables of figures for tanks."""

from typing import Any

from airledger_api.inventory.v1.tank_model_pb2 import TankModel
from airledger_calculation.models import published
from airledger_calculation.models.worksheet import Worksheet

Sheet = Worksheet[TankModel]
AP42 = "AP-42 7.1."


def _tables() -> dict[str, Any]:
    return published.figures("tanks")


def table(name: str) -> Any:
    return _tables()[name]
