"""The adapter for Excel's old .xls, which xlrd reads at one go.

The format cannot say that a formula has no result, so no cell here is `Uncalculated`.
"""

from __future__ import annotations

import io
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from pipeline.errors import InputError
from pipeline.files import limits
from pipeline.files.reading.file import File
from pipeline.files.reading.workbook.stored_sheet import (
    Cell,
    ErrorCell,
    Merge,
    StoredSheet,
    currency_signs_in,
    formatted_number,
)

_BLANK_KINDS = bytes([xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK])


def describe_sheets(file: File) -> list[StoredSheet]:
    """Return every sheet of the workbook."""
    try:
        _refuse_endless_chain(file.content)
        book = xlrd.open_workbook(
            file_contents=file.content,
            formatting_info=True,  # for merges, number formats, and hidden rows and columns
            ragged_rows=True,  # or one stray cell would make every row as wide as its own
            on_demand=True,  # so that only one sheet at a time is held twice
            ignore_workbook_corruption=True,  # some exporters mislabel sectors, and Excel does not mind
            logfile=io.StringIO(),  # or its remarks would go to standard output
        )
        return [_describe_sheet(book, position, file.name) for position in range(book.nsheets)]
    except InputError:
        raise
    except Exception as error:  # on a damaged file, xlrd passes on whatever its unpacking raises
        message = "This is a damaged .xls, or a password-protected workbook"
        raise file.error(message, "Save it as a plain .xlsx") from error


def _refuse_endless_chain(content: bytes) -> None:
    """Raise ValueError if the sectors of a small workbook lead round in a circle.

    An .xls stores its data as a chain of sectors. xlrd notices a circle in a large workbook, but in a
    small one it would go round until memory ran out.
    """
    document = CompDoc(content, logfile=io.StringIO())
    for entry in document.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream:
            seen = set()
            sector = entry.first_SID
            while sector >= 0:  # a negative number ends the chain
                if sector in seen:
                    raise ValueError("The chain of sectors has no end")
                seen.add(sector)
                sector = document.SSAT[sector]


def _describe_sheet(book: Any, position: int, file_name: str) -> StoredSheet:
    worksheet = book.sheet_by_index(position)
    book.unload_sheet(position)
    merges = [
        Merge(rows=range(top, bottom), columns=range(left, right))
        for top, bottom, left, right in worksheet.merged_cells
    ]
    rows = _rows(book, worksheet, file_name)

    # Blank rows at the foot are stored only for their formatting, unless a merge reaches into them.
    merged_height = max((merge.rows.stop for merge in merges), default=0)
    while len(rows) > merged_height and not rows[-1]:
        rows.pop()
    return StoredSheet(
        title=worksheet.name,
        rows=rows,
        hidden=bool(worksheet.visibility),
        merges=merges,
        hidden_rows=_hidden(worksheet.rowinfo_map),
        hidden_columns=_hidden(worksheet.colinfo_map),
        currency_signs=_currency_signs(book, worksheet),
    )


def _currency_signs(book: Any, worksheet: Any) -> set[str]:
    """Return the signs in the formats of a sheet's numbers. A workbook also lists formats that none has."""
    styles = set()
    for row in range(worksheet.nrows):
        for column, kind in enumerate(worksheet.row_types(row)):
            if kind == xlrd.XL_CELL_NUMBER:
                styles.add(worksheet.cell_xf_index(row, column))
    format_codes = _format_codes(book)
    return currency_signs_in("".join(format_codes.get(style, "") for style in styles))


def _hidden(properties: dict[int, Any]) -> list[range]:
    """Return the hidden ones among rows or columns, given xlrd's properties of each."""
    return [range(position, position + 1) for position in sorted(properties) if properties[position].hidden]


def _rows(book: Any, worksheet: Any, file_name: str) -> list[list[Cell]]:
    """Return each row's cells, up to the last that holds a value."""
    format_codes = _format_codes(book)
    rows = []
    cell_count = 0
    for row in range(worksheet.nrows):
        kinds = bytes(worksheet.row_types(row)).rstrip(_BLANK_KINDS)
        cell_count += len(kinds)
        limits.enforce(cell_count, limits.TABLE_FILE.cells, "cells", file_name)
        cells: list[Cell] = worksheet.row_values(row, 0, len(kinds))  # those of text are right already
        for column, kind in enumerate(kinds):
            if kind != xlrd.XL_CELL_TEXT:
                format_code = format_codes.get(worksheet.cell_xf_index(row, column), "")
                cells[column] = _cell(kind, cells[column], format_code, book)
        rows.append(cells)
    return rows


def _format_codes(book: Any) -> dict[int, str]:
    """Return the number format of each cell style, by the style's index."""
    return {
        style.xf_index: book.format_map[style.format_key].format_str or ""
        for style in book.xf_list
        if style.format_key in book.format_map
    }


def _cell(kind: int, value: Any, format_code: str, book: Any) -> Cell:
    """Return a cell that is not text, from xlrd's type and value for it."""
    if kind == xlrd.XL_CELL_NUMBER:
        return formatted_number(value, format_code)
    if kind == xlrd.XL_CELL_DATE:
        return _date_or_time(value, format_code, from_1904=bool(book.datemode))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if kind == xlrd.XL_CELL_ERROR:
        return ErrorCell(xlrd.error_text_from_code.get(value, "#N/A"))
    return None


def _date_or_time(days: float, format_code: str, from_1904: bool) -> Cell:
    """Return what a count of days stands for, by the same rules as in an .xlsx workbook."""
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
    try:
        return from_excel(days, epoch, timedelta=is_timedelta_format(format_code))
    except (OverflowError, ValueError):
        return ErrorCell("#VALUE!")
