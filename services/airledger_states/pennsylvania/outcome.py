"""What one row of a sheet comes to."""

import math
from dataclasses import dataclass, field
from typing import Any

from airledger_api.inventory.v1.midstream_pb2 import PiggingFigures
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_core.rounding import significant
from airledger_states.pennsylvania.layout import Sheet


@dataclass
class Outcome:
    """A row's throughput, and either the fractions that speciate it or the pollutants that it needs factors for."""

    sheet: Sheet
    row: Any
    throughput: float | None = None
    unit: str = ""
    material: str = ""
    scc: str = ""
    fractions: dict[str, float | None] = field(default_factory=dict)
    """Pounds of each pollutant in a pound of throughput."""
    citation: str = ""
    needs: tuple[str, ...] = ()
    load_band: str = ""
    """For an engine, which of the library's loads it ran at."""
    pigging: PiggingFigures | None = None
    trace: Trace = field(default_factory=Trace)
    findings: list[Finding] = field(default_factory=list)

    @property
    def process_id(self) -> str:
        return self.sheet.process_id(self.row)

    def given(self, *names: str) -> bool:
        return all(self.row.HasField(name) for name in names)

    def step(self, label: str, value: float, unit: str, form: str = "", *inputs: float, note: str = "") -> float:
        """Adds a step, whose expression is `form` with the inputs in its braces, and returns its value."""
        if math.isfinite(value):
            expression = form.format(*(significant(number) if math.isfinite(number) else "∞" for number in inputs))
            self.trace.steps.add(label=label, expression=expression, value=value, unit=unit, note=note)
        return value

    def settle(self, throughput: float, unit: str) -> None:
        self.throughput, self.unit = throughput if math.isfinite(throughput) else None, unit
