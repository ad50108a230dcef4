"""The adapter for Excel's .xlsx and .xlsm. Such a workbook may be large, so openpyxl streams one sheet."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from pipeline.errors import InputError
from pipeline.files import limits
from pipeline.files.reading.file import File
from pipeline.files.reading.workbook.stored_sheet import (
    Cell,
    ErrorCell,
    Merge,
    StoredSheet,
    Uncalculated,
    currency_signs_in,
    formatted_number,
)

# openpyxl's codes for the type of a cell.
_NUMBER = "n"  # a cell that states no type has this one too
_ERROR = "e"
_FORMULA = "f"

# A streamed sheet lists neither its merges nor what is hidden, so those are looked up in its XML.
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})([1-9]\d*):([A-Z]{1,3})(\d+)"')
_IF_HIDDEN = rb'(?=[^<>]*hidden="(?:1|true)")'
_HIDDEN_ROW = re.compile(rb"row(?=\s)" + _IF_HIDDEN + rb'[^<>]*\sr="(\d+)"')
_HIDDEN_COLUMNS = re.compile(rb"col(?=\s)" + _IF_HIDDEN + rb'(?=[^<>]*\smin="(\d+)")[^<>]*\smax="(\d+)"')


def first_rows(file: File, count: int) -> list[StoredSheet]:
    """Return each sheet with its first `count` rows, and without its merges or hidden rows and columns."""
    sheets = []
    with _opened(file) as book:
        for worksheet in book.worksheets:
            rows = [[_cell(cell) for cell in row] for row in islice(_streamed_rows(worksheet), count)]
            sheets.append(StoredSheet(worksheet.title, rows, hidden=_is_hidden(worksheet)))
    return sheets


def describe_sheet(file: File, title: str, size: limits.Size) -> StoredSheet:
    """Return one whole sheet. It is refused as soon as it passes the limit on rows or on cells."""
    with _opened(file) as book:
        worksheet = book[title]
        rows = _rows_within_limits(worksheet, size, file.name)
        with worksheet._get_source() as source:
            xml = source.read()
        sheet = StoredSheet(
            title=title,
            rows=rows,
            hidden=_is_hidden(worksheet),
            merges=_merges(xml),
            hidden_rows=[_span(row, row) for row in _HIDDEN_ROW.findall(xml)],
            hidden_columns=[_span(first, last) for first, last in _HIDDEN_COLUMNS.findall(xml)],
        )
        del xml  # it may be tens of megabytes, and the sheet may be read once more
    if any(None in row for row in rows):
        _mark_uncalculated(file, sheet)
    return sheet


def currency_signs(file: File) -> set[str]:
    """Return the currency signs that an .xlsx workbook shows numbers with."""
    try:
        styles = zipfile.ZipFile(io.BytesIO(file.content)).read("xl/styles.xml")
    except (zipfile.BadZipFile, KeyError):
        return set()
    codes = "".join(re.findall(r'formatCode="([^"]*)"', styles.decode(errors="replace")))
    return currency_signs_in(codes)


def damaged(file: File) -> InputError:
    return file.error("This is not a whole .xlsx workbook", "Open it in Excel and save it again")


@contextmanager
def _opened(file: File, formulas: bool = False) -> Iterator[Any]:
    """Open the workbook for streaming, with either its formulas or their saved results."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            yield openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=not formulas)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise damaged(file) from error


def _is_hidden(worksheet: Any) -> bool:
    return worksheet.sheet_state != "visible"


def _streamed_rows(worksheet: Any) -> Iterator[tuple[Any, ...]]:
    worksheet.reset_dimensions()  # some programs record the wrong extent, which would hide rows
    return iter(worksheet.rows)


def _rows_within_limits(worksheet: Any, size: limits.Size, file_name: str) -> list[list[Cell]]:
    rows = []
    cell_count = 0
    for row in _streamed_rows(worksheet):
        rows.append([_cell(cell) for cell in row])
        cell_count += len(row)
        limits.enforce(len(rows) - 1, size.rows, "rows", file_name)  # the header does not count
        limits.enforce(cell_count, limits.TABLE_FILE.cells, "cells", file_name)
    return rows


def _cell(cell: Any) -> Cell:
    """Return the value of one of openpyxl's cells. A formula whose result is empty text gives ""."""
    value = cell.value
    if value is None:
        return None if cell.data_type == _NUMBER else ""
    if cell.data_type == _NUMBER:
        return formatted_number(value, cell.number_format or "")
    if cell.data_type == _ERROR:
        return ErrorCell(value)
    return value


def _merges(xml: bytes) -> list[Merge]:
    from openpyxl.utils import column_index_from_string

    merges = []
    for left, top, right, bottom in _MERGE.findall(xml):
        first_column = column_index_from_string(left.decode())
        last_column = column_index_from_string(right.decode())
        merges.append(Merge(rows=_span(top, bottom), columns=_span(first_column, last_column)))
    return merges


def _span(first: bytes | int, last: bytes | int) -> range:
    """Return the positions, counted from 0, of the rows or columns that Excel numbers `first` to `last`."""
    return range(int(first) - 1, int(last))


def _mark_uncalculated(file: File, sheet: StoredSheet) -> None:
    """Mark a sheet's blanks that are formulas. It is read again, as openpyxl gives no results with them."""
    with _opened(file, formulas=True) as book:
        for row, as_written in zip(sheet.rows, _streamed_rows(book[sheet.title]), strict=True):
            for column, cell in enumerate(as_written):
                if cell.data_type == _FORMULA and row[column] is None:
                    row[column] = Uncalculated()
