"""The plant's year before, to compare with."""

from pathlib import Path

import airledger

_SCALE = 0.94  # as in the plant's monthly activity


def run(ledger: airledger.Ledger, folder: Path) -> list[Path]:
    plant, before = ledger.inventory("DEMO-1", 2025), ledger.inventory("DEMO-1", 2024)
    plant.copy_to(2024, overwrite=True, without_reported=True, reason="Demonstration")
    slower = [
        process.replace(activity=process.activity.replace(throughput=round(process.activity.throughput * _SCALE, 3)))
        for process in before.processes
        if process.activity.throughput
    ]
    before.write(slower, reason="Demonstration")
    before.jobs.confirm(all=True, reason="Demonstration")
    return [plant.report("two-year-chart").save(folder / "two-years.pdf")]
