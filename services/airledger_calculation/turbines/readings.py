"""A unit's operating hours: their values in a limit's units, and why any is invalid."""

from functools import cached_property
from typing import Any

import numpy as np

from airledger_api.calculation.v1 import turbine_settings_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.equations import nox
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.turbines.hour_order import listed
from airledger_core.arrays import column_sets
from airledger_core.arrays.columns import Texts
from airledger_core.findings import info, warning
from airledger_core.turbines import fuels, hours

Faults = list[tuple[int, Any]]
"""Reason codes, each with the hours that fail it."""
_OILS = frozenset({"DSL", "OIL", "OOL", "FUEL OIL", "DISTILLATE", "ULSD", "KEROSENE"})
_GASES = frozenset({"PNG", "NNG", "PRP", "BUT", "GAS", "NG"})
_IS_SUBSTITUTE = bytes(code in hours.SUBSTITUTE_MODCS for code in range(256))
_IS_ESTIMATE = bytes(code in hours.ESTIMATE_MODCS for code in range(256))
_KNOWN_MODCS = {*hours.SUBSTITUTE_MODCS, *hours.MEASURED_MODCS, *hours.ESTIMATE_MODCS}
_IS_UNKNOWN = bytes(code not in _KNOWN_MODCS for code in range(256))


class Readings:
    """Takes all of a unit's hours, and keeps those in which it ran."""

    def __init__(self, frame: column_sets.Frame, limits: api.TurbineLimits, findings: list[Finding]) -> None:
        operated = frame["operating_time"] != 0
        if np.count_nonzero(frame["flags"]):
            operated |= frame["flags"] & hours.OPERATED != 0
        self.frame = frame if operated.all() else column_sets.take(frame, operated.nonzero()[0])
        self.hour, self._flags = self.frame["hour"], self.frame["flags"]
        self._limits, self._findings = limits, findings
        self._any_flags = int(np.bitwise_or.reduce(self._flags))
        self._none = np.zeros(len(self.hour), np.bool_)
        modc = self.frame.get("modc")
        self._modc_bytes = b"" if modc is None else modc.tobytes()
        self.downtime = self._looked_up(_IS_SUBSTITUTE)
        self._bad_modc = self._looked_up(_IS_UNKNOWN)
        self.estimated = self._looked_up(_IS_ESTIMATE) if any(map(self.has_code, hours.ESTIMATE_MODCS)) else self._none
        self.time = self["operating_time"]
        self.duration = self.time
        """The operating time, with a whole hour where that is unusable."""
        self._bad_time = self._none
        if not (self.time.min(initial=1) > 0 and self.time.max(initial=1) <= 1):
            self._bad_time = ~((self.time > 0) & (self.time <= 1))
            message = (
                f"Operating hours whose operating time is blank, 0 or above 1: {listed(self.hour[self._bad_time])}."
            )
            fix = "They add nothing to operating time, and count whole in the 60.7 report. Give the fraction of each."
            findings.append(warning("OPERATING_TIME_UNUSABLE", message, fix))
            self.duration = np.where(self._bad_time, 1.0, self.time)
            self.time = np.where(self._bad_time, np.nan, self.time)

    def __getitem__(self, column: str) -> Floats:
        values: Floats = self.frame[column] if column in self.frame else np.full(len(self.hour), np.nan)
        return values

    def _has(self, flag: int) -> Any:
        return self._flags & flag != 0 if self._any_flags & flag else self._none

    def _looked_up(self, truths: bytes) -> Any:
        """Takes a truth for each method of determination code, and returns one for each hour."""
        by_hour = self._modc_bytes.translate(truths)
        return np.frombuffer(by_hour, np.bool_) if True in by_hour else self._none

    def _lacks_record(self, values: Floats, blank_flag: int) -> Any:
        """An hour whose one record is blank has no value, but does have a record."""
        is_unknown = np.isnan(values)
        return is_unknown & ~self._has(blank_flag) if self._any_flags & blank_flag else is_unknown

    def has_code(self, modc: int) -> bool:
        """Says whether any hour has a method of determination code. It is much faster than finding the hours."""
        return modc in self._modc_bytes

    def coded(self, modc: int) -> Any:
        """Says which hours have a method of determination code."""
        return self.frame["modc"] == modc if self.has_code(modc) else self._none

    @cached_property
    def fuel(self) -> Texts:
        """With only the fuels that occur."""
        if "fuel" not in self.frame or not len(self.hour):
            return Texts([""], np.zeros(len(self.hour), np.int32))
        given = self.frame["fuel"]
        occurs = np.bincount(given.codes) > 0
        values = [fuels.codes_of(given.values[code]) for code in np.flatnonzero(occurs)]
        return Texts(values, (np.cumsum(occurs, dtype=np.int32) - 1)[given.codes])

    def by_fuel(self, values: list[float]) -> Any:
        """Spreads a value for each of `fuel.values` over the hours."""
        return values[0] if len(set(values)) == 1 else np.array(values)[self.fuel.codes]

    def _fd(self, code: str, derived: str) -> Any:
        """Returns each hour's dry F-factor, and says that it was used. An hour with gas and oil takes that of gas."""
        given, factors, words = self._limits.fd_dscf_per_mmbtu, [], set()
        for fuel in self.fuel.values:
            factors.append(given or (nox.OIL_FD if set(fuel.split("+")) <= _OILS else nox.GAS_FD))
            is_known = given or set(fuel.split("+")) <= _OILS | _GASES
            words.add(f"{factors[-1]:,g}" + f" on {fuel}" * bool(fuel) + " (natural gas assumed)" * (not is_known))
        message = f"{derived}, by Equation F-5 with a dry F-factor of {'; '.join(sorted(words))}."
        if not any(finding.code == code for finding in self._findings):
            self._findings.append(info(code, message))
        return self.by_fuel(factors)

    @cached_property
    def _o2(self) -> Floats:
        """MODC 14 says that the filer used the cap in that hour."""
        measured = self["o2_pct"]
        if self._limits.o2_cap:
            return np.minimum(measured, nox.O2_CAP_PCT)
        if not self.has_code(hours.DILUENT_CAPPED):
            return measured
        is_capped = self.coded(hours.DILUENT_CAPPED) & (measured > nox.O2_CAP_PCT)
        if is_capped.any():
            message = f"Hours with MODC 14 take an O2 of 19%, as they were filed: {listed(self.hour[is_capped])}."
            self._findings.append(info("O2_CAP_AS_FILED", message))
        return np.where(is_capped, nox.O2_CAP_PCT, measured)

    @cached_property
    def _concentration_faults(self) -> Faults:
        ppm, o2 = self["nox_ppm"], self["o2_pct"]
        if 0 < np.fmax.reduce(o2, initial=0) < 1:
            message = "Its O2 is under 1% in every hour, which would understate NOx if it is a fraction."
            self._findings.append(warning("O2_IMPLAUSIBLE", message, "Give percent: 15, not 0.15."))
        has_ppm = ppm > 0
        if self.has_code(hours.NEGATIVE_AS_ZERO):
            has_ppm |= self.coded(hours.NEGATIVE_AS_ZERO) & (ppm == 0)
        if self.has_code(hours.DILUENT_CAPPED):
            o2 = np.where(self.coded(hours.DILUENT_CAPPED), self._o2, o2)
        return [
            (3, self._has(hours.NO_FORMULA)),
            (4, self._lacks_record(ppm, hours.BLANK_NOX)),
            (5, ~has_ppm),
            (6, self._lacks_record(o2, hours.BLANK_O2)),
            (7, ~((o2 > 0) & (o2 < nox.AIR_O2_PCT))),
        ]

    def _reported_rate(self, adjusted: bool) -> Floats:
        plain, other = self["nox_lb_per_mmbtu"], self.frame.get("adjusted_lb_per_mmbtu")
        if other is None:
            return plain
        return np.where(np.isnan(other), plain, other) if adjusted else plain

    def _either(self, flag: int, flagged: tuple[Floats, Faults], other: tuple[Floats, Faults]) -> tuple[Floats, Faults]:
        has = self._has(flag)
        faults = [(code, fails & has) for code, fails in flagged[1]] + [
            (code, fails & ~has) for code, fails in other[1]
        ]
        return np.where(has, flagged[0], other[0]), faults

    def _rate(self, adjusted: bool) -> tuple[Floats, Faults]:
        rate = self._reported_rate(adjusted)
        reported = (rate, [(1, np.isnan(rate)), (5, rate < 0)])
        if not self._any_flags & hours.RATE_FROM_PPM:
            return reported
        fd = self._fd("RATE_DERIVED", "lb/MMBtu is derived from ppm and O2")
        derived = (nox.rate_from_o2(self["nox_ppm"], self._o2, fd), self._concentration_faults)
        return self._either(hours.RATE_FROM_PPM, derived, reported)

    def _ppm(self, reference_o2_pct: float) -> tuple[Floats, Faults]:
        measured = (nox.at_reference_o2(self["nox_ppm"], self._o2, reference_o2_pct), self._concentration_faults)
        if not self._any_flags & hours.PPM_FROM_RATE:
            return measured
        rate, faults = self._rate(self._limits.bias_adjusted)
        fd = self._fd("PPM_DERIVED", "ppm is derived from the reported lb/MMBtu")
        return self._either(hours.PPM_FROM_RATE, (nox.ppm_from_rate(rate, fd, reference_o2_pct), faults), measured)

    def _in_units(self, units: int, reference_o2_pct: float) -> tuple[Floats, Faults]:
        if units == api.NOX_UNITS_PPM:
            return self._ppm(reference_o2_pct)
        rate, faults = self._rate(self._limits.bias_adjusted)
        if units == api.NOX_UNITS_LB_MMBTU:
            return rate, faults
        heat, load = self["heat_input"], self["load_mw"]
        faults = [*faults, (8, self._has(hours.NOT_ONE_OPERATION)), (9, ~(heat > 0)), (10, self._bad_time)]
        if units == api.NOX_UNITS_LB_HR:
            return rate * heat, faults
        return rate * heat / load, [*faults, (11, ~(load > 0))]

    def values(self, units: int, reference_o2_pct: float = 15.0) -> tuple[Floats, Any]:
        """Returns each hour's value, or NaN; and the code of the first test it fails, or 0. Downtime has no code."""
        values, faults = self._in_units(units, reference_o2_pct)
        reasons = np.zeros(len(values), np.uint8)
        first = [(1, self._has(hours.NOT_ONE_RATE)), (12, self.estimated), (2, self._bad_modc)]
        for code, fails in reversed([*first, *faults]):
            if fails is not self._none and np.count_nonzero(fails):
                reasons[fails] = code
        values = values.copy()
        values[self.downtime | (reasons > 0)] = np.nan
        reasons *= ~self.downtime
        return values, reasons

    def rate_for_mass(self) -> Floats:
        """Returns lb/MMBtu with adjusted and substitute rates, as Part 75 takes them for the mass; or NaN."""
        rate, faults = self._rate(adjusted=True)
        return np.where(np.logical_or.reduce([fails for _, fails in faults]), np.nan, rate)
