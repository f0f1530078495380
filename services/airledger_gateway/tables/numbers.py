"""Numbers as people write them: `1,250.5`, `1.250,5`, `1 250,5`, `90%`, `1.2E-03`."""

import re
from collections import Counter
from collections.abc import Iterable

from airledger_core.findings import quoted
from airledger_gateway.tables.cells import StoredNumber

BLANKS = frozenset({"", "-", "--", "–", "—", "n/a", "na", "n.a.", "null", "none", "\\n"})
"""What people write for no value."""
_TYPED = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_IN_FORMULA = re.compile(r"(?<![A-Za-z\d.,])\d*[.,][\d.,]*", re.ASCII)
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


def _bare(cell: str) -> str:
    return cell.translate(_TYPED).strip().removeprefix("'").removesuffix("%").strip()


def looks_numeric(cell: str) -> bool:
    return any(style.fullmatch(_bare(cell)) for style in _STYLES.values())


def _evidence(text: str) -> str:
    """Returns the decimal mark that a number can only be read with, or blank."""
    fits = [mark for mark, style in _STYLES.items() if style.fullmatch(text)]
    return fits[0] if len(fits) == 1 else ""


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """Returns the mark that most of a file's numbers show. Blank means that they leave it open."""
    marked = Counter(cell for cell in cells if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber))
    votes = Counter[str]()
    for cell, count in marked.items():
        votes[_evidence(_bare(cell))] += count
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


def in_formula(text: str, mark: str, delimiter: str = "") -> str:
    """Returns a formula with its numbers written with a decimal point. Formulas are often pasted with another mark."""
    return _IN_FORMULA.sub(lambda number: canonical(number[0], _evidence(number[0]) or mark, delimiter), text)
