"""The dropdowns and range checks of a workbook's columns. The import checks everything again."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from airledger_core import enums, pollutants
from airledger_core.records import schema
from airledger_core.records.schema import Kind, Leaf
from airledger_core.rounding import plain
from airledger_gateway.formats.workbook import layout

LAST_ROW = 1_048_576
_AMOUNTS = ("lb", "ton", "tonne", "gal", "Mgal", "MMgal", "bbl", "scf", "Mscf", "MMscf", "MMBtu", "hp-hr", "MWh", "hr")
_COMMON_UNITS = {
    "throughput_unit": _AMOUNTS,
    "heat_content_unit": ("Btu/scf", "Btu/gal", "Btu/lb", "MMBtu/MMscf", "MMBtu/Mgal", "MMBtu/ton"),
    "factor.unit": tuple(f"lb/{unit}" for unit in _AMOUNTS[1:]),
}


class Dropdowns:
    """Collects the lists that columns choose from, for the hidden sheet that holds them."""

    def __init__(self, catalog: pollutants.Catalog) -> None:
        self._pollutants = sorted(pollutant.pollutant_id for pollutant in catalog.search(""))
        self._lists: dict[tuple[str, ...], str] = {}

    def table(self) -> tuple[list[str], Iterable[Sequence[str | None]]]:
        return list(self._lists.values()), zip_longest(*self._lists)

    def _range(self, leaf: Leaf, choices: Iterable[str]) -> str:
        from openpyxl.utils import get_column_letter

        key = tuple(choices)
        self._lists.setdefault(key, layout.heading(leaf))
        letter = get_column_letter(list(self._lists).index(key) + 1)
        return f"{layout.LISTS}!${letter}$2:${letter}${len(key) + 1}"

    def _closed_list(self, leaf: Leaf) -> Sequence[str]:
        if leaf.descriptor.enum_type is not None:
            return [label for label in enums.labels(leaf.descriptor.enum_type).values() if label]
        return ("yes", "no") if leaf.descriptor.type == leaf.descriptor.TYPE_BOOL else leaf.rule.codes

    def _suggestions(self, kind: Kind, leaf: Leaf) -> str:
        """Returns the range of values to offer, where others may be typed too."""
        from openpyxl.utils import get_column_letter

        for collection, fields in kind.links:
            if fields[-1] == leaf.path:
                target = schema.KINDS[collection]
                paths = [other.path for other in layout.leaves(target)]
                letter = get_column_letter(paths.index(target.key[-1]) + 1)
                return f"'{layout.title(target)}'!${letter}$2:${letter}${LAST_ROW}"
        if leaf.path == "pollutant_id" and kind.collection != "pollutants":
            return self._range(leaf, self._pollutants)
        units = _COMMON_UNITS.get(leaf.path) or _COMMON_UNITS.get(leaf.parts[-1])
        return self._range(leaf, units) if units else ""

    def _rule(self, kind: Kind, leaf: Leaf) -> dict[str, Any] | None:
        if choices := self._closed_list(leaf):
            return {"type": "list", "formula1": self._range(leaf, choices), "error": "Choose from the list."}
        if leaf.rule.HasField("min"):
            low, high = plain(leaf.rule.min), plain(leaf.rule.max)
            if not leaf.rule.HasField("max"):
                return {
                    "type": "decimal",
                    "operator": "greaterThanOrEqual",
                    "formula1": low,
                    "error": f"Give {low} or more.",
                }
            return {
                "type": "decimal",
                "formula1": low,
                "formula2": high,
                "error": f"Give a number from {low} to {high}.",
            }
        suggestions = "" if leaf.rule.date else self._suggestions(kind, leaf)
        return {"type": "list", "formula1": suggestions} if suggestions else None

    def add(self, sheet: Any, letter: str, kind: Kind, leaf: Leaf) -> None:
        from openpyxl.worksheet.datavalidation import DataValidation

        if not leaf.descriptor.is_repeated and (rule := self._rule(kind, leaf)):
            cells = f"{letter}2:{letter}{LAST_ROW}"
            sheet.data_validations.append(
                DataValidation(sqref=cells, allow_blank=True, showErrorMessage="error" in rule, **rule)
            )
