"""Hours as Part 75 filings give them, in separate records, and the rules that EDR and ECMPS share."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.arrays.column_sets import Frame
from airledger_core.arrays.columns import Texts
from airledger_core.findings import error, info, quoted, warning
from airledger_core.turbines import hours
from airledger_gateway.turbines.fleet import Fleet

IDLE_FILE = "NON_OPERATING_QUARTER"
NAN = float("nan")
DRY_O2, CO2_DILUENT = ("F5", "191"), ("F6", "196")
WET = ("192", "193", "193D", "194", "195", "195D", "197", "198", "199")
APPENDIX_E = ("E1", "E2")
"""Formula codes of Part 75, Appendices E and F, and of Method 19, without their hyphens."""
SHARED_PREFIXES = ("CS", "CP", "MS", "MP")
_NUMBERS = "operating_time heat_input load_mw nox_lb_per_mmbtu adjusted_lb_per_mmbtu nox_ppm o2_pct".split()  # noqa: SIM905


class Rate(NamedTuple):
    unadjusted: float = NAN
    adjusted: float = NAN
    modc: int = hours.MEASURED_UNCODED
    formula_id: str = ""
    line: int | None = None


class Operation(NamedTuple):
    time: float = NAN
    heat_input: float = NAN
    load_mw: float = NAN


@dataclass
class FiledHour:
    operations: list[Operation] = field(default_factory=list)
    rates: list[Rate] = field(default_factory=list)
    nox: list[float] = field(default_factory=list)
    dry_o2: list[float] = field(default_factory=list)
    has_wet_o2: bool = False
    has_co2: bool = False
    is_nox_zeroed: bool = False
    """Its NOx concentration has MODC 21."""
    heat_input_modc: int = hours.MEASURED_UNCODED
    nox_lb: float = NAN
    fuels: set[str] = field(default_factory=set)


@dataclass
class FiledUnit:
    hours: dict[int, FiledHour] = field(default_factory=lambda: defaultdict(FiledHour))
    formulas: dict[str, str] = field(default_factory=dict)
    """Each formula's code by its id."""
    unit_type: str = ""
    usual_fuel: str = ""
    """For hours that name none."""

    @property
    def has_rates(self) -> bool:
        return any(hour.rates for hour in self.hours.values())

    @property
    def has_monitored_rates(self) -> bool:
        return any(rate.modc not in hours.ESTIMATE_MODCS for hour in self.hours.values() for rate in hour.rates)

    @property
    def has_operated(self) -> bool:
        return any(operation.time > 0 for hour in self.hours.values() for operation in hour.operations)


def formula_code(text: str) -> str:
    return text.strip().upper().replace("-", "")


def shared_stack(name: str, at: Location) -> Finding:
    message = f"NOx is monitored at the shared or multiple stack {quoted(name)}, so no hour is one turbine's own."
    return error("SHARED_STACK", message, "Analyse only units that have a monitor of their own.", location=at)


def wet_basis(why: str, at: Location) -> Finding:
    message = f"{why}, so its NOx cannot be put on a dry basis at 15% O2."
    return error("WET_BASIS", message, "Give dry values, or lb/MMBtu alone, in the plain hourly table.", location=at)


def unverified(what: str, at: Location) -> Finding:
    message = f"The layout of {what} has not been checked against a real file."
    return info("LAYOUT_UNVERIFIED", message, "Compare a few listed hours with your own records.", location=at)


def _flags(hour: FiledHour, code: str) -> int:
    return (
        hours.NOT_ONE_RATE * (len(hour.rates) != 1)
        | hours.OPERATED * bool(hour.rates)
        | hours.NO_FORMULA * (code not in DRY_O2 + CO2_DILUENT)
        | hours.PPM_FROM_RATE * (code in CO2_DILUENT)
        | hours.BLANK_NOX * (len(hour.nox) == 1)
        | hours.BLANK_O2 * (len(hour.dry_o2) == 1)
        | hours.NOT_ONE_OPERATION * (len(hour.operations) != 1)
    )


def _modc(hour: FiledHour, rate: Rate, code: str) -> int:
    """Returns the rate's own code, unless its formula or its concentration says more."""
    if code in APPENDIX_E and rate.modc not in hours.SUBSTITUTE_MODCS:
        return hours.APPENDIX_E
    if rate.modc == hours.APPENDIX_E and rate.formula_id and code in DRY_O2 + CO2_DILUENT:
        return hours.OTHER_MODC
    if hour.is_nox_zeroed and hour.nox == [0] and rate.modc in hours.MEASURED_MODCS:
        return hours.NEGATIVE_AS_ZERO
    return rate.modc


def add(about: dict[str, str], unit: FiledUnit, formulas: Mapping[str, str] | None, fleet: Fleet) -> None:
    """Adds a unit's hours to the fleet. With no `formulas`, each hour's own records say what its diluent is."""
    file = about["source"]
    rows, modcs, flags, fuels, wet = [], [], [], [], dict[str, Location]()
    for hour in unit.hours.values():
        rate = hour.rates[0] if len(hour.rates) == 1 else Rate()
        time = max((operation.time for operation in hour.operations), default=NAN if hour.rates else 0)
        operation = hour.operations[0] if len(hour.operations) == 1 else Operation(time)
        is_measured = len(hour.rates) == 1 and rate.modc in hours.MEASURED_MODCS
        if formulas is not None:
            code = formulas.get(rate.formula_id, "")
            if is_measured and code in WET:
                why = f"Formula {quoted(rate.formula_id)} is equation 19-{code[2:]}, for wet measurements"
                wet.setdefault(why, Location(file=file, row=rate.line))
        else:
            code = CO2_DILUENT[0] if hour.has_co2 and not hour.dry_o2 else DRY_O2[0]
            if is_measured and hour.has_wet_o2 and not hour.dry_o2:
                wet.setdefault("The unit measures O2 wet", Location(file=file, row=rate.line))
        single = (values[0] if len(values) == 1 else NAN for values in (hour.nox, hour.dry_o2))
        rows.append((*operation, rate.unadjusted, rate.adjusted, *single))
        modcs.append(_modc(hour, rate, "" if formulas is None else code))
        flags.append(_flags(hour, code))
        fuels.append("+".join(sorted(hour.fuels)) or unit.usual_fuel)
    for why, at in wet.items():
        fleet.leave_out(about["oris"], about["unit"], wet_basis(why, at))
    frame: Frame = {
        "hour": np.array(list(unit.hours), np.int32),
        **dict(zip(_NUMBERS, np.array(rows).T, strict=True)),
        "modc": np.array(modcs, np.uint8),
        "flags": np.array(flags, np.uint8),
        "fuel": Texts.of(fuels),
        "heat_input_modc": np.array([hour.heat_input_modc for hour in unit.hours.values()], np.uint8),
    }
    if not np.isnan(pounds := np.array([hour.nox_lb for hour in unit.hours.values()])).all():
        frame["reported_nox_lb"] = pounds
    fleet.add(about, frame)


def monitored(units: Mapping[str, FiledUnit], oris: str, at: Location, fleet: Fleet) -> Iterator[tuple[str, FiledUnit]]:
    """Yields a file's units that have NOx rates of their own, or that stood idle, and leaves out the others."""
    wanted = {name: unit for name, unit in units.items() if unit.hours and fleet.wants(oris, name)}
    if not any(unit.hours for unit in units.values()):
        fleet.findings.append(warning(IDLE_FILE, "The file has no hourly records.", location=at))
    for name, unit in wanted.items():
        if name.upper().startswith(SHARED_PREFIXES):
            if unit.has_rates:
                fleet.leave_out(oris, name, shared_stack(name, at))
        elif unit.has_rates:
            yield name, unit
        elif unit.has_operated:
            message = "It operated, but has no hourly NOx rates from a monitor of its own."
            fix = "If it has such a monitor, the file may be cut short."
            fleet.leave_out(oris, name, error("NO_NOX_DATA", message, fix, location=at))
        else:
            fleet.findings.append(warning(IDLE_FILE, f"Unit {name} did not operate in this quarter.", location=at))
            yield name, unit
