"""Writes how a file was read as a mapping, for its user to correct."""

import json
from collections.abc import Iterable, Iterator

from airledger_api.gateway.v1.sheet_reading_pb2 import ColumnReading, SheetReading
from airledger_gateway.formats.lines.plans.mapping import IGNORE
from airledger_gateway.tables.layout import fold

_PREAMBLE = """\
# How airledger reads this file. Correct it, and pass it to `import` or `estimate` with --map.
# A line that begins with # does nothing. Any line may be deleted: that column is then read by its heading.
# A column is "ignore", a role such as "control_pct", or as in { as = "factor", unit = "lb/ton", pollutant = "PM10" }.
"""


def _spelled(value: object) -> str:
    """A JSON string or list is a TOML one too."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(setting: str, reason: str) -> str:
    return f"# {setting}  # {' '.join(reason.split())}"


def _column_line(column: ColumnReading) -> str:
    heading = _spelled(column.heading)
    if not column.read_as:
        return _comment(f"{heading} = {_spelled(IGNORE)}", column.reason)
    pollutant = column.pollutants[0] if len(column.pollutants) == 1 else list(column.pollutants)
    details = {"unit": column.unit, "pollutant": pollutant, "source": column.source}
    given = [f"{key} = {_spelled(value)}" for key, value in details.items() if value]
    if not given:
        return f"{heading} = {_spelled(column.read_as)}"
    return f"{heading} = {{ as = {_spelled(column.read_as)}, {', '.join(given)} }}"


def _column_lines(sheet: SheetReading) -> Iterator[str]:
    """Two tables of a sheet may give one heading two meanings. It then has no line, and keeps both."""
    lines: dict[str, set[str]] = {}
    for column in sheet.columns:
        lines.setdefault(fold(column.heading), set()).add(_column_line(column))
    for own in lines.values():
        yield from own if len(own) == 1 else (f"# {line.removeprefix('# ')}" for line in sorted(own))


def written(sheets: Iterable[SheetReading]) -> str:
    """What is not read is only a comment, so the mapping as it is written silences nothing."""
    lines = [_PREAMBLE]
    for sheet in sheets:
        table = f"sheets.{_spelled(sheet.name)}" if sheet.name else ""
        if table and not sheet.is_read:
            lines += [f"[{table}]", _comment("read = false", sheet.reason)]
        if sheet.columns:
            lines += [f"[{table}.columns]" if table else "[columns]", *_column_lines(sheet)]
        lines.append("")
    return "\n".join(lines)
