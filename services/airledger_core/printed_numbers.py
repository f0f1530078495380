"""Figures as tables print them: `2.1 x 10-3`, `2.1 x 10⁻³`, `100 [2]`. A figure is what a person would read there.

The table reader and the formula reader both start here, so that a cell and an API call mean the same.
"""

import re
from typing import NamedTuple

from airledger_core.findings import quoted

RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
"""Turns the digits and signs of a superscript into the characters that show them raised."""
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_TYPED = str.maketrans({**dict.fromkeys("−–‐‑‒", "-"), **dict.fromkeys("\xa0\u202f\u2009", " "), "’": "'"})
_LONGEST = 600

_NUMBER = r"\d[\d.,]*|[.,]\d+"
_WITH_EXPONENT = rf"(?:{_NUMBER})(?:[eE][+-]?\d+)?"
_RAISED_POWER = "[⁺⁻]?[⁰¹²³⁴-⁹]{1,3}"
_POWER = rf"(?:\^|\*\*) ?(?:[+-]?\d{{1,3}}|\([+-]?\d{{1,3}}\))| ?{_RAISED_POWER}| ?[+-] ?\d{{1,2}}"
# After a division or a power, a times sign belongs to the arithmetic around it.
_TIMES_TEN = re.compile(rf"(?<![\w.,^/])({_NUMBER}) ?[xX×*·∙⋅] ?10({_POWER})(?![\d.,^]|\*\*\d)")
_POWER_OF_TEN = re.compile(r"10(\^[+-]?\d{1,3}|⁻[⁰¹²³⁴-⁹]{1,3})")
_SPACED_EXPONENT = re.compile(r"(?<=\d) ?([eE]) ?([+-]?) ?(?=\d{1,3}$)")

_NOTE_NAMES = r"(?:[a-z]|\d{1,2})(?:, ?(?:[a-z]|\d{1,2}))*"
_RAISED_NOTE = r"[⁽⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿ][⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿ⁾,]*"
_MARK = rf"\[(?!s\]){_NOTE_NAMES}\]|\([a-j](?:, ?[a-z])*\)|\((?i:note) ?\w{{1,2}}\)|[†‡§]|{_RAISED_NOTE}+"
"""A later letter in round brackets, as in `0.5(s)`, is more likely a variable."""
_FOOTNOTES = re.compile(rf"(?: ?(?:{_MARK})){{1,4}}(?: ?\*{{1,3}})?$| ?\*{{1,3}}$")
_LABEL_FOOTNOTE = re.compile(rf" ?(?:{_MARK}|\({_NOTE_NAMES}\)|\*{{1,3}})$")
_VALUE_BEFORE_NOTE = re.compile(r"(?:(?<![A-Za-z\d])\d+|\d[eE]\d+)\.?%?$")

_LOST_SUPERSCRIPT = re.compile(rf"(?<![\w.,])({_NUMBER}) ?[xX×·∙⋅] ?10 ?(0?[1-9]|1[0-2])(?![\d.,])")
_TEN_AND_E = re.compile(rf"(?<![\w.,])({_NUMBER}) ?[xX×*] ?10 ?[eE]([+-]?\d+)")
_RAISED_TEN = re.compile("10([¹²³⁴-⁹][⁰¹²³⁴-⁹]?)")
_BRACKETED = re.compile(rf"({_WITH_EXPONENT}) ?[(\[]({_WITH_EXPONENT})[)\]]")
_RANGE = re.compile(rf"({_WITH_EXPONENT}) ?- ?({_WITH_EXPONENT})")
_MAYBE_A_RATING = re.compile(rf"{_WITH_EXPONENT}(?: A| ?a| ?\(A\))")


class UnclearError(ValueError):
    """A figure that could be read in two ways. `fix` shows how to write each."""

    def __init__(self, message: str, fix: str) -> None:
        super().__init__(message)
        self.fix = fix


class Printed(NamedTuple):
    text: str
    """The number or the formula, with any power of ten written as in `2.1e-3`."""
    footnote: str = ""
    """The mark that was taken off its end."""


def retyped(text: str) -> str:
    """Puts the keyboard's minus, space and apostrophe in place of a typesetter's."""
    return text.translate(_TYPED).strip()


def _exponent(power: str) -> str:
    return re.sub(r"[\^*() ]", "", power.translate(_LOWERED))


def _without_footnotes(text: str) -> Printed:
    """After a formula, a mark is a footnote only if it stands apart or is no arithmetic: `39S (a)`, `39S*`."""
    marks = _FOOTNOTES.search(text)
    if marks is None:
        return Printed(text)
    before = text[: marks.start()]
    stands_apart = marks[0][0] in " *†‡§" and (before[-1:].isalnum() or before.endswith((")", "]")))
    return Printed(before, marks[0].strip()) if stands_apart or _VALUE_BEFORE_NOTE.search(before) else Printed(text)


def without_footnote(label: str) -> str:
    """Takes the footnote marks off the end of a heading or a name."""
    while len(label) < _LONGEST and (mark := _LABEL_FOOTNOTE.search(label)) and mark.start():
        label = label[: mark.start()]
    return label


def _refuse_unclear(text: str, shown: str) -> None:
    if match := _LOST_SUPERSCRIPT.search(text):
        figure, power = match.groups()
        message = f"{shown} could be {figure} times 10 to the power {int(power)}, or {figure} times 10{power}."
        raise UnclearError(message, f"Write {figure}E{int(power)} for the power, or {figure}*10{power}.")
    if match := _TEN_AND_E.search(text):
        figure, power = match[1], int(match[2])
        message = f"{shown} has both a ten and an E, which as arithmetic is ten times too much."
        raise UnclearError(message, f"Write {figure}E{power} for the power, or else {figure}E{power + 1}.")
    if match := _BRACKETED.fullmatch(text):
        first, second = match.groups()
        message = f"{shown} could be {first} with a note, or {first} times {second}."
        raise UnclearError(message, f"Write {first} alone, or as a factor {first}*{second}.")
    if match := _RANGE.fullmatch(text):
        first, second = match.groups()
        message = f"{shown} could be a range, a subtraction or a power of ten."
        raise UnclearError(message, f"Write one figure, or as a factor ({first})-({second}) or {first}E-{second}.")


def read(text: str) -> Printed:
    """Rewrites a printed number or formula in keyboard form, or raises UnclearError. Other text is left as it is."""
    plain = retyped(text)
    if len(plain) > _LONGEST:
        return Printed(plain)
    if match := _RAISED_TEN.fullmatch(plain):
        message = f"{quoted(text)} could be a power of ten, or 10 with a footnote."
        raise UnclearError(message, f"Write 1E{_exponent(match[1])} or 10.")
    plain = _TIMES_TEN.sub(lambda match: f"{match[1]}e{_exponent(match[2])}", plain)
    plain, footnote = _without_footnotes(plain)
    if match := _POWER_OF_TEN.fullmatch(plain):
        plain = f"1e{_exponent(match[1])}"
    joined = _SPACED_EXPONENT.sub(r"\1\2", plain)
    if re.fullmatch(rf"[+-]?{_WITH_EXPONENT}", joined):
        plain = joined
    _refuse_unclear(plain, quoted(text))
    return Printed(plain, footnote)


def may_be_a_rating(formula: str) -> bool:
    """Says whether a factor such as `0.8 A` could be a plain number beside AP-42's rating or footnote."""
    return bool(_MAYBE_A_RATING.fullmatch(retyped(formula)))
