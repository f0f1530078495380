"""Turns a unit's limits into the tests to run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from airledger_api.calculation.v1 import turbine_settings_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.equations import averaging, nox
from airledger_calculation.equations.arrays import Floats, Integers
from airledger_calculation.turbines import limit_validation
from airledger_core.findings import error, is_error, warning
from airledger_core.rounding import fixed, to_decimal
from airledger_core.rounding import significant as show
from airledger_core.turbines import fuels
from airledger_core.turbines.hours import UNIT_NAMES
from airledger_core.turbines.settings import AMBIENT

Average = Callable[[Floats, Integers], Floats]
"""Takes the values and their clock hours."""
_BASE_PCT = {api.NSPS_EQUATION_A1: 0.0075, api.NSPS_EQUATION_A2: 0.015}
_SUBPARTS: dict[int, tuple[str, Average]] = {
    api.NSPS_SUBPART_GG: (
        "Subpart GG: 4 rolling operating hours",
        lambda values, _: averaging.rolling_operating(values, 4),
    ),
    api.NSPS_SUBPART_KKKK_4_HOUR: (
        "Subpart KKKK: 4 rolling operating hours, at least 3 valid",
        lambda values, _: averaging.rolling_operating(values, 4, least_valid=3),
    ),
    api.NSPS_SUBPART_KKKK_30_DAY: (
        "Subpart KKKK: 30 rolling operating days, at least 75% of hours valid",
        lambda values, hours: averaging.rolling_days(values, hours, 30, 0.75),
    ),
}


@dataclass(frozen=True)
class Test:
    """One limit, and how hours are held to it."""

    name: str
    units: api.NoxUnits.ValueType
    limit: float | None
    fuel_limits: Mapping[str, float]
    averaging: str
    average: Average
    reference_o2_pct: float = 15.0
    iso_factor: float = 1.0
    is_kkkk: bool = False
    """The limit of a period is the mean of its hours' limits, and downtime covers heat input and load too."""
    rounds_to_limit: bool = False
    digits: int = 0
    """The limit's significant digits, where they were given."""
    part_load: tuple[float, float] | None = None
    """The load in MW below which another limit applies, and that limit."""

    @property
    def places(self) -> int:
        return 1 if self.units in (api.NOX_UNITS_PPM, api.NOX_UNITS_LB_HR) else 3

    def _written(self, limit: float) -> str:
        """Adds the trailing zeros that a limit's digits call for: 2.5 with three is 2.50."""
        shortest = show(limit, 6)
        places = self.digits - 1 - to_decimal(limit).adjusted()
        return fixed(limit, places) if self.digits and places > len(shortest.partition(".")[2]) else shortest

    @cached_property
    def in_words(self) -> str:
        limits = [f"{self._written(limit)} on {fuel}" for fuel, limit in sorted(self.fuel_limits.items())]
        limits += [f"{self._written(self.part_load[1])} below {show(self.part_load[0])} MW"] if self.part_load else []
        units = UNIT_NAMES[self.units]
        units += f" at {show(self.reference_o2_pct)}% O2" if self.units == api.NOX_UNITS_PPM else ""
        words = "; ".join([units if self.limit is None else f"{self._written(self.limit)} {units}", *limits])
        if self.iso_factor != 1:
            words += f"; ISO factor {show(self.iso_factor, 5)}"
        if self.rounds_to_limit:
            digits = self.digits or "the limit's"
            words += f"; averages rounded to {digits} significant digit{'' if digits == 1 else 's'}"
        return words


@dataclass
class Plan:
    """With an error among `findings` there are no tests."""

    limits: api.TurbineLimits
    findings: list[Finding]
    tests: list[Test] = field(default_factory=list)
    trace: Trace = field(default_factory=Trace)


def _by_fuel(values: Mapping[str, float]) -> dict[str, float]:
    return {fuels.code_of(fuel): values[fuel] for fuel in sorted(values)}


def _iso_factor(plan: Plan) -> float:
    limits = plan.limits
    if not limits.HasField("humidity_g_per_g"):
        return limits.iso_factor or 1.0
    ta, ho, pr, po = (getattr(limits, name) for name in AMBIENT)
    factor, (least, most) = nox.iso_factor(ta, ho, pr, po), limit_validation.ISO_RANGE
    expression = f"({show(pr)} ÷ {show(po)})^0.5 × e^(19 × ({show(ho)} - 0.00633)) × (288 ÷ {show(ta)})^1.53"
    plan.trace.steps.add(label="ISO factor", expression=expression, value=factor, note="40 CFR 60.335(b)(1).")
    if not least <= factor <= most:
        message = f"The ambient values give an ISO factor of {show(factor, 4)}, outside {least} to {most}."
        plan.findings.append(error("ISO_FACTOR_OUT_OF_RANGE", message, "Check them.", field="iso_factor"))
    return factor


def _equation_limits(plan: Plan) -> tuple[float, dict[str, float]]:
    limits, steps = plan.limits, plan.trace.steps
    allowances = {"": 0.0} | _by_fuel(limits.nitrogen_allowance_pct)
    for fuel, nitrogen in _by_fuel(limits.nitrogen_pct).items():
        allowances[fuel] = 0 if fuel in limit_validation.NATURAL_GAS else nox.nitrogen_allowance_pct(nitrogen)
        note = f"From {show(nitrogen)}% nitrogen, by 40 CFR 60.332(a)(4)."
        steps.add(label=f"Nitrogen allowance on {fuel}", value=allowances[fuel], unit="% by volume", note=note)
    base, heat_rate, found = _BASE_PCT[limits.nsps_equation], limits.heat_rate_kj_per_wh, {}
    for fuel in sorted(allowances.keys() - limit_validation.NATURAL_GAS):
        found[fuel] = nox.gg_limit_ppm(base, heat_rate, allowances[fuel])
        steps.add(
            label=f"NSPS limit on {fuel}" if fuel else "NSPS limit",
            expression=f"({base} × 14.4 ÷ {show(heat_rate)} + {show(allowances[fuel])}) × 10,000",
            value=found[fuel],
            unit="ppm",
            note=f"40 CFR 60.332(a)({limits.nsps_equation}).",
        )
    return found.pop(""), found


def _rounds_to_limit(limits: api.TurbineLimits, digits: int) -> bool:
    return limits.round_to_limit if limits.HasField("round_to_limit") else digits > 0


def _nsps_test(plan: Plan, iso_factor: float) -> Test:
    limits, units = plan.limits, plan.limits.nsps_units or api.NOX_UNITS_PPM
    entered = (limits.nsps_limit or None, _by_fuel(limits.nsps_fuel_limits))
    limit, fuel_limits = _equation_limits(plan) if limits.nsps_equation else entered
    words, average = _SUBPARTS[limits.subpart or api.NSPS_SUBPART_GG]
    is_kkkk = limit_validation.is_kkkk(limits)
    is_corrected = limits.iso_applies != api.ISO_SCOPE_PERMIT and not is_kkkk
    return Test(
        "nsps",
        units,
        limit,
        fuel_limits,
        words,
        average,
        iso_factor=iso_factor if is_corrected else 1.0,
        is_kkkk=is_kkkk,
        rounds_to_limit=_rounds_to_limit(limits, limits.nsps_digits),
        digits=limits.nsps_digits,
        part_load=(limits.part_load_below_mw, limits.part_load_limit) if limits.part_load_limit else None,
    )


def _permit_test(limits: api.TurbineLimits, iso_factor: float) -> Test:
    size, units = limits.period_hours or 1, limits.permit_units or api.NOX_UNITS_PPM
    methods: dict[int, tuple[str, Average]] = {
        api.AVERAGING_METHOD_BLOCK: (f"{size}-hour blocks", lambda values, hours: averaging.block(values, hours, size)),
        api.AVERAGING_METHOD_ROLLING_VALID: (
            f"{size} rolling valid hours",
            lambda values, _: averaging.rolling_valid(values, size),
        ),
        api.AVERAGING_METHOD_ROLLING_OPERATING: (
            f"{size} rolling operating hours",
            lambda values, _: averaging.rolling_operating(values, size),
        ),
    }
    words, average = methods[limits.method or api.AVERAGING_METHOD_ROLLING_OPERATING]
    words = (
        "Each hour" if size == 1 else words
    ) + ", without startup, shutdown and malfunction" * limits.exclude_events
    is_corrected = limits.iso_applies > api.ISO_SCOPE_NSPS and units == api.NOX_UNITS_PPM
    return Test(
        "permit",
        units,
        limits.permit_limit or None,
        _by_fuel(limits.permit_fuel_limits),
        words,
        average,
        reference_o2_pct=limits.permit_o2_pct or 15.0,
        iso_factor=iso_factor if is_corrected else 1.0,
        rounds_to_limit=_rounds_to_limit(limits, limits.permit_digits),
        digits=limits.permit_digits,
    )


def _note_unused_iso(plan: Plan) -> None:
    scope = plan.limits.iso_applies
    asked = {"nsps": scope != api.ISO_SCOPE_PERMIT, "permit": scope > api.ISO_SCOPE_NSPS}
    tests = {test.name: test for test in plan.tests}
    for name in (name for name, is_asked in asked.items() if is_asked):
        if name in tests and tests[name].is_kkkk:
            message = "Subpart KKKK has no ISO correction, so the ISO factor was not applied to its test."
        elif name not in tests or tests[name].iso_factor == 1:
            message = f"The ISO factor is asked for the {name} test, which has no limit in ppm. It corrects only ppm."
        else:
            continue
        plan.findings.append(warning("ISO_NOT_APPLIED", message, field="iso_applies"))


def plan_of(limits: api.TurbineLimits) -> Plan:
    plan = Plan(limits, list(limit_validation.problems(limits)))
    if any(map(is_error, plan.findings)):
        return plan
    iso_factor = _iso_factor(plan)
    if limits.nsps_limit or limits.nsps_fuel_limits or limits.nsps_equation:
        plan.tests.append(_nsps_test(plan, iso_factor))
    if limits.permit_limit or limits.permit_fuel_limits:
        plan.tests.append(_permit_test(limits, iso_factor))
    if iso_factor != 1:
        _note_unused_iso(plan)
    if limits.o2_cap:
        plan.trace.steps.add(label="O2 cap", value=nox.O2_CAP_PCT, unit="%", note="40 CFR 60.334(b)(3).")
    if limits.bias_adjusted:
        plan.trace.steps.add(label="NOx rate", note="Bias-adjusted, where the file has both rates.")
    return plan
