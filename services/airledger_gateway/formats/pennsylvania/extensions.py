"""Puts back the validations that openpyxl drops.

Since Excel 2010, a dropdown whose list is on another sheet is kept in the worksheet's extension list. The source
dropdowns of DEP's workbook are of that kind.
"""

import io
import posixpath
import zipfile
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


def restored(original: bytes, saved: bytes) -> bytes:
    """Returns `saved`, with the extended validations of each of the original's sheets."""
    from lxml import etree

    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(original)) as old,
        zipfile.ZipFile(io.BytesIO(saved)) as new,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        before = _sheet_parts(old)
        origins = {part: before[name] for name, part in _sheet_parts(new).items() if name in before}
        for part in new.namelist():
            data = new.read(part)
            found = _parse(old.read(origins[part])).findall(f"{_MAIN}extLst/{_MAIN}ext") if part in origins else []
            if kept := [item for item in found if item.get("uri", "").casefold() == _VALIDATIONS]:
                sheet = _parse(data)
                etree.SubElement(sheet, f"{_MAIN}extLst").extend(kept)
                data = etree.tostring(sheet, xml_declaration=True, encoding="UTF-8", standalone=True)
            target.writestr(part, data)
    return result.getvalue()
