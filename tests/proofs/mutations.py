"""Damages valid input, in ways that a seed repeats."""

import codecs
import gzip
import hashlib
import html
import io
import json
import math
import re
import zipfile

AWKWARD = [
    *("", " ", "0", "-0", "-1", "00", "24", "99", "9999", "1e308", "1e999", "1e-320", "nan", "inf", "9" * 25, "1,2.3"),
    *("50%", "%", "²", "٣", "½", "\0", '"', "'", "\\", "/", ",", ";", "|", "\t", "\r", "\n", "\ufeff", "é", "ß", "😀"),
    *("=A1", "9**9**9", "1/0", "(", "x" * 3000, "2025-02-30", "0000-00-00", "99999999", "true", "null", "<a>", "&#0;"),
]
_JSON_VALUES = [None, True, [], {}, [None], [[]], {"a": 1}, 0, -1, 1.5, 1e308, 10**30, "\ud800", *AWKWARD]
_XML_TEXT = re.compile(rb"(?<=>)[^<>\s][^<>]*(?=</)")
_WORD = re.compile(rb"[\w.-]+")


def text(data, chance):
    """Makes one change to a word, a line or a byte."""
    lines, how = data.splitlines(keepends=True) or [b""], chance.randrange(12)
    at, other = chance.randrange(len(lines)), chance.randrange(len(lines))
    line, awkward = lines[at], chance.choice(AWKWARD).encode()
    start, end = chance.choice([word.span() for word in _WORD.finditer(line)] or [(0, 0)])
    cut = chance.randrange(len(line) + 1)
    if how == 0:
        return data[: chance.randrange(len(data) + 1)]
    lines[at] = {
        1: b"",
        2: line + lines[other],
        3: line[:cut] + b"\n",
        4: line[:cut] + chance.randbytes(1) + line[cut + 1 :],
        5: line[:cut] + awkward + line[cut:],
        6: line[:cut] + awkward[:8] + line[cut + len(awkward[:8]) :],  # keeps fixed columns in place
        7: line[:start] + awkward.rjust(end - start)[: end - start] + line[end:],
        8: line[:start] + chance.choice(_WORD.findall(lines[other]) or [b""]) + line[end:],
    }.get(how, line[:start] + awkward + line[end:])
    return b"".join(lines)


def _document(data, chance, changes=3):
    document = json.loads(data)
    places, pending = [], [document]
    while pending:
        node = pending.pop()
        for key in node if isinstance(node, dict) else range(len(node)):
            places.append((node, key))
            pending += [node[key]] if isinstance(node[key], dict | list) else []
    for node, key in chance.sample(places, changes):
        node[key] = chance.choice(_JSON_VALUES)
    return json.dumps(document).encode()


def _element(data, chance):
    """Changes an element's text, leaving the XML sound."""
    start, end = chance.choice([found.span() for found in _XML_TEXT.finditer(data)])
    return data[:start] + html.escape(chance.choice(AWKWARD).replace("\0", "")).encode() + data[end:]


def _archive(data, chance):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    # A sheet with numbers has rows of data, and not only headings.
    weights = [1 + content.count(b"<v>") + 20 * content.count(b'"n"><v>') for content in members.values()]
    (name,) = chance.choices(list(members), weights)
    is_cell = _XML_TEXT.search(members[name]) and chance.random() < 0.7
    members[name] = (_element if is_cell else text)(members[name], chance)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _backup(data, chance):
    """Changes a line, and makes the checksum match again."""
    *lines, last = gzip.decompress(data).splitlines(keepends=True)
    filled = [
        at for at, line in enumerate(lines) if at == 0 or b"[" in (line[:1], b"".join(lines[at + 1 : at + 2])[:1])
    ]
    at = chance.choice(filled)
    lines[at] = _document(lines[at], chance, 1) + b"\n" if chance.random() < 0.7 else text(lines[at], chance)
    end = json.loads(last) | {"sha256": hashlib.sha256(b"".join(lines)).hexdigest()}
    return gzip.compress(b"".join([*lines, json.dumps(end).encode(), b"\n"]))


def mutate(data, chance):
    """Mostly changes a file within its structure, so that the damage reaches the code behind the outer parser."""
    for start, within in ((b"PK", _archive), (b"{", _document), (b"<", _element), (b"\x1f\x8b", _backup)):
        if data.removeprefix(codecs.BOM_UTF8).startswith(start) and chance.random() < 0.85:
            return within(data, chance)
    for _ in range(chance.choice([1, 1, 2, 5])):
        data = text(data, chance)
    return data


def _awkward_for(field, chance):
    if field.enum_type:
        return chance.choice([*field.enum_type.values_by_number, 99])
    choices = {
        field.CPPTYPE_DOUBLE: [0, -1, 0.5, 100, 101, 1e15, 1e308, 1e-320, math.nan, math.inf],
        field.CPPTYPE_BOOL: [True, False],
        field.CPPTYPE_STRING: [b"", b"\xff" * 9] if field.type == field.TYPE_BYTES else AWKWARD,
    }
    return chance.choice(choices.get(field.cpp_type, [0, -1, 1, 13, 2025, 2**31 - 1]))


def message(target, chance):
    """Gives one field, somewhere in a protobuf message, a value of its type that may make no sense."""
    inner = [field for field, _ in target.ListFields() if field.message_type]
    fields = [field for field in target.DESCRIPTOR.fields if field.name != "validate_only"]
    if not fields:
        return
    field = chance.choice(inner if inner and chance.random() < 0.7 else fields)
    value = getattr(target, field.name)
    if field.message_type and field.message_type.GetOptions().map_entry:
        key, item = field.message_type.fields
        if not item.message_type:
            value[chance.choice([*value, _awkward_for(key, chance)])] = _awkward_for(item, chance)
    elif field.message_type:
        message((chance.choice(value) if value else value.add()) if field.is_repeated else value, chance)
    elif field.is_repeated:
        value.append(_awkward_for(field, chance))
    else:
        setattr(target, field.name, _awkward_for(field, chance))
