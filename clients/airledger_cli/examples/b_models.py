"""The example plant's tank, leaks, flare and cooling tower, as source models. All of it is invented."""

import airledger
from airledger import types

_THINNER = {"toluene": 55, "xylenes": 30, "methyl ethyl ketone": 15}
_VENT_GAS = "mole: methane=88; toluene=3; nitrogen=9"


def extend_plant(_ledger: airledger.Ledger, inventory: airledger.InventoryHandle) -> None:
    """The tank's size and paint, and the leaks' counts and program, are those of the sources' profiles."""
    records = [
        *(types.StreamComponent(stream="Thinner", component=name, weight_pct=pct) for name, pct in _THINNER.items()),
        types.TankModel(
            source_id="TK102",
            roof="cone",
            stock="Thinner",
            throughput=640_000,
            throughput_unit="gal",
            station="Houston",
        ),
        types.LeakModel(source_id="FUG1", industry="socmi", stream="Thinner", hours=8736),
        types.FlareModel(source_id="FL1", throughput=5.4, throughput_unit="MMscf", stream=_VENT_GAS),
        types.CoolingTowerModel(source_id="CT1", circulation_gpm=1100, hours=8736, tds_ppmw=2200, drift_pct=0.005),
        types.Emission(source_id="FL1", point_id="FL1", pollutant_id="VOC", event_tons=0.12, smss_tons=0.05),
    ]
    inventory.write(records, mode="merge", reason="Demonstration: source models")
