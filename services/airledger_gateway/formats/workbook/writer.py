"""Writes a workbook, filled or blank."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from airledger_api.inventory.v1.inventory_service_pb2 import ReadRecordsRequest, ReadRecordsResponse
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core import enums, pollutants, spreadsheets
from airledger_core.errors import LimitExceededError
from airledger_core.records import schema
from airledger_core.records.schema import Kind, Leaf
from airledger_core.rpc.chunks import File
from airledger_gateway.export_job import Export
from airledger_gateway.formats.workbook import layout, values
from airledger_gateway.formats.workbook.dropdowns import LAST_ROW, Dropdowns

_CELL_CHARACTERS = 32_767
_PIECE_CHARACTERS = 4000  # each may grow sevenfold when escaped
_KEY, _MANDATORY, _PLAIN, _RESULT = "1F3A5F", "9A5B00", "4A6D8C", "767676"
_ALWAYS_SHOWN = ("sources", "emissions")
_GUIDE = (
    "Each sheet holds one kind of record, with one record in each row. An export hides the sheets that have none: "
    "right-click a tab and choose Unhide to fill one in.",
    "Dark blue columns identify the record. Brown ones are those an agency may ask for. Grey ones are results, "
    "and edits to them are not read.",
    "Add, change or delete rows. Sort them, move columns, and remove sheets or columns that you do not need: "
    "what is removed that way stays as it is in the ledger.",
    "A blank cell means unknown, which is not zero. Write percents from 0 to 100.",
    "Carried over lists the figures that came from another year. Change the figure, or clear that cell to confirm it.",
    "Write several values in one cell as  70; 99  and named ones as  S=1.5; A=8",
    "To see what your edits would change:  airledger import FILE --dry-run",
    "To store them:  airledger import FILE",
    "Changes that others made since the export are kept. If you changed the same record, the import stops and says so.",
    "You may go on editing this file and import it again. To take an imported edit back, export again first.",
)


def _is_too_long(text: str) -> bool:
    """Allows for the escapes of characters that XML cannot hold, and for those that take two places."""
    if len(text) <= _PIECE_CHARACTERS:
        return False
    return len(text) + 6 * sum(not " " <= letter < "\ufffe" or letter == "_" for letter in text) > _CELL_CHARACTERS


class _Book:
    def __init__(self, records: Records, inventory: str) -> None:
        import openpyxl

        self._records, self._inventory = records, inventory
        self._book = openpyxl.Workbook(write_only=True)
        self._dropdowns = Dropdowns(pollutants.catalog_of(records.pollutants, records.contaminants))
        self._state: list[Sequence[spreadsheets.Value]] = [
            ("version", "", layout.VERSION),
            ("inventory", "", inventory),
        ]
        self._state += [("revision", "", str(exported.revision)) for exported in records.inventories]

    def _cell(self, sheet: Any, value: spreadsheets.Value) -> Any:
        from openpyxl.cell import WriteOnlyCell

        cell = spreadsheets.set_cell(WriteOnlyCell(sheet), value)
        if isinstance(value, date):
            cell.number_format = "yyyy-mm-dd"
        return cell

    def _shown(self, leaf: Leaf, value: Any) -> spreadsheets.Value:
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], float):
            return value[0]
        if isinstance(value, list | dict):
            value = values.joined(value)
        elif isinstance(value, bool):
            return "yes" if value else "no"
        elif leaf.descriptor.enum_type is not None:
            return enums.labels(leaf.descriptor.enum_type)[value]
        elif leaf.rule.date and "1901" < value < "2200":
            return date.fromisoformat(value)
        if isinstance(value, str) and (_is_too_long(value) or not value.strip()):
            return self._set_aside(value)
        return value  # type: ignore[no-any-return]

    def _set_aside(self, text: str) -> str:
        """Keeps what a cell cannot hold on the hidden sheet, and returns what stands for it."""
        label = f"(text {len(self._state)}, kept aside: leave this, or type over it)"
        starts = range(0, len(text), _PIECE_CHARACTERS)
        self._state += [("text", label, f"[{text[start : start + _PIECE_CHARACTERS]}]") for start in starts]
        return label

    def _headings(self, sheet: Any, kind: Kind) -> Iterator[Any]:
        from openpyxl.styles import Alignment, Font, PatternFill
        from openpyxl.utils import get_column_letter

        for number, leaf in enumerate(layout.leaves(kind), 1):
            letter, text = get_column_letter(number), layout.heading(leaf)
            column = sheet.column_dimensions[letter]
            is_wordy = leaf.parts[-1].endswith(("description", "comment", "name", "citation", "line1", "attributes"))
            column.width = 36 if is_wordy else max(15, len(text) // 2 + 7)
            if leaf.rule.date:
                column.number_format = "yyyy-mm-dd"
            elif leaf.descriptor.type == leaf.descriptor.TYPE_STRING:
                column.number_format = "@"  # or the spreadsheet turns 001 into 1
            self._dropdowns.add(sheet, letter, kind, leaf)
            color = _RESULT if layout.is_result(leaf) else _MANDATORY if leaf.rule.mandatory else _PLAIN
            cell = self._cell(sheet, text)
            cell.fill = PatternFill("solid", fgColor=_KEY if leaf.path in kind.key else color)
            cell.font, cell.alignment = (
                Font("Calibri", 11, bold=True, color="FFFFFF"),
                Alignment(wrap_text=True, vertical="center"),
            )
            yield cell

    def _is_hidden(self, kind: Kind) -> bool:
        """An inventory's empty sheets are hidden. A blank workbook shows them all."""
        return (
            bool(self._inventory)
            and kind.collection not in _ALWAYS_SHOWN
            and not getattr(self._records, kind.collection)
        )

    def _add_sheet(self, kind: Kind) -> None:
        from openpyxl.utils import get_column_letter

        sheet, leaves = self._book.create_sheet(layout.title(kind)), layout.leaves(kind)
        records = getattr(self._records, kind.collection)
        if len(records) >= LAST_ROW:
            message = f"The inventory has {len(records):,} {kind.collection}, more than a sheet has rows."
            raise LimitExceededError("TOO_MANY_ROWS", message)
        sheet.freeze_panes = f"{get_column_letter(min(len(kind.key), 4) + 1)}2"
        sheet.sheet_state = "hidden" if self._is_hidden(kind) else "visible"
        sheet.row_dimensions[1].height = 34
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(leaves))}{len(records) + 1}"
        sheet.append(list(self._headings(sheet, kind)))
        for record in records:
            row = values.row_of(record)
            self._state.append((kind.collection, kind.id_of(record), values.fingerprint(row)))
            sheet.append(
                [self._cell(sheet, self._shown(leaf, row[leaf.path])) if leaf.path in row else None for leaf in leaves]
            )

    def _add_guide(self) -> None:
        from openpyxl.styles import Alignment, Font

        sheet = self._book.create_sheet(layout.GUIDE)
        sheet.column_dimensions["A"].width, sheet.sheet_view.showGridLines = 110, False
        subject = "Blank. Start with the Site and Inventory sheets."
        if self._inventory:
            subject = "Site {}, year {}, {} inventory".format(*schema.parse_inventory(self._inventory))
        heading = self._cell(sheet, "airledger workbook")
        heading.font = Font("Calibri", 16, bold=True, color=_KEY)
        sheet.append([heading])
        for line in (subject, "", *_GUIDE):
            cell = self._cell(sheet, line)
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            sheet.append([cell])

    def to_bytes(self) -> bytes:
        self._add_guide()
        # The inventory's own sheets come before the site's settings and the ledger's pollutants.
        kinds = sorted(layout.KINDS, key=lambda kind: 0 if kind.collection in layout.SINGLE else 3 - kind.depth)
        for kind in sorted(kinds, key=self._is_hidden):
            self._add_sheet(kind)
        spreadsheets.add_sheet(self._book, layout.LISTS, *self._dropdowns.table()).sheet_state = "hidden"
        spreadsheets.add_sheet(self._book, layout.STATE, ("What", "Key", "Value"), self._state).sheet_state = "hidden"
        return spreadsheets.workbook_bytes(self._book)


def write(job: Export) -> File:
    name = job.request.inventory
    schema.parse_inventory(name)
    request = ReadRecordsRequest(parent=name, collections=[kind.collection for kind in layout.KINDS])
    records = job.peers.call(request, ReadRecordsResponse).records
    return File(job.file_name, _Book(records, name).to_bytes(), spreadsheets.XLSX_TYPE)


def template() -> File:
    return File("workbook.xlsx", _Book(Records(), "").to_bytes(), spreadsheets.XLSX_TYPE)
