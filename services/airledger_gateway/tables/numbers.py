"""Numbers as people write them: `1,250.5`, `1.250,5`, `1 250,5`, `90%`, `1.2E-03`, `2.1 x 10-3`, `<0.01`, `ND`."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import printed_numbers
from airledger_core.findings import info, quoted, warning
from airledger_core.rounding import last_place
from airledger_gateway.tables.cells import StoredNumber

BLANKS = frozenset({"", "-", "--", "---", "–", "—", "n/a", "na", "n.a.", "not applicable", "null", "none", "\\n"})
"""What people write for no value."""
NOT_DETECTED = "NOT_DETECTED"
BELOW_LIMIT = {"": Decimal(1), "limit": Decimal(1), "half": Decimal("0.5"), "zero": Decimal(0)}
"""The share of its limit that a figure such as `<0.01` counts at, by the option's word."""
_NOT_DETECTED = re.compile(r"n[./]?d\.?|no[nt][- ]detect(?:ed)?|b[dr]l|< ?(?:m?dl|rl|lo[dq])", re.IGNORECASE)
_NOT_KNOWN = re.compile(r"no data|neg(?:l|ligible)?\.?|trace|tbd|unknown", re.IGNORECASE)
_BOUNDED = re.compile(r"(?:(?i:nd) ?)?(?P<open>\()?(?P<sign>[<>]=?|[≤≥~≈]) ?(?P<figure>.+?)(?(open)\))")
_IN_FORMULA = re.compile(r"(?<![A-Za-z\d.,])\d*[.,][\d.,]*", re.ASCII)
_PERCENT = re.compile(r"(?<![\d.,])\d{1,3}(?:[.,]\d+)? ?%")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,4}})?", re.ASCII)


_STYLES = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class NumberError(ValueError):
    """A cell that is not a number, or not clearly one number."""

    def __init__(self, code: str, message: str, fix: str) -> None:
        super().__init__(message)
        self.code, self.fix = code, fix


class Figure(NamedTuple):
    text: str | None
    """The number as Python reads it, to the places that it was written to. None is unknown."""
    remark: Finding | None = None
    """What its user should know of how it was read."""


def _bare(cell: str) -> str:
    return printed_numbers.retyped(cell).removeprefix("'").removesuffix("%").strip()


def looks_numeric(cell: str) -> bool:
    return any(style.fullmatch(_bare(cell)) for style in _STYLES.values())


def is_no_figure(cell: str) -> bool:
    """Says whether a cell is a word that stands where a figure was not found, as `ND` does."""
    return bool(_NOT_DETECTED.fullmatch(cell.strip()) or _NOT_KNOWN.fullmatch(cell.strip()))


def percents_in(text: str) -> list[str]:
    """Returns the percents that stand among words, as in `Baghouse (99%)`."""
    return _PERCENT.findall(text) if "%" in text else []


def _evidence(text: str) -> str:
    """Returns the decimal mark that a number can only be read with, or blank."""
    fits = [mark for mark, style in _STYLES.items() if style.fullmatch(text)]
    return fits[0] if len(fits) == 1 else ""


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """Returns the mark that most of a file's numbers show. Blank means that they leave it open."""
    marked = Counter(cell for cell in cells if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber))
    votes = Counter[str]()
    for cell, count in marked.items():
        votes[_evidence(_bare(cell).lstrip("<").rstrip("*"))] += count
    if not (votes["."] or votes[","]):  # then a formula's numbers may tell
        votes.update(_evidence(part) for cell in marked for part in _IN_FORMULA.findall(cell))
    if votes["."] or votes[","]:
        return "," if votes[","] > votes["."] else "."
    return "." if delimiter == "," else ""


def canonical(cell: str, mark: str, delimiter: str = "") -> str:
    """Returns a number's text as Python reads it, without any % sign."""
    text = _bare(cell)
    if isinstance(cell, StoredNumber):
        return text
    either = _EITHER.fullmatch(text)
    # With nothing else to go by, only a semicolon file casts doubt on a decimal point.
    if not mark and either and (either[1] == "," or delimiter == ";"):
        message = (
            f"{quoted(cell)} could be {text.replace(either[1], '')} or {text.replace(',', '.')} with a decimal point."
        )
        raise NumberError("AMBIGUOUS_NUMBER", message, "Remove thousands separators, or give the file's decimal mark.")
    mark = mark or "."
    match = _STYLES[mark].fullmatch(text)
    if match:
        return text.replace(match["group"] or " ", "").replace(",", ".")
    if looks_numeric(cell):
        message = f"{quoted(cell)} does not fit the decimal mark of the file's other numbers ({mark!r})."
        raise NumberError("MIXED_DECIMAL_MARKS", message, "Use one decimal mark throughout.")
    raise NumberError(
        "NOT_A_NUMBER", f"{quoted(cell)} is not a finite number.", "Give a plain number, or leave it blank."
    )


def printed(cell: str) -> printed_numbers.Printed:
    try:
        return printed_numbers.read(cell.strip().removeprefix("'"))
    except printed_numbers.UnclearError as unclear:
        raise NumberError("AMBIGUOUS_NUMBER", str(unclear), unclear.fix) from None


def footnote_remark(cell: str, figure: printed_numbers.Printed) -> Finding | None:
    message = f"{quoted(cell)} was read as {figure.text}, with the footnote {figure.footnote}."
    return info("FOOTNOTE", message) if figure.footnote else None


def _without_number(cell: str, word: str, below_limit: str) -> Figure | None:
    """Reads a word that stands for a figure that was not found."""
    if _NOT_DETECTED.fullmatch(word) and below_limit == "zero":
        return Figure("0", warning("BELOW_LIMIT", f"{quoted(cell)} was counted as 0."))
    if _NOT_DETECTED.fullmatch(word) or _NOT_KNOWN.fullmatch(word):
        fix = "Give a figure, or its limit as in <0.01."
        if _NOT_DETECTED.fullmatch(word):
            fix += " To count it as 0, use --below-limit zero."
        return Figure(
            None, warning(NOT_DETECTED, f"{quoted(cell)} is unknown, and so is any total that needs it.", fix)
        )
    return None


def _bounded(cell: str, sign: str, text: str, below_limit: str) -> Figure:
    if sign[0] not in "<≤":
        return Figure(
            text, warning("INEXACT_FIGURE", f"{quoted(cell)} was counted as {text}.", "Give an exact figure.")
        )
    counted = f"{Decimal(text) * BELOW_LIMIT[below_limit]}"
    fix = "" if below_limit else "For half the limit or for nothing, use --below-limit half or zero."
    return Figure(counted, warning("BELOW_LIMIT", f"{quoted(cell)} was counted as {counted}.", fix))


def figure(cell: str, mark: str, delimiter: str = "", below_limit: str = "") -> Figure:
    """Reads a cell as a person would, or raises NumberError."""
    if isinstance(cell, StoredNumber) or looks_numeric(cell):
        return Figure(canonical(cell, mark, delimiter))
    word = printed_numbers.without_footnote(printed_numbers.retyped(cell))
    if word.casefold() in BLANKS:
        return Figure(None)
    if found := _without_number(cell, word, below_limit):
        return found
    bound = _BOUNDED.fullmatch(printed_numbers.retyped(cell))
    shown = printed(bound["figure"] if bound else cell)
    text = canonical(shown.text if looks_numeric(shown.text) else cell, mark, delimiter)
    return _bounded(cell, bound["sign"], text, below_limit) if bound else Figure(text, footnote_remark(cell, shown))


def place_of(cell: str, text: str) -> float:
    """Returns the last decimal place of a cell that reads as `text`. A figure below a limit spans all up to that."""
    if "<" in cell or "≤" in cell:
        return 2 * (float(text) or last_place(text))
    return last_place(text)


def in_formula(text: str, mark: str, delimiter: str = "") -> str:
    """Returns a formula with its numbers written with a decimal point. Formulas are often pasted with another mark."""
    return _IN_FORMULA.sub(lambda number: canonical(number[0], _evidence(number[0]) or mark, delimiter), text)
