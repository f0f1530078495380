"""Resource names, such as `sites/JE0040F/inventories/2022/sources/B1`.

Each key field is percent-escaped, and a key of several fields is joined with commas. Nothing here
refuses a name: `records.schema` does that.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from urllib.parse import quote, unquote

_LABELS = {"emissions": ("source", "process", "point", "", ""), "paths": ("path from", "process", "to")}


@lru_cache(maxsize=1 << 16)
def escape(text: str) -> str:
    return quote(text, safe="")


def join_key(values: Iterable[str]) -> str:
    """Returns the last segment of a record's name from its key values."""
    return ",".join(map(escape, values)).rstrip(",")


def split_key(record_id: str) -> list[str]:
    return [unquote(part) for part in record_id.split(",")]


def inventory_id(year: int, kind: str | None = None) -> str:
    return str(year) if kind in (None, "", "active") else f"{year}-{kind}"


def site(site_id: str) -> str:
    return f"sites/{escape(site_id)}"


def inventory(site_id: str, year: int, kind: str | None = None) -> str:
    return f"{site(site_id)}/inventories/{inventory_id(year, kind)}"


def site_id_of(name: str) -> str:
    """Returns the id of the site that a name is in, or blank for the ledger's own records."""
    parts = name.split("/", 2)
    return unquote(parts[1]) if parts[0] == "sites" and len(parts) > 1 else ""


def ancestor(name: str, depth: int) -> str:
    """Returns the ledger (0, blank), the site (1) or the inventory (2) that a name is in."""
    return "/".join(name.split("/")[: 2 * depth])


def describe(name: str) -> str:
    """Words a name for people: `source B1` for `sites/S/inventories/2025/sources/B1`."""
    *path, record_id = name.split("/")
    if not path:
        return name
    collection, values = path[-1], split_key(record_id)
    if collection in _LABELS:
        pairs = zip(_LABELS[collection], values, strict=False)
        return ", ".join(f"{label} {value}".strip() for label, value in pairs if value)
    words = re.sub(r"[A-Z]", lambda match: " " + match[0].lower(), collection)
    singular = re.sub(r"ies$", "y", re.sub(r"sses$", "ss", words)) if words.endswith(("ies", "sses")) else words[:-1]
    return f"{singular} {' / '.join(value for value in values if value)}"


def title(name: str) -> str:
    """Words a name where the sentence does not say what kind of record it is: `emission (source B1, NOX)`."""
    return f"emission ({describe(name)})" if name.split("/")[-2:-1] == ["emissions"] else describe(name)
