"""Quarterly electronic data reports (EDR), versions 2.1 and 2.2. Columns count from 1."""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import datetime

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, info, is_error, quoted, warning
from airledger_core.rpc.chunks import File
from airledger_core.turbines import hours
from airledger_gateway.tables import text as decoding
from airledger_gateway.tables.bulk import MAX_ERRORS
from airledger_gateway.turbines import part75
from airledger_gateway.turbines.fleet import Fleet
from airledger_gateway.turbines.part75 import FiledHour, FiledUnit, Operation, Rate

_START = re.compile(r"\s*(?:100[^,;\t|\r\n]{0,20}\s*[\r\n]|\d{3}[^,;\t|\r\n]{12})")
_NUMBER = re.compile(r" *-?(?:\d+\.?\d*|\.\d+)", re.ASCII)
_UNVERIFIED = ("211", "302")
"""No real file with these records has been at hand, nor their full specification."""
_AGAIN = "Download or export the file again."


def is_edr(start: str) -> bool:
    """Says whether text begins with fixed-width records. One that is not record 100 is refused later."""
    lines = start.lstrip().splitlines()[:3]
    return bool(_START.match(start)) and all(line[:3].isdigit() or not line.strip() for line in lines)


class _BadRecordError(Exception):
    def __init__(self, code: str, message: str, start: int, length: int) -> None:
        self.code, self.message = code, message
        self.columns = f"{start}-{start + length - 1}" if length > 1 else str(start)


class _Record:
    def __init__(self, line: str, row: int) -> None:
        self.line, self.row = line, row

    def refuse(self, code: str, problem: str, start: int, length: int) -> _BadRecordError:
        return _BadRecordError(code, f"Record {self.line[:3]} {problem}.", start, length)

    def text(self, start: int, length: int, what: str, *, needed: bool = False) -> str:
        """Fields at the end of a line may be left off if they are blank, but one that is `needed` may not."""
        cell = self.line[start - 1 : start - 1 + length]
        if not (cell.isascii() and cell.isprintable()):
            raise self.refuse("NON_ASCII_DATA", f"has {quoted(cell)}, which is not ASCII, as its {what}", start, length)
        if needed and len(cell) < length:
            raise self.refuse(
                "TRUNCATED_RECORD", f"ends at column {len(self.line)}, short of its {what}", start, length
            )
        return cell

    def word(self, start: int, length: int, what: str) -> str:
        return self.text(start, length, what).strip().upper()

    def number(self, start: int, length: int, what: str, *, needed: bool = False) -> float:
        cell = self.text(start, length, what, needed=needed or bool(self.line[start - 1 :].strip()))
        if not cell.strip():
            return part75.NAN
        if not _NUMBER.fullmatch(cell):
            raise self.refuse("GARBLED_RECORD", f"has {quoted(cell)}, not a number, as its {what}", start, length)
        return float(cell)


class _Reader:
    def __init__(self, name: str) -> None:
        self.name, self.findings = name, list[Finding]()
        self.about = {"oris": "", "source": name}
        self.units: dict[str, FiledUnit] = defaultdict(FiledUnit)
        self.clock: dict[str, int] = {}
        """The quarter's hours, as records spell them."""
        self.stated_hours: dict[str, tuple[float, int]] = {}
        self.fuels: dict[str, dict[str, bool]] = defaultdict(dict)
        self.unverified: set[str] = set()
        self.handlers: dict[str, Callable[[_Record], None]] = {
            "100": self.second_heading,
            "102": self.facility,
            "201": self.nox,
            "210": self.co2,
            "211": self.o2,
            "300": self.operation,
            "301": self.totals,
            "302": self.fuel_flow,
            "303": self.fuel_flow,
            "320": self.rate,
            "504": self.unit_type,
            "520": self.formula,
            "587": self.fuel,
        }

    def at(self, row: int | None = None, columns: str = "") -> Location:
        return Location(file=self.name, row=row, column=columns)

    def heading(self, record: _Record) -> None:
        found = re.match(r"100([ \d]{5}\d)([1-4])((?:19|20)\d\d)", record.line, re.ASCII)
        if not found:
            message = "The first record is not a record 100 with an ORIS code, a quarter and a year."
            raise _BadRecordError("NOT_AN_EDR", message, 1, 14)
        if (version := record.word(15, 5, "version")) not in ("V2.1", "V2.2"):
            which = f"is version {quoted(version)}" if version else "names no version, as those before version 2 do"
            raise _BadRecordError("EDR_VERSION", f"This EDR {which}. Only the layout of 2.1 and 2.2 is known.", 15, 5)
        self.unverified |= {"version 2.2"} if version == "V2.2" else set()
        self.about["oris"], quarter, year = hours.oris_of(found[1]), int(found[2]), int(found[3])
        bounds = (datetime(year + month // 12, month % 12 + 1, 1) for month in (3 * quarter - 3, 3 * quarter))  # noqa: DTZ001
        for hour in range(*map(hours.number_of, bounds)):
            self.clock[f"{hours.EPOCH + hour * hours.HOUR:%y%m%d%H}"] = hour

    def second_heading(self, record: _Record) -> None:
        raise record.refuse("GARBLED_RECORD", "comes again, as if files had been joined", 1, 3)

    def unit_id(self, record: _Record) -> str:
        if unit := record.text(4, 6, "unit id", needed=True).strip():
            return unit
        raise record.refuse("GARBLED_RECORD", "has no unit id", 4, 6)

    def hour(self, record: _Record, start: int) -> FiledHour:
        unit, stamp = self.unit_id(record), record.text(start, 8, "date and hour", needed=True)
        hour = self.clock.get(stamp[:6] + stamp[6:].strip().zfill(2) if stamp[7] != " " else "")
        if hour is None:
            raise record.refuse(
                "GARBLED_RECORD", f"has {quoted(stamp)}, which is no hour of the file's quarter", start, 8
            )
        return self.units[unit].hours[hour]

    def facility(self, record: _Record) -> None:
        self.about |= {"facility": record.line[3:23].strip(), "state": record.line[84:86].strip()}

    def nox(self, record: _Record) -> None:
        hour = self.hour(record, 16)
        hour.nox.append(record.number(24, 6, "NOx concentration", needed=True))
        hour.is_nox_zeroed |= record.line[29:31] == str(hours.NEGATIVE_AS_ZERO)

    def co2(self, record: _Record) -> None:
        self.hour(record, 16).has_co2 = record.number(24, 5, "CO2 percent", needed=True) > 0

    def o2(self, record: _Record) -> None:
        hour, percent = self.hour(record, 16), record.number(24, 5, "O2 percent", needed=True)
        if record.word(31, 1, "moisture basis") in ("", "D"):
            hour.dry_o2.append(percent)

    def operation(self, record: _Record) -> None:
        hour, time = self.hour(record, 10), record.number(18, 4, "operating time", needed=True)
        if time < 0:
            raise record.refuse("GARBLED_RECORD", "has a negative operating time", 18, 4)
        load = record.number(22, 6, "load")
        hour.operations.append(Operation(time, record.number(36, 7, "heat input rate"), load))

    def totals(self, record: _Record) -> None:
        self.stated_hours[self.unit_id(record)] = record.number(114, 4, "operating hours"), record.row

    def fuel_flow(self, record: _Record) -> None:
        hour, time = self.hour(record, 13), record.number(52, 4, "fuel usage time", needed=True)
        if time != 0 and (fuel := record.word(56, 3, "fuel")):
            hour.fuels.add(fuel)

    def rate(self, record: _Record) -> None:
        hour = self.hour(record, 13)
        rates = record.number(36, 6, "NOx rate", needed=True), record.number(42, 6, "adjusted NOx rate", needed=True)
        modc = hours.modc_of(record.number(53, 2, "method of determination code", needed=True))
        hour.rates.append(Rate(*rates, modc, record.word(50, 3, "formula id"), record.row))

    def unit_type(self, record: _Record) -> None:
        self.units[self.unit_id(record)].unit_type = record.word(10, 3, "unit type")

    def formula(self, record: _Record) -> None:
        record.text(11, 3, "formula id", needed=True)
        formulas, code = self.units[self.unit_id(record)].formulas, record.word(18, 5, "formula code")
        if record.word(10, 1, "status") != "D" or record.word(11, 3, "formula id") not in formulas:
            formulas[record.word(11, 3, "formula id")] = part75.formula_code(code)

    def fuel(self, record: _Record) -> None:
        self.fuels[self.unit_id(record)][record.word(10, 3, "fuel")] = record.word(29, 1, "indicator") == "P"

    def read(self, lines: list[str]) -> None:
        foreign: list[int] = []
        for record in (_Record(line, row) for row, line in enumerate(lines, 1) if line.strip()):
            try:
                if not self.clock:
                    self.heading(record)
                elif not re.match(r"\d{3}", record.line, re.ASCII):
                    raise _BadRecordError("GARBLED_RECORD", f"{quoted(record.line[:3])} is not a record type.", 1, 3)
                elif handle := self.handlers.get(record.line[:3]):
                    handle(record)
                    if record.line.startswith(_UNVERIFIED):
                        self.unverified.add(f"record {record.line[:3]}")
                foreign += [] if record.line.isascii() else [record.row]
            except _BadRecordError as bad:
                fix = "Put its hours in the plain hourly table." if bad.code == "EDR_VERSION" else _AGAIN
                self.findings.append(error(bad.code, bad.message, fix, location=self.at(record.row, bad.columns)))
                if not self.clock or len(self.findings) >= MAX_ERRORS:
                    return
        if self.unverified:
            self.findings.append(part75.unverified(f"EDR {', '.join(sorted(self.unverified))}", self.at()))
        if foreign:
            message = (
                f"Lines with characters that are not ASCII, in text that the analysis does not use: {len(foreign)}."
            )
            self.findings.append(warning("NON_ASCII_TEXT", message, location=self.at(foreign[0])))

    def check(self, name: str, unit: FiledUnit) -> None:
        """Compares a unit's hours with the quarter and the file's own total, and settles unnamed fuels."""
        if absent := len(self.clock) - sum(bool(hour.operations) for hour in unit.hours.values()):
            message = f"Unit {name} has no record 300 for {absent:,} of the quarter's {len(self.clock):,} hours."
            self.findings.append(
                warning("QUARTER_INCOMPLETE", message, "The file may be cut short.", location=self.at())
            )
        if unit.has_rates and not unit.formulas:
            message = f"Unit {name} has no record 520, which follows the hours and names their formulas."
            self.findings.append(
                warning("NO_MONITORING_PLAN", message, "The file may be cut short.", location=self.at())
            )
        ran = [hour for hour in unit.hours.values() if any(operation.time > 0 for operation in hour.operations)]
        stated, row = self.stated_hours.get(name, (part75.NAN, 0))
        if abs(stated - len(ran)) >= 1 and abs(stated - sum(hour.operations[0].time for hour in ran)) >= 1:
            message = f"Record 301 gives unit {name} {stated:g} operating hours, and its records 300 give {len(ran)}."
            self.findings.append(warning("OPERATING_HOURS_DIFFER", message, location=self.at(row, "114-117")))
        fuels = self.fuels[name]
        unit.usual_fuel = "+".join(sorted(fuel for fuel, is_primary in fuels.items() if is_primary or len(fuels) == 1))
        if len(fuels) > 1 and unit.usual_fuel and not all(hour.fuels for hour in ran):
            message = (
                f"Unit {name}'s hours with no fuel flow record are taken to burn its primary fuel, {unit.usual_fuel}."
            )
            self.findings.append(info("FUEL_ASSUMED", message, location=self.at()))


def _lines(file: File) -> list[str]:
    if b"\0" in file.data[:20]:
        text = decoding.decode(file, "", [])
    else:
        try:
            text = file.data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = file.data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    return re.split(r"\r*\n|\r", text.rstrip("\x1a\0\r\n"))


def read(file: File, fleet: Fleet) -> None:
    reader = _Reader(file.name)
    reader.read(_lines(file))
    if not any(map(is_error, reader.findings)):
        for name, unit in part75.monitored(reader.units, reader.about["oris"], reader.at(), fleet):
            reader.check(name, unit)
            part75.add(reader.about | {"unit": name, "unit_type": unit.unit_type}, unit, unit.formulas, fleet)
    fleet.findings += reader.findings
