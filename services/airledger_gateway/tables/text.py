"""Decodes text files and splits delimited ones."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, info, quoted, warning
from airledger_core.rpc.chunks import File
from airledger_gateway.tables import limits
from airledger_gateway.tables.cells import Sheet

HEADER_ROWS = 60
"""How far down a heading row is looked for."""
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950"]
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def unreadable(file: File, message: str, fix: str, row: int | None = None) -> InvalidInputError:
    """Returns the error for a file that cannot be read at all."""
    finding = error("UNREADABLE_FILE", message, fix, location=Location(file=file.name, row=row))
    return InvalidInputError("UNREADABLE_FILE", f"{file.name} cannot be read.", [finding])


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _BOMS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return ""


def _decode_code_page(file: File, findings: list[Finding]) -> str:
    as_utf8 = file.data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        row = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        raise unreadable(file, "The file is UTF-8, but this row is not.", "Retype it, or give the encoding.", row)
    # Western text has its accents here and there. Long runs of high bytes are another alphabet.
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", file.data):
        from charset_normalizer import from_bytes

        best = from_bytes(file.data, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    text = file.data.decode(encoding)
    sample = re.search(r"\w{0,15}[^\x00-\x7f]\w{0,15}", text)
    message = f"The file is not UTF-8. It was read as {encoding}, which gives {quoted(sample[0] if sample else '')}."
    fix = "If that is wrong, save the file as UTF-8 or give its encoding."
    report = info if encoding == "cp1252" else warning
    findings.append(report("ENCODING_ASSUMED", message, fix, location=Location(file=file.name)))
    return text


def decode(file: File, encoding: str, findings: list[Finding]) -> str:
    """Returns a file's text: in the encoding that it marks, else the one given, else UTF-8, else a code page."""
    encoding = _marked_encoding(file.data) or encoding
    try:
        try:
            text = file.data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            text = _decode_code_page(file, findings)
    except (LookupError, ValueError) as failure:
        row = file.data.count(b"\n", 0, failure.start) + 1 if isinstance(failure, UnicodeDecodeError) else None
        message = f"The file is not text in {quoted(encoding) if encoding else 'any usual encoding'}."
        raise unreadable(file, message, "Save it as CSV UTF-8, or give its encoding.", row) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise unreadable(
            file, "The file is not text.", "Save it as CSV or XLSX.", text.count("\n", 0, text.index("\0")) + 1
        )
    return text


def _head(text: str, delimiter: str) -> list[list[str]]:
    try:
        reader = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter, skipinitialspace=True)
        return list(islice(reader, HEADER_ROWS))
    except csv.Error:
        return []


def sniff(text: str, score: Callable[[list[str]], int]) -> Sheet:
    """Returns the first rows, split by the delimiter under which some row is the best heading by `score`."""
    hint = _SEPARATOR_HINT.match(text)
    heads = [Sheet("", _head(text, mark), mark) for mark in (hint[1] if hint and hint[1] not in '" ' else ",;\t|")]
    return max(heads, key=lambda head: max(map(score, head.rows), default=0))


def split(file: File, text: str, delimiter: str) -> Sheet:
    """Returns all rows."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        limits.gather(rows, reader, limits.MAX_TEXT_ROWS, file.name)
    except csv.Error as failure:
        if "field limit" in str(failure):
            message = f"A cell is over the limit of {csv.field_size_limit():,} characters."
            raise unreadable(file, message, "Shorten it, or close its quote marks.", len(rows) + 1) from None
        # A space after a closing quote is harmless. A quote that never closes would swallow rows.
        tidied = re.sub(rf'(?<=[^"]") +(?=[{re.escape(delimiter)}\r\n]|$)', "", text)
        if tidied != text:
            return split(file, tidied, delimiter)
        fix = 'Close the quotation, or write a quote mark inside quoted text twice ("").'
        raise unreadable(file, "A cell's quote marks do not pair up.", fix, len(rows) + 1) from None
    return Sheet("", rows, delimiter)
