"""An invented Missouri grain elevator."""

from pathlib import Path
from typing import Any

import airledger
from airledger import types

SITE, YEAR = "MO-EXAMPLE", 2024
_NAME = "Example Grain Elevator (invented)"
_UNITS = {
    "EP01": ("Grain receiving", "30200552", "Grain unloading", 30_000, "ton"),
    "EP02": ("Gas boiler", "10200603", "Natural gas, under 10 MMBtu/hr", 42, "MMscf"),
    "EP03": ("Parts washer", "40100398", "Cold solvent cleaning", 55, "gal"),
}
_FACTORS = {
    "EP01": {"PM10": 0.91},
    "EP02": {"PM10": 7.6, "PM25": 7.6, "SO2": 0.6, "VOC": 5.5, "CO": 84, "FORMALDEHYDE": 0.075, "BENZENE": 0.0021},
    "EP03": {"VOC": 6.5},
}
_POINTS = {"EP01": "S01", "EP02": "S02", "EP03": "F01"}


def _records() -> list[Any]:
    account = types.Account(site_name=_NAME, county_fips="051", agency_account_number="9999")
    records: list[Any] = [
        types.Site(site_id=SITE, display_name=_NAME, state="MO"),
        types.Inventory(year=YEAR, account=account),
        types.Point(
            point_id="S01", kind="stack", stack=types.StackProfile(height_ft=40, diameter_ft=2, temperature_f=70)
        ),
        types.Point(
            point_id="S02", kind="stack", stack=types.StackProfile(height_ft=30, diameter_ft=1.5, temperature_f=350)
        ),
        types.Point(point_id="F01", kind="fugitive", description="Workshop"),
        types.ControlDevice(device_id="CD01", description="Cyclone", efficiency=types.ClassEfficiencies(pm10_pct=90)),
        types.PathDevice(source_id="EP01", point_id="S01", device_id="CD01"),
        types.Emission(
            source_id="EP02", process_id="10200603", pollutant_id="NOX", reported_tons=1.9, method="measured"
        ),
    ]
    for unit, (name, scc, description, throughput, per) in _UNITS.items():
        process = types.Process(
            source_id=unit,
            process_id=scc,
            scc=scc,
            segment="01",
            description=description,
            activity=types.ActivityData(throughput=throughput, throughput_unit=per),
            schedule=types.Schedule(hours_per_day=10, days_per_week=5, weeks_per_year=50),
            seasons=types.Seasons(winter_pct=20, spring_pct=15, summer_pct=25, fall_pct=40),
        )
        records += [
            types.Source(source_id=unit, description=name),
            process,
            types.Path(source_id=unit, point_id=_POINTS[unit]),
        ]
        records += [
            types.Emission(
                source_id=unit,
                process_id=scc,
                pollutant_id=pollutant,
                factor=types.EmissionFactor(value=value, unit=f"lb/{per}"),
                method="ap42" if unit == "EP02" else "estimate",
                comment="" if unit == "EP02" else "An example's factor.",
            )
            for pollutant, value in _FACTORS[unit].items()
        ]
    return records


def run(ledger: airledger.Ledger, folder: Path) -> list[Path]:
    inventory = ledger.inventory(SITE, YEAR)
    inventory.write(_records(), mode="merge", reason="Demonstration")
    return [inventory.export("mo-eiq", name).save(folder / name) for name in ("elevator-eiq.xlsx", "elevator-eiq.pdf")]
