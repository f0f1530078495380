"""Lays CAERS control paths out as devices that feed one another.

A CAERS path is a list of steps. Assignments with one sequence number are in parallel, rising numbers
are in series, and an assignment is a device or a child path.
"""

from collections import defaultdict
from collections.abc import Mapping

from airledger_core.findings import quoted
from airledger_gateway.formats.caers.document import Item

MAX_LINKS = 200

Links = dict[tuple[str, str], float]
"""The percent of a feed's flow that a device takes, by device and feed. A blank feed is the source."""


class Network:
    """All the control paths of a report."""

    def __init__(self, assignments: Mapping[str, list[Item]], device_ids: Mapping[str, str]) -> None:
        self._assignments, self._device_ids = assignments, device_ids
        self._budget = 0

    def links(self, path_id: str) -> Links:
        links: Links = defaultdict(float)
        self._budget = MAX_LINKS
        self._lay(path_id, {"": 100.0}, links, ())
        return links

    def _lay(self, path_id: str, feeds: dict[str, float], links: Links, above: tuple[str, ...]) -> dict[str, float]:
        """Links a path to `feeds`, each with the percent of its flow on offer. Returns the same for what leaves."""
        steps = defaultdict(list)
        for item in self._assignments.get(path_id, ()):
            steps[item.number("sequenceNumber") or 0].append(item)
        for _, items in sorted(steps.items()):
            leaving: dict[str, float] = defaultdict(float)
            for item in items:
                percent = item.number("percentApportionment")
                share = {feed: offered * (100 if percent is None else percent) / 100 for feed, offered in feeds.items()}
                for feed, offered in self._assign(item, share, links, (*above, path_id)).items():
                    leaving[feed] += offered
            feeds = leaving
        return feeds

    def _assign(self, item: Item, share: dict[str, float], links: Links, above: tuple[str, ...]) -> dict[str, float]:
        child, device = item.text("controlPathChildId"), self._device_ids.get(item.text("controlId"))
        self._budget -= 1
        if device is not None:
            for feed, percent in share.items():
                links[device, feed] += percent
            return {device: 100.0}
        if child in above or self._budget < 0:
            if self._budget >= -1:
                message = f"The control path {quoted(child)} contains itself, or has over {MAX_LINKS} steps."
                item.refuse("controlPathChildId", "CONTROL_CYCLE", message, "Remove the loop.")
            self._budget = -1
        elif child:
            return self._lay(child, share, links, above)
        else:
            item.refuse(
                "controlId", "BAD_REFERENCE", "The assignment has no known device or child path.", "Correct the id."
            )
        return share
