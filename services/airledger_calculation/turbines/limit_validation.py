"""Checks turbine limits. The ranges are those of EPA's Turbine Emissions Analysis Tool."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import turbine_settings_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import enums
from airledger_core.findings import error, info, quoted, warning
from airledger_core.rounding import to_decimal
from airledger_core.turbines import fuels
from airledger_core.turbines.settings import AMBIENT, EQUATION_INPUTS

PERIODS = (1, 2, 3, 4, 6, 8, 12, 24)
NATURAL_GAS = ("PNG", "NNG")
ISO_RANGE = (0.5, 1.5)
Range = tuple[str, float, float, str]
"""A finding's code, the least and the greatest value, and their unit."""
_RANGES: dict[str, Range] = {
    "heat_rate_kj_per_wh": ("HEAT_RATE_OUT_OF_RANGE", 7.0, 14.4, "kJ/Wh"),
    "nitrogen_pct": ("NITROGEN_OUT_OF_RANGE", 0, 100, "percent by weight"),
    "nitrogen_allowance_pct": ("ALLOWANCE_OUT_OF_RANGE", 0.0006, 0.005005, "percent by volume, or 0"),
    "permit_o2_pct": ("REFERENCE_O2_OUT_OF_RANGE", 1, 20, "percent"),
    "iso_factor": ("ISO_FACTOR_OUT_OF_RANGE", *ISO_RANGE, ""),
    "ambient_temperature_k": ("TEMPERATURE_OUT_OF_RANGE", 200, 325, "kelvin"),
    "humidity_g_per_g": ("HUMIDITY_OUT_OF_RANGE", 0.001, 0.03, "g of water per g of air"),
    "reference_pressure_mmhg": ("REFERENCE_PRESSURE_OUT_OF_RANGE", 740, 780, "mm Hg"),
    "observed_pressure_mmhg": ("OBSERVED_PRESSURE_OUT_OF_RANGE", 600, 825, "mm Hg"),
    "part_load_below_mw": ("LOAD_OUT_OF_RANGE", 0.1, 2000, "MW"),
    "fd_dscf_per_mmbtu": ("F_FACTOR_OUT_OF_RANGE", 1000, 30_000, "dscf/MMBtu"),
    "nsps_digits": ("DIGITS_OUT_OF_RANGE", 1, 6, "significant digits"),
    "permit_digits": ("DIGITS_OUT_OF_RANGE", 1, 6, "significant digits"),
}
_NSPS: dict[int, Range] = {
    api.NOX_UNITS_PPM: ("NSPS_LIMIT_OUT_OF_RANGE", 1, 999.9, "ppm"),
    api.NOX_UNITS_LB_MWH: ("NSPS_LIMIT_OUT_OF_RANGE", 0.001, 99.9, "lb/MWh"),
}
_PERMIT: dict[int, Range] = {
    api.NOX_UNITS_PPM: ("PERMIT_PPM_OUT_OF_RANGE", 1, 999.9, "ppm"),
    api.NOX_UNITS_LB_MMBTU: ("PERMIT_RATE_OUT_OF_RANGE", 0.001, 1, "lb/MMBtu"),
    api.NOX_UNITS_LB_HR: ("PERMIT_MASS_RATE_OUT_OF_RANGE", 1, 999.9, "lb/hr"),
}
_NEEDS = {
    **dict.fromkeys(EQUATION_INPUTS, ("nsps_equation",)),
    **dict.fromkeys(
        ("permit_units", "permit_o2_pct", "period_hours", "method", "permit_digits"),
        ("permit_limit", "permit_fuel_limits"),
    ),
    **dict.fromkeys(("subpart", "nsps_units", "nsps_digits"), ("nsps_limit", "nsps_fuel_limits", "nsps_equation")),
    "iso_applies": ("iso_factor", *AMBIENT),
    "part_load_limit": ("part_load_below_mw",),
    "part_load_below_mw": ("part_load_limit",),
}


def is_kkkk(limits: api.TurbineLimits) -> bool:
    return limits.subpart > api.NSPS_SUBPART_GG


def _out_of_range(limits: api.TurbineLimits) -> Iterator[Finding]:
    ranges: dict[str, Range | None] = {
        **_RANGES,
        **dict.fromkeys(("nsps_limit", "nsps_fuel_limits", "part_load_limit"), _NSPS.get(limits.nsps_units or 1)),
        **dict.fromkeys(("permit_limit", "permit_fuel_limits"), _PERMIT.get(limits.permit_units or 1)),
    }
    for field, given in limits.ListFields():
        if field.enum_type is not None and given not in enums.labels(field.enum_type):
            yield error("UNKNOWN_CODE", f"{given} is not a value of {field.name}.", field=field.name)
        if not (allowed := ranges.get(field.name)):
            continue
        code, least, most, unit = allowed
        for fuel, value in sorted(given.items()) if field.is_repeated else [("", given)]:
            if not least <= value <= most and (value or field.name != "nitrogen_allowance_pct"):
                message = f"{field.name}{f' for {quoted(fuel)}' if fuel else ''} is {value:g}."
                yield error(code, message, f"Give {least:g} to {most:g} {unit}".strip() + ".", field=field.name)


def _conflicts(limits: api.TurbineLimits, given: set[str]) -> Iterator[tuple[bool, str, str]]:
    """Yields whether each rule is broken, the field, and the rule."""
    equation, kkkk, nsps_units = "nsps_equation" in given, is_kkkk(limits), limits.nsps_units or api.NOX_UNITS_PPM
    entered, ambient = bool(given & {"nsps_limit", "nsps_fuel_limits"}), given & set(AMBIENT)
    twice = set(map(fuels.code_of, limits.nitrogen_pct)) & set(map(fuels.code_of, limits.nitrogen_allowance_pct))
    yield equation and entered, "nsps_equation", "Give the NSPS limit or its equation, not both."
    yield equation and kkkk, "nsps_equation", "The equations are those of Subpart GG. Give the KKKK limit itself."
    yield bool(twice), "nitrogen_pct", "Give a fuel's nitrogen content or its allowance, not both."
    yield "part_load_limit" in given and not kkkk, "part_load_limit", "Only Subpart KKKK has a part-load limit."
    wrong_units = nsps_units not in (_NSPS if kkkk else [api.NOX_UNITS_PPM])
    yield wrong_units, "nsps_units", "An NSPS limit is in ppm, or under Subpart KKKK in lb/MWh."
    yield (limits.permit_units or 1) not in _PERMIT, "permit_units", "A permit limit is in ppm, lb/MMBtu or lb/hr."
    yield bool(ambient) and "iso_factor" in given, "iso_factor", "Give the ISO factor or the ambient values, not both."
    yield 0 < len(ambient) < len(AMBIENT), "iso_factor", f"The ISO equation needs all of {', '.join(AMBIENT)}."
    for name in ("nsps_fuel_limits", "permit_fuel_limits"):
        stated = {(fuels.code_of(fuel), limit) for fuel, limit in getattr(limits, name).items()}
        yield len(stated) > len(dict(stated)), name, "Two names for one fuel have different limits. Give it one."
    for test in ("nsps", "permit"):
        values = [getattr(limits, f"{test}_limit"), *getattr(limits, f"{test}_fuel_limits").values()]
        needed = max(len(to_decimal(value).normalize().as_tuple().digits) for value in values)
        rule = f"A {test} limit has {needed} significant digits, which is more than {test}_digits."
        yield 0 < getattr(limits, f"{test}_digits") < needed, f"{test}_digits", rule


def problems(limits: api.TurbineLimits) -> Iterator[Finding]:
    given = {field.name for field, _ in limits.ListFields()}
    yield from _out_of_range(limits)
    yield from (
        error("LIMITS_CONFLICT", rule, field=name) for broken, name, rule in _conflicts(limits, given) if broken
    )
    for name in sorted(given & _NEEDS.keys()):
        if given.isdisjoint(_NEEDS[name]):
            yield error("LIMITS_INCOMPLETE", f"{name} has no effect alone.", f"Give {_NEEDS[name][0]} too.", field=name)
    if limits.nsps_equation and "heat_rate_kj_per_wh" not in given:
        fix = "Give it in kJ/Wh, from 7.0 to 14.4."
        yield error("HEAT_RATE_MISSING", "The NSPS equation needs the heat rate.", fix, field="heat_rate_kj_per_wh")
    if "period_hours" in given and limits.period_hours not in PERIODS:
        message, fix = f"The period is {limits.period_hours} hours.", f"Use one of {', '.join(map(str, PERIODS))}."
        yield error("PERIOD_NOT_SUPPORTED", message, fix, field="period_hours")
    if limits.period_hours > 1 and not limits.method:
        yield info("METHOD_ASSUMED", "The permit's average is taken over rolling operating hours.", field="method")
    if any(fuels.code_of(fuel) in NATURAL_GAS for fuel in (*limits.nitrogen_pct, *limits.nitrogen_allowance_pct)):
        yield warning("NO_ALLOWANCE_FOR_GAS", "Natural gas (PNG, NNG) gets no nitrogen allowance. Zero was used.")
