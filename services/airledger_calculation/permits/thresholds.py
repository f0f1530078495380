"""The major-source thresholds that hold for a site and a year, before any that the site sets itself."""

import math
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from airledger_api.inventory.v1.permit_pb2 import MajorSourceThreshold
from airledger_core import us_states
from airledger_core.records.snapshot import Snapshot

GENERAL_TONS = 100
"""The threshold of any regulated pollutant that has no lower one."""
_ADDED_CITATION = "40 CFR 70.2, major source (2); the site's fee set-up lists it as regulated"


@dataclass(frozen=True)
class _Entry:
    first_year: int
    pollutants: Sequence[str]
    tons: float
    citation: str
    states: Sequence[str] = ()
    partly: Sequence[str] = ()

    def thresholds(self) -> list[MajorSourceThreshold]:
        return [
            MajorSourceThreshold(pollutant_id=key, tons=self.tons, citation=self.citation) for key in self.pollutants
        ]


@cache
def _entries() -> list[_Entry]:
    data = tomllib.loads((Path(__file__).parent / "thresholds.toml").read_text(encoding="utf-8"))
    return [_Entry(**entry) for entry in data["thresholds"]]


def _begun(snapshot: Snapshot) -> Iterator[_Entry]:
    year = snapshot.inventory.year or math.inf
    return (entry for entry in _entries() if entry.first_year <= year)


def defaults(snapshot: Snapshot) -> list[MajorSourceThreshold]:
    """Returns the thresholds in order: a later one overrides an earlier."""
    state = us_states.code_of(snapshot.site.state)
    applying = (entry for entry in _begun(snapshot) if not entry.states or state in entry.states)
    return [threshold for entry in applying for threshold in entry.thresholds()]


def of_added_pollutants(snapshot: Snapshot) -> list[MajorSourceThreshold]:
    """Returns a threshold for each pollutant that the site itself has listed as regulated."""
    year = snapshot.inventory.year or math.inf
    settings = (setting for setting in snapshot.records.fee_settings if setting.first_year <= year)
    keys = dict.fromkeys(key for setting in settings for key in setting.regulated_pollutants)
    return [MajorSourceThreshold(pollutant_id=key, tons=GENERAL_TONS, citation=_ADDED_CITATION) for key in keys]


def depending_on_place(snapshot: Snapshot) -> dict[str, float]:
    """Returns the lower thresholds that may apply: the site names no state, or one that is only partly covered."""
    state = us_states.code_of(snapshot.site.state)
    doubtful = (entry for entry in _begun(snapshot) if entry.states and (not state or state in entry.partly))
    return {key: entry.tons for entry in doubtful for key in entry.pollutants}
