"""Reads the one entry that DEP's guide has for a contact's name, address, phone number and email address."""

import re

from airledger_api.inventory.v1.midstream_pb2 import MidstreamSummary

PARTS = ("contact_address", "contact_phone", "contact_email")
"""The fields that the entry holds after the name."""
_LONGEST = 1000
_EMAIL = re.compile(r"(?:\be-?mail\s*:\s*)?<?(?P<value>[\w.+'-]+@[\w-]+(?:\.[\w-]+)+)>?", re.IGNORECASE)
_PHONE = re.compile(
    r"(?:\b(?:phone|telephone|tel|ph)\s*[:.]?\s*)?(?<![\w-])"
    r"(?P<value>(?:(?:\+?1[ .-]?)?(?:\(\d{3}\) ?|\d{3}[ .-]?)\d{3}[ .-]?|\d{3}[.-])\d{4}"
    r"(?: ?(?:x|ext\.?) ?\d+)?)(?![\w-])",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r"[,;|\r\n]| / | - ")
_BEGINS_AN_ADDRESS = re.compile(r"(?<!\S)(?:\d|p\.? ?o\.? box|(?:rr|rd) ?#?\d)", re.IGNORECASE)


def _take(pattern: re.Pattern[str], text: str) -> tuple[str, str]:
    """Returns the last match, and the text without it."""
    matches = list(pattern.finditer(text))
    if not matches:
        return "", text
    last = matches[-1]
    return last["value"], f"{text[: last.start()]},{text[last.end() :]}"


def divide(summary: MidstreamSummary) -> None:
    """Moves the parts of a contact from its name to their own fields. A part that is not found stays blank."""
    if len(summary.contact_name) > _LONGEST:
        return
    summary.contact_email, rest = _take(_EMAIL, summary.contact_name)
    summary.contact_phone, rest = _take(_PHONE, rest)
    pieces = [piece.strip() for piece in _SEPARATOR.split(rest) if piece.strip()]
    rest = ", ".join(pieces)
    if address := _BEGINS_AN_ADDRESS.search(rest):
        summary.contact_name = rest[: address.start()].rstrip(", ")
        summary.contact_address = rest[address.start() :]
    elif len(pieces) > 2:
        summary.contact_name, _, summary.contact_address = rest.partition(", ")
    else:
        summary.contact_name = rest
