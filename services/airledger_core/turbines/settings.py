"""Lays one set of turbine limits over another."""

import re
from typing import Any

from airledger_api.calculation.v1.turbine_settings_pb2 import NOX_UNITS_PPM, TurbineLimits, TurbineSettings

AMBIENT = ("ambient_temperature_k", "humidity_g_per_g", "reference_pressure_mmhg", "observed_pressure_mmhg")
EQUATION_INPUTS = ("heat_rate_kj_per_wh", "nitrogen_pct", "nitrogen_allowance_pct")
_DISPLACES = {
    "nsps_limit": ("nsps_equation", *EQUATION_INPUTS),
    "nsps_equation": ("nsps_limit", "nsps_fuel_limits"),
    "iso_factor": AMBIENT,
    **dict.fromkeys(AMBIENT, ("iso_factor",)),
}
_STATED_IN = {
    "nsps_units": ("nsps_limit", "nsps_fuel_limits", "part_load_limit", "nsps_digits"),
    "permit_units": ("permit_limit", "permit_fuel_limits", "permit_o2_pct", "permit_digits"),
}


def split_name(name: str) -> dict[str, str]:
    """Returns the `oris` and the `unit` in `UNIT` or `ORIS/UNIT`."""
    found = re.fullmatch(r"0*(\d{1,20})/(.+)", name)
    return {"oris": found[1], "unit": found[2]} if found else {"oris": "", "unit": name}


def overlaid(base: TurbineLimits, over: TurbineLimits) -> TurbineLimits:
    """Returns `base` with what `over` sets. A limit is never inherited into other units."""
    result: Any = TurbineLimits()
    result.CopyFrom(base)
    for field, value in over.ListFields():
        changes_units = field.name in _STATED_IN and value != (getattr(base, field.name) or NOX_UNITS_PPM)
        for name in _STATED_IN[field.name] if changes_units else _DISPLACES.get(field.name, ()):
            result.ClearField(name)
    result.MergeFrom(over)
    limits: TurbineLimits = result
    return limits


def override(settings: TurbineSettings, over: TurbineLimits) -> None:
    """Lays limits over the general ones and over each unit's own."""
    own = [overlaid(overlaid(settings.limits, unit.limits), over) for unit in settings.unit_limits]
    settings.limits.CopyFrom(overlaid(settings.limits, over))
    for unit, limits in zip(settings.unit_limits, own if over.ListFields() else (), strict=False):
        unit.limits.CopyFrom(limits)
