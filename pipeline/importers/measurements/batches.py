"""A file of readings as batches of its useful columns, so that no file is ever held whole."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pyarrow as arrow
import pyarrow.compute as pc
import pyarrow.csv

from pipeline.errors import Finding, InputError
from pipeline.files.reading import snake_case
from pipeline.importers.measurements.sources import ReadingsFile, Unpacked
from pipeline.importers.source_tables import CUT_OFF

MEASURES = ("seconds", "minutes", "mph")  # of those a file has, the first is used
_BLOCK = 8_000_000  # bytes
_BATCH = 200_000  # rows of Parquet
_TITLE_ROWS = 20
_STARTS_WITH_DATE = re.compile(r"\d{1,4}[-/]\d\d?[-/]\d{1,4}[ T]\d\d?:\d\d[^,]*,")


class NotReadingsError(InputError):
    """The file is whole, but holds something else."""


@dataclass(frozen=True)
class ReadingColumns:
    """Where a format keeps its stamp, its segment, one of MEASURES, and any other numbers."""

    what: str
    headers: Mapping[str, tuple[str, ...]]  # each column's names
    positions: Mapping[str, int] = field(default_factory=dict)  # in a file that has no header

    def find(self, header: list[str]) -> dict[str, int] | None:
        """Each column's position under a header, or None if it is no header of readings."""
        names = [snake_case(name).replace("_", "") for name in header]
        found = {
            column: names.index(name)
            for column, spellings in self.headers.items()
            for spelling in reversed(spellings)
            if (name := spelling.replace("_", "")) in names
        }
        measures = [name for name in MEASURES if name in found]
        if not measures or not {"stamp", "segment"} <= found.keys():
            return None
        return {column: position for column, position in found.items() if column not in measures[1:]}


@dataclass(frozen=True, eq=False)
class Batch:
    source: ReadingsFile
    columns: dict[str, arrow.Array]
    headers: dict[str, str]  # as the file has them
    rows: np.ndarray  # the row numbers, counting no blank lines
    bytes_read: int
    decimal_comma: bool = False
    unended: bool = False  # the last row has no line end

    def only(self, where: np.ndarray) -> Batch:
        columns = {name: values.filter(where) for name, values in self.columns.items()}
        return Batch(
            self.source, columns, self.headers, self.rows[where], self.bytes_read, self.decimal_comma
        )

    def error(self, column: str, position: int, message: str, remedy: str) -> InputError:
        value, row = str(self.columns[column][position].as_py() or ""), int(self.rows[position])
        return InputError(Finding(message, remedy, self.source.name, row, self.headers[column], value))


def read_batches(source: ReadingsFile, layout: ReadingColumns) -> Iterator[Batch]:
    with source.open() as stream:
        head = stream.read(4096)
        if not head.strip():
            raise source.error("The file is empty", f"Give {layout.what}")
        if head.startswith(b"PAR1"):
            yield from _parquet(source, stream, layout)
        elif source.name.lower().endswith(".parquet"):
            raise source.error("This is not a Parquet file", CUT_OFF)
        else:
            yield from _text(source, stream, _blocks(source, stream, head), layout)


def _not_readings(source: ReadingsFile, layout: ReadingColumns) -> NotReadingsError:
    remedy = f"Give {layout.what}, as CSV or Parquet"
    return NotReadingsError(Finding("This is not a file of readings", remedy, source.name))


def _parquet(source: ReadingsFile, stream: Unpacked, layout: ReadingColumns) -> Iterator[Batch]:
    import pyarrow.parquet as parquet

    try:
        file = parquet.ParquetFile(stream.stored, pre_buffer=False)
        names, done = file.schema_arrow.names, 0
        if not (found := layout.find(names)):
            raise _not_readings(source, layout)
        headers = {column: names[position] for column, position in found.items()}
        for table in file.iter_batches(_BATCH, columns=list(headers.values()), use_threads=False):
            table.validate(full=True)
            rows, done = np.arange(len(table)) + done + 1, done + len(table)
            columns = {column: table[header] for column, header in headers.items()}
            yield Batch(
                source, columns, headers, rows, source.size * done // max(file.metadata.num_rows, done, 1)
            )
    except (arrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise source.error("This is not a whole Parquet file", CUT_OFF) from error


def _blocks(source: ReadingsFile, stream: Unpacked, head: bytes) -> Iterator[str]:
    """The text, in blocks of whole lines. Only ids and numbers are used, so a stray byte does no harm."""
    encoding = "utf-16" if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    rest = decoder.decode(head)
    while block := stream.read(_BLOCK):
        text = rest + decoder.decode(block)
        end = max(text.rfind("\n"), text.rfind("\r")) + 1
        if not end and len(text) > _BLOCK // 2:
            raise source.error("This is not a text file of rows", "Check that it is the right file")
        if end:
            yield text[:end]
        rest = text[end:]
    yield rest


def _text(
    source: ReadingsFile, stream: Unpacked, blocks: Iterator[str], layout: ReadingColumns
) -> Iterator[Batch]:
    block = next(blocks)
    header, separator, done, end = _header(block, layout)
    if not (found := layout.find(header) if header else dict(layout.positions) if separator else None):
        raise _not_readings(source, layout)
    headers = {column: header[at] if header else str(at + 1) for column, at in found.items()}
    tail = ""
    for text in chain([block[end:]], blocks):
        if not text.strip("\r\n\x1a "):
            continue
        tail = (tail + text[-1_000:])[-1_000:]
        if header:
            columns = _under_header(source, text, separator, len(header), found, done)
        else:
            columns = _by_position(source, text, found, done)
        count = len(columns["stamp"])
        rows, done = np.arange(count) + done + 1, done + count
        yield Batch(
            source, columns, headers, rows, stream.stored.tell(), separator != ",", text[-1] not in "\r\n"
        )
    if _ends_mid_number(tail, separator):
        raise source.error(
            "The last row stops in the middle of a number", f"{CUT_OFF}; if not, end the line", done
        )


def _ends_mid_number(tail: str, separator: str) -> bool:
    """With no line end, and a last number of fewer whole digits than any of the few above it."""
    *above, last = [line.rpartition(separator)[2] for line in re.split(r"\r\n?|\n", tail)[1:]] or [""]
    digits = [len(number[1]) for cell in above if (number := re.fullmatch(r"(\d+)(?:[.,]\d*)?", cell))]
    return last.isdigit() and len(last) < min(digits, default=0)


def _header(text: str, layout: ReadingColumns) -> tuple[list[str], str, int, int]:
    """The header's cells, the separator, the header's row and where it ends. No cells if there is none."""
    for row, line in enumerate(re.finditer(r"[^\r\n]+", text[:100_000]), 1):
        for separator in ",;\t|":
            if layout.find(cells := next(csv.reader([line[0]], delimiter=separator))):
                return cells, separator, row, line.end()
        if row == _TITLE_ROWS:
            break
    return [], "," if _STARTS_WITH_DATE.match(text.lstrip()) else "", 0, 0


def _under_header(
    source: ReadingsFile, text: str, separator: str, width: int, found: dict[str, int], done: int
) -> dict[str, arrow.Array]:
    names, wanted = list(map(str, range(width))), list(map(str, found.values()))
    try:
        table = pyarrow.csv.read_csv(
            arrow.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(use_threads=False, block_size=4 * _BLOCK, column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, invalid_row_handler=_skip_if_blank),
            pyarrow.csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, "string")),
        )
    except arrow.ArrowInvalid as error:
        row = re.search(r"Row #(\d+)", str(error))
        message = f"The row does not have the header's {width} cells"
        raise source.error(message, CUT_OFF, done + int(row[1]) if row else None) from error
    return {column: table[str(position)].combine_chunks() for column, position in found.items()}


def _skip_if_blank(row: pyarrow.csv.InvalidRow) -> str:
    return "error" if row.text.strip(" \t,;\x1a") else "skip"


def _by_position(source: ReadingsFile, text: str, found: dict[str, int], done: int) -> dict[str, arrow.Array]:
    """Rows may differ in length here: after the leading columns come those of each lane."""
    width = max(found.values()) + 1
    cells = pc.split_pattern(arrow.array(list(filter(None, text.splitlines()))), ",", max_splits=width)
    if len(short := np.flatnonzero(pc.list_value_length(cells).to_numpy() < width)):
        raise source.error(f"The row has fewer than {width} cells", CUT_OFF, done + int(short[0]) + 1)
    return {column: pc.list_element(cells, position) for column, position in found.items()}
