"""airledger's own remarks on a citation, which say what it could not confirm."""

import re
from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.agency_forms import UNCONFIRMED
from airledger_core.findings import info, listed
from airledger_reporting.document import Block, Column, Heading, Internal, Row, Table

_BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z])")
_REMARK = re.compile(r"\b(is|are) (unconfirmed|recalled)\b|checked only against|is not published, and may differ")
_OLD_WORD = re.compile(r"\b(is|are) recalled\b")
_FLAG = re.compile(
    r"(?<=Default), unconfirmed|Unconfirmed(?::|\.|,|$) ?|; its arrangement is unconfirmed|"
    r" ?(?:It is unconfirmed that [^.]*|The method is unconfirmed)\."
)
_OF_MODELS = "A source model rests on an unconfirmed default or equation. `airledger check` names each."


def reworded(citation: str) -> str:
    """Citations that an earlier release stored say "recalled" for "unconfirmed"."""
    return _OLD_WORD.sub(r"\1 unconfirmed", citation)


def split(text: str) -> tuple[str, list[str]]:
    """Returns a text without its remarks, and those. The first sentence names the source, so it always stays."""
    first, *rest = _BETWEEN_SENTENCES.split(text)
    kept = [sentence for sentence in rest if not _REMARK.search(sentence)]
    remarks = [reworded(sentence) for sentence in rest if _REMARK.search(sentence)]
    return " ".join([first, *kept]), remarks


class Remarks:
    """Takes airledger's remarks out of citations, so that a report can say each once."""

    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}

    def __contains__(self, remark: str) -> bool:
        return remark in self._subjects

    def add(self, remarks: list[str], subject: str) -> None:
        for remark in remarks:
            self._subjects.setdefault(remark, {})[subject] = None

    def take(self, text: str, subject: str) -> str:
        """Returns a text without its remarks, and keeps those as being about `subject`."""
        kept, remarks = split(text)
        self.add(remarks, subject)
        return kept

    def take_flags(self, note: str, subject: str) -> str:
        """Returns a note of a source model's trace without its flags, and keeps one remark for them."""
        kept, count = _FLAG.subn("", note)
        self.add([_OF_MODELS] if count else [], subject)
        return kept

    def findings(self) -> list[Finding]:
        return [
            info(UNCONFIRMED, f"{remark} Applies to: {listed(list(subjects), 3)}.")
            for remark, subjects in self._subjects.items()
        ]

    def section(self) -> Iterator[Block]:
        if self._subjects:
            rows = [Row([remark, "; ".join(subjects)]) for remark, subjects in self._subjects.items()]
            table = Table([Column("Remark"), Column("Applies to")], rows)
            yield Internal([Heading("Unconfirmed"), table], self.findings())
