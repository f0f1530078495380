"""What to tell someone whose pollutant is ambiguous, or not in the catalog."""

import re
from collections.abc import Iterable

from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import error, quoted, suggest, warning
from airledger_core.pollutants.spellings import Match, fold

_LIKE_VOC = "It is often reported as VOC. If yours is, write VOC. "
_WIDER_THAN_VOC = "It includes methane or ethane, which are not VOC. Take those out, and write VOC. "
_ORGANICS = {
    **dict.fromkeys(("nmnehc", "nmneoc", "nmnevoc", "nonmethanenonethanehydrocarbons", "rog", "vom"), _LIKE_VOC),
    **dict.fromkeys(("nmhc", "nmvoc", "nmog", "nonmethanehydrocarbons", "tnmoc", "tnmhc"), _WIDER_THAN_VOC),
    **dict.fromkeys(("thc", "toc", "tog", "hc", "totalhydrocarbons", "totalorganiccompounds"), _WIDER_THAN_VOC),
    **dict.fromkeys(("hexanes", "mixedhexanes"), "Give n-hexane, which is a HAP, apart from `other hexanes`. "),
}
"""Measures of organics that are near to VOC, and are not defined as it."""
_LIKENESS = 0.87
_SHORTEST_GUESSED = 6
"""Among formulas and initials, one letter makes another substance."""


def ambiguous(text: str, match: Match) -> Finding:
    rivals = " or ".join(match.rivals)
    if text.strip().isdigit():
        message = f"The code {quoted(text)} could mean {rivals}."
        fix = f"Write TCEQ:{text}, EPA:{text} or the name."
    else:
        message = f"The pollutant {quoted(text)} could mean {rivals}."
        fix = "Write one of those, or give each its own row."
    return error("AMBIGUOUS_POLLUTANT", message, fix, field="pollutant")


def _hint(text: str, listed: Iterable[Pollutant]) -> str:
    head = re.split(r" ?[(\[]|, ", text)[0]
    if organic := _ORGANICS.get(fold(head)):
        return organic
    names = [name for pollutant in listed for name in (pollutant.pollutant_id, pollutant.display_name)]
    if head != text and fold(head) in map(fold, names):
        return f"If it is just {head}, leave out the rest. "
    digits = re.findall(r"\d", text)
    alike = (name for name in names if re.findall(r"\d", name) == digits)
    return suggest(text[:60], alike, _LIKENESS) if len(text) >= _SHORTEST_GUESSED else ""


def not_listed(text: str, match: Match, listed: Iterable[Pollutant]) -> Finding:
    message = f"The pollutant {quoted(text)} is not in the catalog. It is kept"
    message += ", and totalled apart." if match.pollutant.category == "UNKNOWN" else ", as a particulate."
    fix = f"{_hint(text, listed)}Correct the spelling, or add it to the catalog with its category."
    return warning("UNKNOWN_POLLUTANT", message, fix, field="pollutant")
