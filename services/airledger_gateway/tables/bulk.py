"""Reads large CSV and Parquet files a block at a time, so that memory stays flat.

pyarrow parses each block. A block that holds anything unusual goes to the tolerant reader instead, as does
the whole of a file that is small or is not plain UTF-8, so results and findings are that reader's own.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import IO, Any, Generic, TypeVar

from airledger_api.gateway.v1.gateway_service_pb2 import ReadOptions
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core import spreadsheets
from airledger_core.errors import InvalidInputError, LimitExceededError
from airledger_core.findings import error, is_error
from airledger_core.parallel import in_parallel
from airledger_core.rpc.chunks import File
from airledger_gateway.tables import dates, numbers, text
from airledger_gateway.tables.blocks import ArrowBlock, Block, TolerantBlock, UnusualError, Vocabulary
from airledger_gateway.tables.cells import Sheet
from airledger_gateway.tables.layout import Layout
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

T = TypeVar("T")

SMALL_BYTES = 128 << 10
BLOCK_BYTES = 4 << 20
MAX_WHOLE_BYTES = 200 << 20
MAX_ERRORS = 1000
_HEAD_BYTES = 16 << 10
_PARQUET_ROWS = 200_000
_THREADS = 2


def whole(name: str, chunks: Iterable[bytes], advice: str = "Divide it.") -> File:
    """Gathers a file that cannot be read in blocks."""
    data = bytearray()
    for chunk in chunks:
        data += chunk
        if len(data) > MAX_WHOLE_BYTES:
            message = f"{name} has to be read whole, and is over the limit of {MAX_WHOLE_BYTES >> 20} MB. {advice}"
            raise LimitExceededError("FILE_TOO_LARGE", message)
    return File(name, bytes(data))


def _blocks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cuts text at line ends that are outside quote marks."""
    held, size = list[Any](), 0
    for chunk in chunks:
        size += len(chunk)
        end = chunk.rfind(b"\n") + 1 if size >= BLOCK_BYTES else 0
        if end or size > MAX_WHOLE_BYTES:
            block = b"".join([*held, memoryview(chunk)[:end]])
            # After a stray quote mark no line end qualifies. The tolerant reader then says where it is.
            if b'"' not in block or block.count(b'"') % 2 == 0 or size > 4 * BLOCK_BYTES:
                yield block
                held, size, chunk = [], len(chunk) - end, chunk[end:]
        held.append(chunk)
    yield b"".join(held)


@dataclass(frozen=True)
class Kind(Generic[T]):
    """A kind of table, and what to make of each block. `read` must refuse a row that is blank."""

    layout: Layout
    read: Callable[[Block], T]
    date_order: str = ""
    """The order of the column `date`, where the kind of table settles it."""


class BulkReader(Generic[T]):
    """Reads one file. `choose` is given its start, and says what kind of table it is."""

    def __init__(self, name: str, choose: Callable[[Upload], Kind[T]], options: ReadOptions, findings: list[Finding]):
        self._name, self._choose, self._findings = name, choose, findings
        self._options = ReadOptions.FromString(options.SerializeToString())
        self._errors, self._said = 0, set[bytes]()

    def _kind(self, upload: Upload) -> Kind[T]:
        kind = self._choose(upload)
        self._options.date_order = self._options.date_order or kind.date_order
        return kind

    def _keep(self, found: Iterable[Finding], heading_rows: int, rows_before: int) -> None:
        for finding in found:
            if finding.location.row > heading_rows:
                finding.location.row += rows_before
            if self._errors < MAX_ERRORS and (key := finding.SerializeToString()) not in self._said:
                self._said.add(key)
                self._findings.append(finding)
                self._errors += is_error(finding)
                if self._errors == MAX_ERRORS:
                    message = f"Only the first {MAX_ERRORS:,} problems are listed."
                    self._findings.append(error("TOO_MANY_ERRORS", message, location=Location(file=self._name)))

    def _tolerantly(
        self, kind: Kind[T], table_of: Callable[[list[Finding]], Table], heading_rows: int = 0, rows_before: int = 0
    ) -> tuple[list[T], int]:
        """Returns what was read, if anything could be, and the number of rows under the heading."""
        found: list[Finding] = []
        try:
            table = table_of(found)
            is_readable = len(table) and all(column.name in table for column in kind.layout.columns if column.required)
            read = [kind.read(TolerantBlock(table))] if is_readable else []
        except InvalidInputError as failure:
            self._keep([*found, *failure.findings], heading_rows, rows_before)
            self._errors = MAX_ERRORS
            return [], 0
        self._keep(sorted(found, key=lambda finding: finding.location.row), heading_rows, rows_before)
        return [] if any(map(is_error, found)) else read, len(table.sheet.rows) - heading_rows

    def _whole(self, chunks: Iterable[bytes]) -> list[T]:
        advice = "Save it as UTF-8 CSV with commas and decimal points, or as Parquet."
        upload = Upload(whole(self._name, chunks, advice), self._options, self._findings)
        kind = self._kind(upload)

        return self._tolerantly(kind, partial(_table_in, upload, kind.layout, False))[0]

    def _opening(self, first: bytes) -> tuple[Kind[T], Table, bytes] | None:
        """Returns the kind, the first rows, and the lines down to the heading; or None for an unusual file."""
        head, found = first[: first.rfind(b"\n", 0, _HEAD_BYTES) + 1], list[Finding]()
        if len(first) < SMALL_BYTES or b"\0" in head or self._options.encoding or head.startswith(b"PK"):
            return None
        try:
            upload = Upload(File(self._name, head), self._options, found)
            kind = self._kind(upload)
            table = upload.table(kind.layout)
        except InvalidInputError:
            return None
        count = 1 + [[cell.strip() for cell in row] for row in table.sheet.rows].index(table.headings)
        lines = head.splitlines(keepends=True)[:count]
        noted = [finding for finding in found if finding.location.row <= count]
        unread = len(table.headings) - len(table.positions) if kind.layout.note_unknown_columns else 0
        cells = [cell for name in _numeric(table) for cell in table.cells(name)]
        mark = self._options.decimal_mark or numbers.decimal_mark(cells, table.sheet.delimiter)
        if (
            [finding.code for finding in noted] != ["IGNORED_COLUMN"] * unread
            or any(line.count(b'"') % 2 for line in lines)
            or table.sheet.delimiter not in ",;\t|"
            or mark in ("", table.sheet.delimiter)
        ):
            return None
        self._keep(noted, count, 0)
        self._options.decimal_mark = mark
        return kind, table, b"".join(lines)

    def _settle_dates(self, head: Table, prefix: bytes, blocks: Iterator[bytes]) -> list[bytes]:
        """Reads ahead until a date such as 1/13/2025 shows the order of day and month. Returns the blocks it took."""
        taken = list[bytes]()
        if self._options.date_order or not any(map(dates.needs_order, head.cells("date"))):
            return taken
        parse, size = _csv_parser(head), 0
        while not self._options.date_order and size < MAX_WHOLE_BYTES and (block := next(blocks, None)) is not None:
            taken.append(block)
            size += len(block)
            with suppress(InvalidInputError):  # it is reported, with its row, when the block is read
                try:
                    cells = parse(block)[0]["date"].dictionary.to_pylist()
                except UnusualError:
                    cells = Upload(File(self._name, prefix + block), self._options, []).table(head.layout).cells("date")
                self._options.date_order = dates.order_of(set(cells))
        return taken

    def text(self, chunks: Iterable[bytes]) -> Iterator[T]:
        """Reads a CSV file or a workbook."""
        blocks = _blocks(chunks)
        first = next(blocks)
        opening = self._opening(first)
        if opening is None:
            yield from self._whole(chain([first], blocks))
            return
        kind, head, prefix = opening
        blocks = chain([first[len(prefix) :]], blocks)
        blocks = chain(self._settle_dates(head, prefix, blocks), blocks)
        parse, vocabulary, done = _csv_parser(head), Vocabulary(self._options), 0

        def quickly(block: bytes) -> tuple[bytes, list[T], int]:
            try:
                arrays, rows = parse(block)
                return b"", [kind.read(ArrowBlock(arrays, vocabulary))], rows
            except UnusualError:
                return block, [], 0

        for unusual, read, rows in in_parallel(quickly, blocks, _THREADS):
            if unusual:
                upload = Upload(File(self._name, prefix + unusual), self._options, [])
                table_of = partial(_table_in, upload, kind.layout, done > 0)
                read, rows = self._tolerantly(kind, table_of, len(prefix.splitlines()), done)
            yield from read
            done += rows
            if self._errors >= MAX_ERRORS:
                return

    def parquet(self, stream: IO[bytes], count: Callable[[int], None]) -> Iterator[T]:
        """Reads a Parquet file, and tells `count` each block's size. Rows are numbered as if under a heading row."""
        import pyarrow
        from pyarrow import parquet

        self._options.decimal_mark, done = ".", 0
        try:
            schema = parquet.read_schema(stream)
            headings = schema.names
            texts = [field.name for field in schema if field.type in (pyarrow.string(), pyarrow.large_string())]
            file = parquet.ParquetFile(stream, read_dictionary=texts)
            kind = self._kind(Upload(File(self._name, spreadsheets.write_csv([headings])), ReadOptions(), []))
            vocabulary = Vocabulary(self._options)

            def quickly(batch: Any) -> tuple[Any, list[Finding], list[T]]:
                head = self._table_of(kind, batch.slice(0, 100), found := list[Finding]())
                noted = [finding for finding in found if finding.location.row == 1]
                with suppress(UnusualError):
                    if not any(map(is_error, noted)):
                        return batch, noted, [kind.read(ArrowBlock(_typed(batch, head), vocabulary))]
                return batch, noted, []

            for batch, noted, read in in_parallel(quickly, file.iter_batches(_PARQUET_ROWS), _THREADS):
                count(max(batch.nbytes, 4 * batch.num_rows * batch.num_columns))
                self._keep(noted, 1, 0)
                yield from read or self._tolerantly(kind, partial(self._table_of, kind, batch), 1, done)[0]
                done += batch.num_rows
                if self._errors:
                    return
        except (pyarrow.ArrowException, OSError, UnicodeError):
            message = "The file is damaged, or has a column that is not plain numbers, dates or text."
            raise text.unreadable(File(self._name, b""), message, "Write it again.") from None

    def _table_of(self, kind: Kind[T], batch: Any, found: list[Finding]) -> Table:
        cells = [_as_text(column).to_pylist() for column in batch.columns]
        rows = [batch.schema.names, *([cell or "" for cell in row] for row in zip(*cells, strict=True))]
        return Table(self._name, Sheet("", rows, ","), 0, kind.layout, self._options, found)


def _table_in(upload: Upload, layout: Layout, follows_rows: bool, found: list[Finding]) -> Table:
    """Refuses a file that stops in the middle of a row, where 14.6 may have become 1."""
    upload.findings = found
    table = upload.table(layout)
    if not upload.is_workbook and len(table) + follows_rows > 1 and not upload.text.endswith(("\n", "\r")):
        width, cells = len(table.headings), len(table.rows[-1])
        if cells < width and all(len(row) >= width for row in table.rows[:-1]):
            at = table.locate(len(table) - 1)
            at.column = table.headings[cells - 1]
            message = f"The file ends after {cells} of this row's {width} cells."
            found.append(error("TRUNCATED_RECORD", message, "Download it again, or complete the row.", location=at))
    return table


def _numeric(table: Table) -> set[str]:
    return {column.name for column in table.layout.columns if column.numeric}


def _csv_parser(head: Table) -> Callable[[bytes], tuple[dict[str, Any], int]]:
    import pyarrow
    from pyarrow import csv

    coded, numeric = pyarrow.dictionary(pyarrow.int32(), pyarrow.string()), _numeric(head)
    names = {position: name for name, position in head.positions.items()}
    columns = [names.get(position, f"#{position}") for position in range(len(head.headings))]
    splitting = csv.ParseOptions(delimiter=head.sheet.delimiter, ignore_empty_lines=False, newlines_in_values=True)
    general = {name: pyarrow.float64() if name in numeric else coded for name in head.positions}
    small = {column.name: pyarrow.uint8() for column in head.layout.columns if column.small and column.name in head}

    def parsed(block: bytes, types: dict[str, Any]) -> Any:
        reading = csv.ReadOptions(use_threads=False, column_names=columns, block_size=len(block) + 1)
        converting = csv.ConvertOptions(
            check_utf8=False,
            decimal_point=head.decimal_mark,
            column_types=types,
            include_columns=list(head.positions),
            null_values=sorted(numbers.BLANKS | {"NA", "N/A", "NULL"}),
        )
        return csv.read_csv(pyarrow.py_buffer(block), reading, splitting, converting).combine_chunks()

    def parse(block: bytes) -> tuple[dict[str, Any], int]:
        try:
            if not block.isascii():
                block.decode()
            if b"\0" in block or not block:
                raise UnusualError
            # pyarrow would take 0x10 for 16. One letter is much faster to look for than two.
            may_be_hex = any(letter in block and b"0" + letter in block for letter in (b"x", b"X"))
            try:
                table = parsed(block, general if may_be_hex else general | small)
            except pyarrow.ArrowInvalid:
                table = parsed(block, general)
                small.clear()  # this file spells them in another way
        except (UnicodeError, pyarrow.ArrowInvalid):
            raise UnusualError from None
        return {name: table[name].chunk(0) for name in head.positions}, table.num_rows

    return parse


def _as_text(array: Any) -> Any:
    from pyarrow import compute, types

    if types.is_floating(array.type):
        array = compute.if_else(compute.is_nan(array), None, array)
    return array.cast("string")


def _typed(batch: Any, head: Table) -> dict[str, Any]:
    """Gives Parquet columns the types that `ArrowBlock` takes."""
    import pyarrow
    from pyarrow import compute, types

    arrays, numeric = {}, _numeric(head)
    for name, position in head.positions.items():
        array = batch.column(position)
        if name not in numeric:
            coded = array if types.is_dictionary(array.type) else array.dictionary_encode()
            cells, codes = _as_text(coded.dictionary).fill_null(""), coded.indices.cast("int32")
            if codes.null_count:
                cells, codes = pyarrow.concat_arrays([cells, pyarrow.array([""])]), codes.fill_null(len(cells))
            arrays[name] = pyarrow.DictionaryArray.from_arrays(codes, cells)
        elif types.is_float64(array.type):
            is_nan = compute.is_nan(array)
            arrays[name] = compute.if_else(is_nan, None, array) if is_nan.true_count else array
        else:
            try:  # by way of text, a single-precision 0.1 stays 0.1
                arrays[name] = (array if types.is_integer(array.type) else _as_text(array)).cast("float64")
            except pyarrow.ArrowInvalid:
                raise UnusualError from None
    return arrays
