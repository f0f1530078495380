"""The figures of 40 CFR part 98, subpart W."""

from typing import Any

from airledger_calculation.models import published
from airledger_calculation.models.worksheet import Worksheet

GREENHOUSE_GASES = ("CH4", "CO2")
POLLUTANTS = ("VOC", *GREENHOUSE_GASES)


def figures() -> dict[str, Any]:
    return published.figures("subpart_w")


def unconfirmed_equation(sheet: Worksheet[Any], paragraph: str) -> str:
    """Flags an equation whose terms were checked and whose arrangement was not. Returns the words for its step."""
    sheet.flag_unconfirmed("", f"the arrangement of the equation in 40 CFR 98.233{paragraph}")
    return f"40 CFR 98.233{paragraph}; its arrangement is unconfirmed."
