"""Tested two weeks of an invented turbine's hours against its NOx limits."""

import math
from datetime import datetime, timedelta
from pathlib import Path

import airledger

_LIMITS = """\
# Limits of an invented turbine.
nsps_equation = "a1"
heat_rate_kj_per_wh = 11.2
nitrogen_pct = { DSL = 0.05 }

[units.GT-1]
permit_limit = 9
permit_fuel_limits = { DSL = 42 }
period_hours = 3
method = "rolling-operating"
exclude_events = true
"""
_FIRST_DAY, _DAYS = datetime(2025, 7, 1), 14  # noqa: DTZ001 - local standard time


def _hours() -> list[str]:
    """It runs from 06:00 to 22:00, burns diesel on one day, and has one control fault and one monitor outage."""
    lines = ["unit,date,hour,operating_time,nox_ppm,o2_pct,heat_input,fuel,modc"]
    for day, hour in (divmod(number, 24) for number in range(24 * _DAYS)):
        ppm = (33 if day == 5 else 7.2) + 0.8 * math.sin(day + hour / 3) + 7 * (day == 9 and 12 <= hour < 16)
        time, ppm, o2, heat = (0.5, 24, 17.1, 310) if hour == 6 else (1, ppm, 14.6, 840)
        modc = 11 if day == 2 and 10 <= hour < 13 else 1
        values = f"{time},{ppm:.1f},{o2},{heat},{'DSL' if day == 5 else 'PNG'},{modc}" if 6 <= hour < 22 else "0,,,,,"
        lines.append(f"GT-1,{_FIRST_DAY + timedelta(day):%Y-%m-%d},{hour},{values}")
    return lines


def _events() -> list[str]:
    days = [f"{_FIRST_DAY + timedelta(day):%Y-%m-%d}" for day in range(_DAYS)]
    return [
        "unit,start,end,kind,cause,note",
        *(f"GT-1,{day} 06:30,{day} 06:55,startup,," for day in days),
        "GT-1,2025-07-03 10:00,2025-07-03 13:00,,monitor_malfunction,Sample pump replaced.",
        "GT-1,2025-07-10 12:00,2025-07-10 18:00,,control_equipment,Ammonia valve stuck; freed.",
    ]


def run(ledger: "airledger.Ledger", folder: Path) -> list[Path]:
    texts = {"hours.csv": "\n".join([*_hours(), ""]), "events.csv": "\n".join([*_events(), ""]), "limits.toml": _LIMITS}
    hours, events, limits = (
        airledger.File(name, text.encode()).save(folder / f"turbine-{name}") for name, text in texts.items()
    )
    analysis = ledger.analyze_turbines(hours, limits_file=limits, events=events, hourly=True)
    return [hours, events, limits, *analysis.save_report(folder / "turbine.pdf")]
