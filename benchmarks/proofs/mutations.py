"""Damages valid input, in ways that a seed repeats."""

import io
import json
import re
import zipfile

AWKWARD = [
    *("", " ", "0", "-0", "-1", "00", "24", "99", "9999", "1e308", "1e999", "1e-320", "nan", "inf", "9" * 25, "1,2.3"),
    *("50%", "%", "²", "٣", "½", "\0", '"', "'", "\\", "/", ",", ";", "|", "\t", "\r", "\n", "\ufeff", "é", "ß", "😀"),
    *("=A1", "9**9**9", "1/0", "(", "x" * 3000, "2025-02-30", "0000-00-00", "99999999", "true", "null", "<a>", "&#0;"),
]
_JSON_VALUES = [None, True, [], {}, [None], [[]], {"a": 1}, 0, -1, 1.5, 1e308, 10**30, "\ud800", *AWKWARD]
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


def _document(data, chance):
    document = json.loads(data)
    places, pending = [], [document]
    while pending:
        node = pending.pop()
        for key in node if isinstance(node, dict) else range(len(node)):
            places.append((node, key))
            pending += [node[key]] if isinstance(node[key], dict | list) else []
    for node, key in chance.sample(places, 3):
        node[key] = chance.choice(_JSON_VALUES)
    return json.dumps(document).encode()


def _archive(data, chance):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    (name,) = chance.choices(list(members), [len(content) + 1 for content in members.values()])
    values = list(re.finditer(rb"(?<=<v>)[^<]+|(?<=<t>)[^<]+", members[name]))
    if values and chance.random() < 0.7:  # a cell's value, leaving the XML sound
        start, end = chance.choice(values).span()
        members[name] = members[name][:start] + chance.choice(AWKWARD).encode() + members[name][end:]
    else:
        members[name] = text(members[name], chance)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def mutate(data, chance):
    """Mostly changes a file within its structure, so that the damage reaches the code behind the outer parser."""
    if data.startswith((b"PK", b"{")) and chance.random() < 0.9:
        return (_archive if data.startswith(b"PK") else _document)(data, chance)
    for _ in range(chance.choice([1, 1, 2, 5])):
        data = text(data, chance)
    return data
