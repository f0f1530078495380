"""Writes what openpyxl cannot: extended validations, and formulas that have their results."""

import io
import posixpath
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_VALIDATIONS = "{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}".casefold()


def _parse(data: bytes) -> Any:
    from lxml import etree

    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Returns each sheet's part by the sheet's name."""
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return {}
    targets = {link.get("Id"): link.get("Target") for link in _parse(archive.read("xl/_rels/workbook.xml.rels"))}
    return {
        sheet.get("name"): posixpath.normpath(posixpath.join("/xl", targets[sheet.get(_RELATION)])).lstrip("/")
        for sheet in _parse(archive.read("xl/workbook.xml")).iter(f"{_MAIN}sheet")
    }


def _edited(saved: bytes, edits: Mapping[str, Callable[[Any], None]]) -> bytes:
    """Returns a workbook in which the XML of the named sheets has been changed in place."""
    from lxml import etree

    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved)) as source, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target:
        by_part = {part: edits[name] for name, part in _sheet_parts(source).items() if name in edits}
        for part in source.namelist():
            data = source.read(part)
            if part in by_part:
                by_part[part](sheet := _parse(data))
                data = etree.tostring(sheet, xml_declaration=True, encoding="UTF-8", standalone=True)
            target.writestr(part, data)
    return result.getvalue()


def restored(original: bytes, saved: bytes) -> bytes:
    """Returns `saved`, with the extended validations of each of the original's sheets.

    Since Excel 2010, that is where a dropdown is kept if its list is on another sheet, as the sources are.
    """

    def extend(kept: list[Any], sheet: Any) -> None:
        sheet.append(sheet.makeelement(f"{_MAIN}extLst"))
        sheet[-1].extend(kept)

    edits = {}
    with zipfile.ZipFile(io.BytesIO(original)) as old:
        for name, part in _sheet_parts(old).items():
            found = _parse(old.read(part)).findall(f"{_MAIN}extLst/{_MAIN}ext")
            if kept := [item for item in found if item.get("uri", "").casefold() == _VALIDATIONS]:
                edits[name] = partial(extend, kept)
    return _edited(saved, edits)


def with_formulas(saved: bytes, title: str, formulas: Mapping[str, str]) -> bytes:
    """Gives a sheet's cells their formulas. Their numbers stay, as the saved results."""

    def add(sheet: Any) -> None:
        for cell in [cell for cell in sheet.iter(f"{_MAIN}c") if cell.get("r") in formulas]:
            cell.insert(0, cell.makeelement(f"{_MAIN}f"))
            cell[0].text = formulas[cell.get("r")]

    return _edited(saved, {title: add})
