"""When two ids that people typed may be meant as one."""

import re

_ID_PARTS = re.compile(r"[0-9]+|[^0-9\s\-_\u2010-\u2015\u2212]")


def likeness(equipment_id: str) -> tuple[str, ...]:
    """Returns what is left of an id without its leading zeros, letter case, spaces and hyphens."""
    return tuple(part.lstrip("0") or "0" for part in _ID_PARTS.findall(equipment_id.casefold()))
