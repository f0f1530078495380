"""Reads an OpenDocument spreadsheet into grids of cells."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import odfdo

from airledger_core.errors import LimitExceededError
from airledger_gateway.tables import limits, workbook_cells
from airledger_gateway.tables.cells import Broken, Merge, Sheet
from airledger_gateway.tables.workbook_cells import MAX_COLUMNS, Draft, Run

_MAX_CELLS = 50_000_000
"""A few bytes can repeat a row or a cell any number of times."""
_MAX_SPACES = 100
_ROWS = "table:table-row | table:table-header-rows/table:table-row | .//table:table-row-group/table:table-row"
_CELLS = "table:table-cell | table:covered-table-cell"


def _text(element: Any, name: str) -> str:
    return element.get_attribute_string(name) or ""


def _count(element: Any, name: str) -> int:
    return int(_text(element, name) or 1)


def _is_hidden(element: Any) -> bool:
    return _text(element, "table:visibility") in ("collapse", "filter")


def _number_format(style: Any) -> str:
    """Spells what matters of a number style as Excel would: its leading zeros, its places and any unit."""
    number = style.get_element("number:number")
    after = "".join(text.text or "" for text in style.get_elements("number:number/following-sibling::number:text"))
    literal = '"' + after.replace('"', "") + '"' if after.strip() else ""
    if number is None or not _text(number, "number:decimal-places"):
        return f"General{literal}"
    whole = "0" * min(_count(number, "number:min-integer-digits"), 30)
    places = "0" * min(int(_text(number, "number:min-decimal-places") or _text(number, "number:decimal-places")), 30)
    return (f"{whole}.{places}" if places else whole) + literal


class _Styles:
    """The names of the styles that change what a cell means."""

    def __init__(self, document: Any) -> None:
        self.raised: set[str] = set()
        self.struck: set[str] = set()
        self.hidden: set[str] = set()
        self.formats: dict[str, str] = {}
        parts = (document.styles, document.content)
        numbers = [style for part in parts for style in part.get_elements("//number:number-style")]
        formats = {_text(style, "style:name"): _number_format(style) for style in numbers}
        for style in (style for part in parts for style in part.get_elements("//style:style")):
            name = _text(style, "style:name")
            self.formats[name] = formats.get(_text(style, "style:data-style-name"), "General")
            for properties in style.children:
                self._note(name, properties)

    def _note(self, name: str, properties: Any) -> None:
        height = _text(properties, "style:text-position").partition(" ")[0]
        if height == "super" or (height[:1].isdigit() and float(height.rstrip("%"))):
            self.raised.add(name)
        if _text(properties, "style:text-line-through-style") not in ("", "none"):
            self.struck.add(name)
        if _text(properties, "table:display") == "false":
            self.hidden.add(name)

    def runs(self, element: Any, outer: Run) -> Iterator[Run]:
        name = _text(element, "text:style-name")
        style = Run("", outer.is_raised or name in self.raised, outer.is_struck or name in self.struck)
        if element.tag == "text:s":
            yield style._replace(text=" " * min(_count(element, "text:c"), _MAX_SPACES))
        elif element.tag in ("text:tab", "text:line-break"):
            yield style._replace(text="\t" if element.tag == "text:tab" else "\n")
        else:
            yield style._replace(text=element.text or "")
        for child in element.children:
            yield from self.runs(child, style)
            yield style._replace(text=child.tail or "")


def _typed(cell: Any, number_format: str) -> str | None:
    """Returns a cell that is not stored as text."""
    kind = _text(cell, "office:value-type")
    if _text(cell, "calcext:value-type") == "error":
        return Broken(cell.inner_text.strip())
    if kind in ("float", "currency", "percentage"):
        return workbook_cells.number(
            float(_text(cell, "office:value")), "0%" if kind == "percentage" else number_format
        )
    if kind == "date":
        return workbook_cells.moment(datetime.fromisoformat(_text(cell, "office:date-value")))
    if kind == "boolean":
        return workbook_cells.truth(_text(cell, "office:boolean-value") == "true")
    if not kind and _text(cell, "table:formula") and not cell.children:
        return Broken(workbook_cells.NOT_CALCULATED)
    return None


class _SheetReader:
    def __init__(self, table: Any, styles: _Styles) -> None:
        self._styles = styles
        self._draft = Draft(_text(table, "table:name"), _text(table, "table:style-name") in styles.hidden)
        self._column_styles: list[str] = []
        for column in table.get_elements(".//table:table-column"):
            start = len(self._column_styles)
            count = min(_count(column, "table:number-columns-repeated"), MAX_COLUMNS - start)
            self._column_styles += [_text(column, "table:default-cell-style-name")] * count
            if _is_hidden(column):
                self._draft.hidden_columns.update(range(start, start + count))
        self._column_styles += [""] * (MAX_COLUMNS - len(self._column_styles))
        limits.gather(self._draft.rows, self._rows(table), limits.MAX_SHEET_ROWS, f"The sheet {self._draft.name}")
        self.sheet = self._draft.sheet()

    def _cell(self, cell: Any, row: int, column: int) -> str:
        style = _text(cell, "table:style-name") or self._column_styles[column]
        is_struck = style in self._styles.struck
        typed = _typed(cell, self._styles.formats.get(style, "General"))
        if typed is not None:
            if is_struck:
                self._draft.struck_cells.add((row, column))
            return typed
        runs: list[Run] = []
        for paragraph in cell.get_elements("text:p"):
            runs += [Run("\n"), *self._styles.runs(paragraph, Run("", is_struck=is_struck))]
        return self._draft.joined(row, column, runs[1:])

    def _cells(self, element: Any, row: int) -> list[str]:
        cells: list[str] = []
        for cell in element.get_elements(_CELLS):
            column = len(cells)
            if column >= MAX_COLUMNS:
                break
            height = _count(cell, "table:number-rows-spanned")
            width = _count(cell, "table:number-columns-spanned")
            if height * width > 1:
                self._draft.merges.append(Merge(row, column, row + height - 1, column + width - 1))
            value = self._cell(cell, row, column) if cell.tag == "table:table-cell" else ""
            cells += [value] * min(_count(cell, "table:number-columns-repeated"), MAX_COLUMNS - column)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _rows(self, table: Any) -> Iterator[list[str]]:
        """A sheet often ends with a million blank rows, so those are yielded only once another row follows."""
        row = yielded = size = 0
        for element in table.get_elements(_ROWS):
            cells = self._cells(element, row)
            repeats = _count(element, "table:number-rows-repeated")
            size += len(cells) * repeats
            if size > _MAX_CELLS:
                raise LimitExceededError("TOO_MANY_ROWS", f"A sheet may have {_MAX_CELLS:,} cells at most. Divide it.")
            if cells:
                yield from ([] for _ in range(row - yielded))
                yield from (list(cells) for _ in range(repeats))
                yielded = row + repeats
                if _is_hidden(element):
                    self._draft.hidden_rows.update(range(row, row + repeats))
            row += repeats


def read(data: bytes) -> list[Sheet]:
    document = odfdo.Document(io.BytesIO(data))
    styles = _Styles(document)
    return [_SheetReader(table, styles).sheet for table in document.body.get_elements("table:table")]
