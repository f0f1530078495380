"""The workbook's sheets and columns, all derived from the record protos."""

import re
from functools import cache

from google.protobuf.descriptor import FieldDescriptor

from airledger_core.records import schema
from airledger_core.records.schema import Kind, Leaf
from airledger_gateway.tables.layout import Column, Layout

GUIDE, LISTS, STATE = "Read me", "Lists", "Export state"
"""The sheets that hold no records. The last two are hidden."""
VERSION = "1"
_BULK = [
    k for k in schema.KINDS.values() if any(leaf.descriptor.type == FieldDescriptor.TYPE_BYTES for leaf in k.leaves)
]
_SITE_DATA = {name for kind in _BULK if kind.depth == schema.SITE for name in (kind.collection, *dict(kind.links))}
KINDS = [
    kind
    for kind in schema.KINDS.values()
    if kind.collection in ("sites", "pollutants") or (kind.depth and kind.collection not in (*_SITE_DATA, "seals"))
]
"""The kinds that have a sheet. The ledger's libraries and a site's binary data are no one year's, and the server makes
a submittal's seal."""
SINGLE = {"sites": "Site", "inventories": "Inventory"}
"""The sheets that have one row."""
NUMBER_TYPES = (FieldDescriptor.TYPE_DOUBLE, FieldDescriptor.TYPE_INT32, FieldDescriptor.TYPE_INT64)

_UNITS = {
    "pct": "%",
    "pcts": "% of each device",
    "tons": "tons",
    "lb_per_day": "lb/day",
    "lb_per_hr": "lb/hr",
    "ft_per_s": "ft/s",
    "ft": "ft",
    "ft2": "sq ft",
    "f": "°F",
    "deg": "degrees",
    "m": "m",
    "acfm": "acfm",
    "thousand_scfm": "1,000 scfm",
    "btu_per_scf": "Btu/scf",
    "thousand_gal": "1,000 gal",
    "million_gal_per_day": "million gal/day",
    "mmbtu_per_hr": "MMBtu/hr",
    "psia": "psia",
    "hp": "hp",
    "mw": "MW",
    "ppm": "ppm",
    "usd_per_ton": "USD/ton",
    "usd": "USD",
}
_UNIT = re.compile(rf"(.+?)_({'|'.join(_UNITS)})")
_CAPITALS = re.compile(
    r"\b(id|scc|sic|naics|epa|tceq|cas|fips|utm|voc|hrvoc|ldar|smss|hap|sara|co|so2|pm|pm10|h2s|nh3)\b"
)


def title(kind: Kind) -> str:
    return SINGLE.get(kind.collection) or kind.collection.replace("_", " ").capitalize()[:31]


def is_result(leaf: Leaf) -> bool:
    """Says whether a calculation fills the field, so that it is shown and not read."""
    return leaf.path.startswith("calculated_")


@cache
def leaves(kind: Kind) -> tuple[Leaf, ...]:
    """Returns a kind's columns, key first. What the server stamps on a record has none."""
    shown = (leaf for leaf in kind.leaves if not leaf.rule.output_only)
    return tuple(sorted(shown, key=lambda leaf: leaf.path not in kind.key))


def heading(leaf: Leaf) -> str:
    """Words a field for people: `Stack: height (ft)` for `stack.height_ft`."""
    *groups, name = leaf.parts
    unit = ""
    if match := _UNIT.fullmatch(name):
        name, unit = match[1], f" ({_UNITS[match[2]]})"
    words = ": ".join([*(group for group in groups if group != "account"), name]).replace("_", " ")
    words = _CAPITALS.sub(lambda word: word[0].upper(), words).replace("nox", "NOx")
    return words[0].upper() + words[1:] + unit


@cache
def layout(kind: Kind) -> Layout:
    """A column goes by its heading or by its field's path."""
    columns = [
        Column(
            leaf.path,
            aliases=(heading(leaf),),
            numeric=leaf.descriptor.type in NUMBER_TYPES,
            percent=leaf.path.endswith(("_pct", "_pcts")),
            required=leaf.path in kind.key and kind.collection not in SINGLE,
        )
        for leaf in leaves(kind)
    ]
    return Layout(title(kind), columns, least_headings=1)
