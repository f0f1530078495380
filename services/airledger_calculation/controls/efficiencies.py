"""Which of a control device's efficiencies applies to a pollutant."""

from collections.abc import Iterator
from typing import NamedTuple

from airledger_api.inventory.v1 import common_pb2
from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_calculation.equations.controls import on_line_efficiency_pct
from airledger_core import pollutants
from airledger_core.records.snapshot import Snapshot

OUT_OF_SERVICE = {
    common_pb2.OPERATING_STATUS_IDLE: "idle",
    common_pb2.OPERATING_STATUS_SHUT_DOWN: "shut down",
    common_pb2.OPERATING_STATUS_DEMOLISHED: "demolished",
    common_pb2.OPERATING_STATUS_NEVER_BUILT: "never built",
}
"""The statuses of equipment that does not operate, in words."""

_NARROW = {"C1-C3": "c1_c3_pct", "C4+": "c4_plus_pct", "H2S": "h2s_pct", "NH3": "nh3_pct"}
_BY_CATEGORY = {"VOC": "voc_pct", "NOX": "nox_pct", "CO": "co_pct", "SO2": "so2_pct"}
_CLASS_NAMES = {field: name for name, field in (_NARROW | _BY_CATEGORY).items()} | {
    "pm10_pct": "PM10",
    "pm_pct": "total PM",
    "inorganic_pct": "inorganic",
}


class Efficiency(NamedTuple):
    rated_pct: float
    basis: str
    """Where the figure comes from, as a sentence."""
    off_line_pct: float = 0

    @property
    def pct(self) -> float:
        return on_line_efficiency_pct(self.rated_pct, self.off_line_pct)


def _classes(pollutant: Pollutant, size: pollutants.Size) -> Iterator[str]:
    """Yields the fields of `ClassEfficiencies` that cover a pollutant, narrowest first."""
    if pollutant.pollutant_id == "PM-CON":  # it is a vapor at the device, so a rating for particles says nothing
        return
    if size or pollutant.category in ("PM", "PM10", "PM25", "PB"):
        if pollutants.SIZE_CATEGORY.get(size, pollutant.category) in ("PM10", "PM25"):
            yield "pm10_pct"
        yield "pm_pct"
    if pollutant.control_class in _NARROW:
        yield _NARROW[pollutant.control_class]
    if pollutant.category in _BY_CATEGORY:
        yield _BY_CATEGORY[pollutant.category]
    if pollutant.control_class in ("H2S", "NH3", "INORGANIC"):
        yield "inorganic_pct"


class Efficiencies:
    """The efficiencies of one inventory's devices."""

    def __init__(self, snapshot: Snapshot, *, apply_off_line_time: bool) -> None:
        self._devices, self._apply_off_line_time = snapshot.devices, apply_off_line_time
        self._chemical = {
            (entry.device_id, snapshot.catalog.find(entry.pollutant_id).pollutant.pollutant_id): entry
            for entry in snapshot.records.chemical_efficiencies
        }

    def of(self, device_id: str, pollutant: Pollutant, size: pollutants.Size) -> Efficiency:
        """Returns the chemical's own efficiency, else its narrow class's, else its broad class's, else none."""
        device = self._devices[device_id]
        if device.status in OUT_OF_SERVICE:
            return Efficiency(0, f"The device is {OUT_OF_SERVICE[device.status]}, so it removes nothing.")
        off_line = device.off_line_pct if self._apply_off_line_time else 0
        entry = self._chemical.get((device_id, pollutant.pollutant_id))
        if entry is not None and entry.HasField("operating_pct"):
            return Efficiency(entry.operating_pct, "Its operating efficiency for this chemical.", off_line)
        if entry is not None and entry.HasField("design_pct"):
            return Efficiency(entry.design_pct, "Its design efficiency for this chemical.", off_line)
        given = {field.name: value for field, value in device.efficiency.ListFields()}
        for field in _classes(pollutant, size):
            if field in given:
                return Efficiency(given[field], f"Its efficiency for the class {_CLASS_NAMES[field]}.", off_line)
        return Efficiency(0, "It has no efficiency for this pollutant.")
