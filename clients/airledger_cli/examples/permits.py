"""The invented plant's permit, monthly activity, capacities, fuels and species."""

from collections.abc import Iterator

import airledger
from airledger import types

_PERMIT = "EXAMPLE-1"
# source: process, hourly capacity, and the shape of its year in twelve weights
_PROCESSES = {
    "B1": ("10200602", 0.088, (11, 10, 9, 8, 7, 6.5, 6.5, 7, 7.5, 8, 9.5, 10)),
    "B2": ("10200502", 180, (30, 22, 6, 3, 1, 1, 2, 2, 2, 4, 9, 18)),
    "GT1": ("20200201", 0.085, (7.5, 7.5, 8, 8, 8, 9.5, 10, 9.5, 8.5, 8, 7.5, 8)),
    "EG1": ("20200102", 0.025, (8, 8, 8, 9, 8, 8, 9, 8, 8, 9, 8, 9)),
    "MILL1": ("30101402", 0.9, (8, 8, 8.5, 8.5, 9, 9, 8.5, 8.5, 8, 8, 8, 8)),
    "MIX1": ("30101401", 2.4, (7, 7.5, 8.5, 8.5, 9, 9.5, 9.5, 9, 8.5, 8, 7.5, 7.5)),
    "TK101": ("40703616", 0.16, (6, 6, 7, 8, 10, 11, 11, 11, 9, 8, 7, 6)),
}
_EVEN = (8.5, 7.5, 8.5, 8, 8.5, 8.5, 8.5, 8.5, 8, 8.5, 8.5, 8.5)
_HOURS = {"B2": 1000, "EG1": 500}
_FUELS = {"B1": "natural-gas", "B2": "distillate-2", "GT1": "natural-gas", "EG1": "distillate-2"}
# source and pollutant: allowable tons, allowable lb/hr, greatest lb/hr
_ALLOWABLES = {
    ("B1", "NOX"): (15, 4.5, 4.1),
    ("B1", "CO"): (25, 7.5, 6.9),
    ("GT1", "NOX"): (39, 9.5, 8.8),
    ("MILL1", "PM"): (2, 0.6, 0.4),
    ("MIX1", "VOC"): (35, 10, 8.1),
}


def _activity(
    inventory: airledger.InventoryHandle, year: int
) -> Iterator[types.MonthlyActivity | types.ProcessCapacity]:
    for record in inventory.processes:
        source, process, annual = record.source_id, record.process_id, record.activity.throughput or 0
        _, capacity, weights = _PROCESSES.get(source, (process, round(annual / 8000, 4), _EVEN))
        for when, scale in ((year - 1, 0.94), (year, 1)):
            for month, weight in enumerate(weights, 1):
                amount = round(annual * scale * weight / 100, 3)
                yield types.MonthlyActivity(
                    source_id=source, process_id=process, year=when, month=month, throughput=amount
                )
        yield types.ProcessCapacity(
            source_id=source,
            process_id=process,
            hourly_throughput=capacity,
            hours_per_year=_HOURS.get(source),
            controls_enforceable=True,
        )


def extend_plant(_ledger: airledger.Ledger, inventory: airledger.InventoryHandle) -> None:
    stored = inventory.read("inventories", "emissions")
    permitted = [
        emission.replace(
            permit_number=_PERMIT, allowable_tons=rates[0], allowable_lb_per_hr=rates[1], max_lb_per_hr=rates[2]
        )
        for emission in stored.emissions
        if (rates := _ALLOWABLES.get((emission.source_id, emission.pollutant_id)))
    ]
    limits = [
        types.PermitLimit(limit_id="SC-4", permit_number=_PERMIT, pollutant_id="NOX", allowable_tons=60),
        types.PermitLimit(limit_id="SC-5", permit_number=_PERMIT, pollutant_id="EACH-HAP", allowable_tons=9.5),
        types.PermitLimit(
            limit_id="SC-7", permit_number=_PERMIT, source_id="B2", allowable_throughput=120_000, throughput_unit="gal"
        ),
    ]
    fuels = [
        types.FuelUse(source_id=source, process_id=_PROCESSES[source][0], fuel=fuel) for source, fuel in _FUELS.items()
    ]
    inventory.write(
        [*permitted, *limits, *fuels, *_activity(inventory, stored.inventories[0].year)], reason="Demonstration"
    )
    inventory.store_tier1(reason="Demonstration")
    inventory.speciate("MIX1", "VOC", {"Ethylbenzene": 1.5}, reason="Demonstration")
