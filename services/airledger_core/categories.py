"""Which categories an emission lies in. Jobs, report filters and `explain` all choose emissions by this.

Lying in a category is not the same as adding to its total. Benzene lies in VOC, but where a VOC total already includes
it, it is not added again. The calculation service's `category_rules` decide that.
"""

from collections.abc import Iterable
from typing import Protocol

from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_core import pollutants
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted

PM_SIZES = ("PM", "PM10", "PM25")


class Identified(Protocol):
    """An emission whose pollutant has been looked up in the catalog."""

    @property
    def pollutant(self) -> Pollutant: ...

    @property
    def size(self) -> pollutants.Size: ...

    @property
    def is_itemised(self) -> bool: ...


def key_of(text: str) -> str:
    """Returns a category's key as people type it: `PM25` for `pm2.5`. It may be no category.

    A pollutant's other names and codes are not taken. A job that read 50001 as VOC would delete every species too.
    """
    key = text.strip().upper().replace(".", "")
    return "PB" if key == "LEAD" else key


def require(text: str, field: str) -> str:
    """Returns the category that a request names, and refuses anything else."""
    key = key_of(text)
    if key not in pollutants.CATEGORIES:
        message = f"{quoted(text)} is not a category. Use one of: {', '.join(pollutants.CATEGORIES)}."
        raise InvalidInputError("UNKNOWN_CODE", message, field=field)
    return key


def is_hap(pollutant: Pollutant) -> bool:
    return pollutant.hap or pollutant.category == "HAP"


def pollutants_in(category: str, found: Iterable[Pollutant]) -> list[Pollutant]:
    """Returns the pollutants that the catalog puts in a category."""
    if category == "HAP":
        return list(filter(is_hap, found))
    return [pollutant for pollutant in found if pollutant.category == category]


def size_category(emission: Identified) -> str:
    """Returns the particulate size that a species is given in, or blank if it has none."""
    if emission.size:
        return pollutants.SIZE_CATEGORY.get(emission.size, "")
    if not pollutants.is_particulate_species(emission.pollutant):
        return ""
    if emission.pollutant.category in ("PM10", "PM25"):
        return emission.pollutant.category
    return "PM" if emission.is_itemised else ""


def own_category(emission: Identified) -> str:
    """Returns the one category that an emission is listed under. For a particulate other than lead, it is the size."""
    if emission.pollutant.category == "PB":
        return "PB"
    return size_category(emission) or emission.pollutant.category or "OTHER"


def categories_of(emission: Identified) -> list[str]:
    """Returns every category that an emission lies in, in the order that tables show them."""
    found = {own_category(emission), size_category(emission)}
    if emission.pollutant.pollutant_id == "PM-CON":  # condensable particulate is fine enough for every size
        found.update(PM_SIZES)
    found.update(pollutants.JOINT_SIZES.get(emission.pollutant.pollutant_id, ()))
    if is_hap(emission.pollutant):
        found.add("HAP")
    return [category for category in pollutants.CATEGORIES if category in found]
