"""Dates as people write them. Day and month order is settled for a whole column, never guessed for one cell."""

import calendar
import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from airledger_core.findings import quoted

_MONTHS = {name: number for number, name in enumerate("jan feb mar apr may jun jul aug sep oct nov dec".split(), 1)}  # noqa: SIM905
_TIME = re.compile(r"(?<![T\s,])[T\s,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([ap]m)?$", re.IGNORECASE | re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])\s?(\d{1,2})\2\s?(\d{4}|\d\d)", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d\d)(\d\d)", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_MONTH_NAMES = {name[:end].lower(): number for number, name in enumerate(calendar.month_name) for end in range(3, 10)}
_MONTH_SPELLINGS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<month>\d\d?|[a-z]{3,9})(?:\.0*)?(?:[-/. ,]+(?P<year>\d{4}))?",
        r"(?P<year>(?:19|2[01])\d\d)[-/. ]?(?P<month>\d\d?|[a-z]{3,9})",
        r"(?P<month>[a-z]{3,9})[- ]'?(?P<year>\d\d)",
    )
]


class DateError(ValueError):
    """A cell that is not a date, or not clearly one date."""

    def __init__(self, code: str, message: str, fix: str = "Write dates as YYYY-MM-DD.") -> None:
        super().__init__(message)
        self.code, self.fix = code, fix


def order_of(cells: Iterable[str]) -> str:
    """Returns `mdy` or `dmy` where a column's dates show which, else blank."""
    orders, dotted = set(), False
    for cell in cells:
        if match := _YEAR_LAST.match(cell.strip()):
            orders |= {order for order, part in (("dmy", match[1]), ("mdy", match[3])) if int(part) > 12}
            dotted |= match[2] == "."
    return "mdy" if "mdy" in orders else "dmy" if orders or dotted else ""


def needs_order(cell: str) -> bool:
    """Says whether a date gives its day and month as numbers, ahead of the year."""
    return bool(_YEAR_LAST.match(cell.strip()))


def _year(text: str) -> int:
    return int(text) if len(text) == 4 else int(text) + (2000 if int(text) < 70 else 1900)


def _day(text: str, order: str, cell: str) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return year, month, day
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if not order and first != second:
            fix = "Write dates as YYYY-MM-DD, or give the date order: mdy or dmy."
            raise DateError("AMBIGUOUS_DATE", f"{quoted(cell)} could be day first or month first.", fix)
        return (_year(match[4]), second, first) if order == "dmy" else (_year(match[4]), first, second)
    words, digits = re.findall(r"[a-z]{3,}", text.lower()), re.findall(r"[0-9]{1,4}", text)
    if len(words) == 1 and len(digits) == 2 and words[0][:3] in _MONTHS:
        day_text, year_text = reversed(digits) if len(digits[0]) == 4 else digits
        return _year(year_text), _MONTHS[words[0][:3]], int(day_text)
    raise DateError("NOT_A_DATE", f"{quoted(cell)} is not a date.")


def parse(cell: str, order: str) -> datetime:
    """Reads a date with an optional time of day. A five-digit number is a spreadsheet's day count."""
    text, clock = _WEEKDAY.sub("", cell.strip()), timedelta()
    if re.fullmatch(r"[2-7]\d{4}(\.\d+)?", text, re.ASCII):
        return datetime(1899, 12, 30) + timedelta(seconds=round(float(text) * 86400))  # noqa: DTZ001 - local time
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4].lower() == "pm") if time[4] else int(time[1])
        if hour > 23 or int(time[2]) > 59:
            raise DateError("NOT_A_DATE", f"{quoted(cell)} has no such time of day.", "Use hours from 0 to 23.")
        text, clock = text[: time.start()], timedelta(hours=hour, minutes=int(time[2]), seconds=int(time[3] or 0))
    year, month, day = _day(text, order, cell)
    if not (1900 <= year <= 2200 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]):
        raise DateError("NOT_A_DATE", f"{quoted(cell)} is not a day of the calendar.")
    return datetime(year, month, day) + clock  # noqa: DTZ001 - local time


def parse_month(cell: str) -> tuple[int | None, int] | None:
    """Reads 3, March, 2025-03 or Mar-25 into the year, if it has one, and the month. Other spellings give None."""
    match = next(filter(None, (spelling.fullmatch(cell.strip().lower()) for spelling in _MONTH_SPELLINGS)), None)
    if match is None:
        return None
    month = int(match["month"]) if match["month"].isdigit() else _MONTH_NAMES.get(match["month"], 0)
    if not 1 <= month <= 12:
        raise DateError("BAD_DATE", f"{quoted(cell)} is not a month.", "Write it as 2025-03, or from 1 to 12.")
    return _year(match["year"]) if match["year"] else None, month
