"""What lines are grouped by."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED
from airledger_api.inventory.v1.pollutant_pb2 import SIZE_FRACTION_PM, SIZE_FRACTION_UNSPECIFIED
from airledger_core import pollutants
from airledger_reporting.listings.lines import Line
from airledger_reporting.sections import category_label, label_of, natural

CATEGORY_ORDER = {category: position for position, category in enumerate(pollutants.CATEGORIES)}
_TOTALS = ("VOC", "HAP", "PM", "PM10", "PM25")
_EQUIPMENT = {
    "COAT/PRINT": "Coating or printing",
    "COMBUSTN": "Combustion",
    "COOLNGTWR": "Cooling tower",
    "CLEANING": "Cleaning",
    "EQUIPLKFUG": "Equipment leaks",
    "LOADING": "Loading",
    "TANKS": "Storage tank",
    "VOCPROCESS": "VOC process",
    "WASTEWATER": "Wastewater",
    "OTHER": "Other",
}


@dataclass(frozen=True)
class Dimension:
    heading: str
    key: Callable[[Line], str]
    blank: str = ""
    """What is shown for a blank key."""
    detail: tuple[str, Callable[[Line], str]] | None = None
    """A second column, such as the name that goes with an id."""
    rank: Callable[[Line], Any] | None = None
    identity: Callable[[Line], str] = lambda _: ""
    """Keeps apart different things that have the same key."""

    @property
    def headings(self) -> list[str]:
        return [self.heading, self.detail[0]] if self.detail else [self.heading]

    @property
    def bare(self) -> "Dimension":
        return replace(self, detail=None)

    def cells(self, line: Line) -> list[str]:
        return [self.key(line) or self.blank, *([self.detail[1](line)] if self.detail else [])]

    def title(self, line: Line) -> str:
        """Words it as a group's heading."""
        if not self.key(line):
            return self.blank
        words = ": ".join(filter(None, self.cells(line)))
        return words if self.rank else f"{self.heading} {words}"

    def order(self, line: Line) -> Any:
        key = self.key(line)
        return self.rank(line) if self.rank else (not key, natural(key))


def _pollutant(line: Line) -> str:
    """Names a species in each size apart. As in the totals by pollutant, no size and total particulate are one."""
    pollutant, size = line.pollutant, line.result.size
    name = pollutants.display_name(pollutant, SIZE_FRACTION_UNSPECIFIED if size == SIZE_FRACTION_PM else size)
    is_rest = pollutant.pollutant_id in _TOTALS and line.emission.convention == CONVENTION_ITEMISED
    return f"{name}, unclassified" if is_rest else name


def _pollutant_rank(line: Line) -> Any:
    return (
        CATEGORY_ORDER[line.result.category],
        line.result.pollutant_id not in CATEGORY_ORDER,
        _pollutant(line).lower(),
    )


SOURCE = Dimension(
    "Source", lambda line: line.emission.source_id, "Site level", ("Source name", lambda line: line.source.description)
)
POINT = Dimension("Point", lambda line: line.point_id, "No point", ("Point name", lambda line: line.point.description))
PROCESS = Dimension("Process", lambda line: line.emission.process_id)
PROCESS_UNIT = Dimension("Process unit", lambda line: line.source.process_unit, "No process unit")
POINT_TYPE = Dimension("Point type", lambda line: label_of(line.point, "kind"), "Type not given")
DEVICES = Dimension("Control devices", lambda line: ", ".join(line.device_ids), "None on the path")
EQUIPMENT_TYPE = Dimension(
    "Equipment type",
    lambda line: _EQUIPMENT.get(line.source.equipment_type, line.source.equipment_type),
    "Type not given",
)
EQUIPMENT_PROFILE = Dimension("Subtype", lambda line: line.source.equipment_profile)
POLLUTANT = Dimension(
    "Pollutant",
    _pollutant,
    detail=("CAS number", lambda line: line.pollutant.cas_number),
    rank=_pollutant_rank,
    identity=lambda line: line.result.pollutant_id,
)
CATEGORY = Dimension(
    "Category", lambda line: category_label(line.category), rank=lambda line: CATEGORY_ORDER[line.category]
)
"""With this among a report's dimensions, each line is taken once for every total that it counts in."""
