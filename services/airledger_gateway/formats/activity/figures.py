"""What a file says of one yearly figure, whatever its layout."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from airledger_api.type.v1.finding_pb2 import Location


@dataclass(frozen=True)
class Wanted:
    """What a row says of its figure. Blank is not said."""

    source: str
    figure: str
    unit: str = ""
    process: str = ""
    point: str = ""
    pollutant: str = ""
    size: int = 0
    fuel: str = ""
    """The fuel or material that its row names."""
    words: tuple[str, ...] = ()
    """Anything else that describes it."""
    is_exact: bool = False
    """It is from our own sheet, where a blank process or point means that there is none."""


class Month(NamedTuple):
    number: int
    amount: float
    year: int = 0
    """The inventory's own, unless it is given."""
    sulfur_pct: float | None = None
    ash_pct: float | None = None


@dataclass
class Given:
    """What one row gives of one figure."""

    wanted: Wanted
    location: Location
    annual: float | None = None
    precision: float | None = None
    is_same: bool = False
    """The stored figure holds for this year too."""
    months: list[Month] = field(default_factory=list)
    properties: dict[str, Any] = field(default_factory=dict)
    """The fuel's sulfur, ash and heat content, by their fields in `ActivityData`."""
    parts: dict[str, Any] = field(default_factory=dict)
    """The rate and the load that go with a running time, likewise."""
    other_sources: list[str] = field(default_factory=list)
    """What else its source's id may be, where a heading holds more than that."""
    implies_unit: bool = False
    """Its format says that a blank unit is the stored one."""
    is_needed: bool = True
    """Off for a figure that a log may hold for its own sake, such as the hours of a boiler."""


class Row(NamedTuple):
    """A figure, with the site and the year that its file gives it, if any."""

    site: str
    year: int | None
    given: Given
