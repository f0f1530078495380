"""Finds a pollutant's name in a heading, where reading it word by word would take the name apart."""

import re

from airledger_core import pollutants
from airledger_gateway.tables import vocabulary

_MOST_WORDS = 14
_HAS_PARTS = re.compile(r"[(\[,/]|un(?:speciated|classified)", re.IGNORECASE)
_LAST_REMARK = re.compile(r"(.+?)(?: ?\(([^()]*)\)|, ([^,]*))")
_OF_A_FUEL = ("gas", "liquid", "solid", "all")
_ARSENIC = re.compile(r"\bAs(?= ?[(\[,]| (?:tpy|tons|lbs?)\b)|(?<=[)\]] )As$")
"""Anywhere else it is the word."""


def _is_about_the_column(name: str) -> bool:
    """In `NOx (total)` and `NOx (gas)` the remark tells one column of a pollutant from another."""
    parts = _LAST_REMARK.fullmatch(name)
    if not parts:
        return False
    remark = parts[2] or parts[3] or ""
    catalog = pollutants.standard()
    is_same = catalog.find(parts[1]).pollutant == catalog.find(name).pollutant
    return is_same and bool(
        remark.lower() in _OF_A_FUEL or vocabulary.found_in(remark, "qualifiers") or len(remark) < 2
    )


def _is_a_name(text: str) -> bool:
    match = pollutants.standard().find(text)
    pollutant_id = match.pollutant.pollutant_id
    is_one = pollutant_id not in pollutants.JOINT_SIZES and not pollutant_id.endswith("-VAPOR")
    return match.known and is_one and not _is_about_the_column(text)


def divided(heading: str) -> tuple[str, str, str] | None:
    """Returns what stands before such a name, the name, and what stands after it. The longest name is taken."""
    if arsenic := _ARSENIC.search(heading):
        return heading[: arsenic.start()], arsenic[0], heading[arsenic.end() :]
    words = heading.split()
    if len(words) > _MOST_WORDS or not _HAS_PARTS.search(heading):
        return None
    for length in range(len(words), 0, -1):
        for start in range(len(words) - length + 1):
            name = " ".join(words[start : start + length]).removesuffix(",")
            if name[:1].isalnum() and _HAS_PARTS.search(name) and _is_a_name(name):
                return " ".join(words[:start]), name, " ".join(words[start + length :])
    return None
