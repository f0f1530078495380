"""A reactor with a control network, as site DEMO-NET.

Its vent divides between a condenser that feeds two carbon beds in parallel, and an oxidizer. All of it is invented.
"""

from pathlib import Path
from typing import Any

import airledger
from airledger import Model, types

_REASON = "Demonstration: a control network"
_FACTORS = {"VOC": 24, "Toluene": 9, "Methanol": 2}
_DEVICES: list[tuple[str, str, str, str, float, dict[str, Any]]] = [
    ("COND", "Condenser", "S1", "", 100, {"voc_pct": 60, "c4_plus_pct": 75}),
    ("BED-A", "Large carbon bed", "S1", "COND", 60, {"voc_pct": 95, "c1_c3_pct": 70}),
    ("BED-B", "Small carbon bed", "S1", "COND", 40, {"voc_pct": 90, "c1_c3_pct": 60}),
    ("RTO", "Thermal oxidizer", "S2", "", 100, {"voc_pct": 98}),
]


def _records() -> list[Model]:
    process: dict[str, Any] = {"source_id": "R1", "process_id": "BATCH"}
    records: list[Model] = [
        types.Source(
            source_id="R1",
            description="Resin reactor",
            schedule=types.Schedule(hours_per_day=16, days_per_week=5),
            seasons=types.Seasons(winter_pct=20, spring_pct=25, summer_pct=30, fall_pct=25),
        ),
        types.Process(**process, activity=types.ActivityData(throughput=9000, throughput_unit="ton")),
        types.Point(point_id="S1", description="Carbon bed stack", kind="stack"),
        types.Point(point_id="S2", description="Oxidizer stack", kind="stack"),
        types.Point(point_id="ROOF", description="Roof vents", kind="fugitive"),
        types.Path(source_id="R1", point_id="S1", flow_pct=70, capture_pct=95),
        types.Path(source_id="R1", point_id="S2", flow_pct=30),
        types.Path(source_id="R1", point_id="ROOF", flow_pct=0),
        types.ChemicalEfficiency(device_id="RTO", pollutant_id="Toluene", design_pct=99.5, operating_pct=99.95),
    ]
    for device_id, text, point_id, feed, flow, efficiency in _DEVICES:
        records += [
            types.ControlDevice(
                device_id=device_id, description=text, efficiency=types.ClassEfficiencies(**efficiency)
            ),
            types.PathDevice(
                source_id="R1", point_id=point_id, device_id=device_id, feeding_device_id=feed, flow_pct=flow
            ),
        ]
    for pollutant, value in _FACTORS.items():
        factor = types.EmissionFactor(value=value, unit="lb/ton", citation="Invented for this example")
        records.append(types.Emission(**process, pollutant_id=pollutant, factor=factor))
    return records


def extend_plant(_ledger: airledger.Ledger, inventory: airledger.InventoryHandle) -> None:
    inventory.ozone("may-sep", reason="Demonstration: the ozone season")


def run(ledger: airledger.Ledger, folder: Path) -> list[Path]:
    inventory = ledger.inventory("DEMO-NET", 2025)
    inventory.write(_records(), mode="merge", reason=_REASON)
    inventory.ozone("may-sep", reason=_REASON)
    inventory.edit_hourly("R1", lb_per_hr=0, start="2025-07-04", reason="Closed for the holiday")
    inventory.acknowledge("CONTROL_RANGE", "An invented stack test gave 99.95%")
    week = {"pollutant": "VOC", "start": "2025-06-30", "end": "2025-07-06"}
    return [inventory.export("hourly", options=week).save(folder / "hourly.csv")]
