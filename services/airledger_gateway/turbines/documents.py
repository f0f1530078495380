"""XML and JSON files, as one kind of tree."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted
from airledger_core.rpc.chunks import File
from airledger_gateway.tables import text as decoding
from airledger_gateway.turbines import part75


class BadValueError(Exception):
    """Takes the field's name and what is wrong with it."""


class Node:
    """An XML element or a JSON object. Their names differ only in case."""

    def __init__(self, content: Any) -> None:
        self.line: int | None = getattr(content, "sourceline", None)
        self._values: dict[str, str] = {}
        self._children: dict[str, list[Any]] = defaultdict(list)
        if isinstance(content, dict):
            for name, value in content.items():
                if isinstance(value, list):
                    self._children[name.lower()] = [item for item in value if isinstance(item, dict)]
                elif value is not None:
                    self._values[name.lower()] = str(value).encode(errors="replace").decode()
            return
        for child in content.iterchildren("{*}*"):
            name = child.tag.rpartition("}")[2].lower()
            if len(child):
                self._children[name].append(child)
            self._values[name] = child.text or ""

    def all(self, *names: str) -> Iterator["Node"]:
        return (Node(child) for name in names for child in self._children.get(name.lower(), ()))

    def text(self, *names: str) -> str:
        return next(filter(None, (self._values.get(name.lower(), "").strip() for name in names)), "")

    def number(self, name: str) -> float:
        if not (text := self.text(name)):
            return part75.NAN
        try:
            if abs(value := float(text)) < 1e9:
                return value
        except ValueError:
            pass
        raise BadValueError(name, f"{quoted(text)} is not a usable number.")

    @property
    def location_id(self) -> str:
        return self.text("UnitID", "StackPipeID")


def _malformed(file: File, language: str, failure: Exception) -> InvalidInputError:
    message = f"The file is not well-formed {language}: {getattr(failure, 'msg', 'too deep')}."
    return decoding.unreadable(file, message, "Export it again.", getattr(failure, "lineno", None))


def xml_in(file: File) -> Node:
    from lxml import etree

    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
    try:
        root = etree.fromstring(file.data.lstrip(), parser)
    except (etree.XMLSyntaxError, ValueError, RecursionError) as failure:
        raise _malformed(file, "XML", failure) from None
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise decoding.unreadable(file, "The file has a DOCTYPE, which no ECMPS file has.", "Remove it.")
    return Node(root)


def json_in(file: File) -> Any:
    try:
        return json.loads(decoding.decode(file, "", []))
    except (ValueError, RecursionError) as failure:
        raise _malformed(file, "JSON", failure) from None
