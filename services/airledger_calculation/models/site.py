"""What the models of one inventory share: its records, indexed once."""

import calendar
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from airledger_calculation.equations.arrays import Floats
from airledger_core import pollutants, units
from airledger_core.records.snapshot import Snapshot

T = TypeVar("T")
Amount = tuple[float, str]
"""A throughput and its unit."""
_MONTHS = range(1, 13)


class Site:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self._remembered: dict[Hashable, Any] = {}

    def remember(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Works something out once for all the models, such as a stream that they share."""
        if key not in self._remembered:
            self._remembered[key] = work_out()
        found: T = self._remembered[key]
        return found

    def days_of(self, year: int) -> Floats:
        """Returns the days in each month."""
        return self.remember(year, lambda: np.array([calendar.monthrange(year, month)[1] for month in _MONTHS], float))

    def name_of(self, pollutant_id: str) -> str:
        return pollutants.display_name(self.snapshot.catalog.find(pollutant_id).pollutant)

    def of_source(self, collection: str, source_id: str) -> Sequence[Any]:
        def index() -> dict[str, list[Any]]:
            found = defaultdict(list)
            for record in getattr(self.snapshot.records, collection):
                found[record.source_id].append(record)
            return found

        return self.remember(("of source", collection), index).get(source_id, ())

    @cached_property
    def _months(self) -> dict[tuple[str, str], dict[int, Amount]]:
        found: dict[tuple[str, str], dict[int, Amount]] = defaultdict(dict)
        for record in self.snapshot.records.monthly_activities:
            if record.year == self.snapshot.inventory.year and record.HasField("throughput"):
                found[record.source_id, record.process_id][record.month] = (record.throughput, record.throughput_unit)
        return found

    def months_of(self, source_id: str, process_id: str) -> dict[int, Amount]:
        """Returns a process's throughput in each month of the year that has one."""
        return self._months.get((source_id, process_id), {})

    def throughput_of(self, source_id: str, process_id: str) -> Amount | None:
        """Returns a process's throughput for the year, or else the sum of its twelve months."""
        process = self.snapshot.processes.get((source_id, process_id))
        if process is None:
            return None
        if process.activity.HasField("throughput"):
            return process.activity.throughput, process.activity.throughput_unit
        months = self.months_of(source_id, process_id)
        if len(months) < len(_MONTHS):
            return None
        unit = process.activity.throughput_unit or months[1][1]
        ratios = [units.amount_ratio(own or unit, unit) or math.nan for _, own in months.values()]
        total = math.fsum(amount * ratio for (amount, _), ratio in zip(months.values(), ratios, strict=True))
        return None if math.isnan(total) else (total, unit)
