"""How a stored sheet becomes rows of text, whichever type of file it came from."""

from __future__ import annotations

import datetime
from collections.abc import Iterator

from pipeline.files import limits
from pipeline.files.reading.workbook.stored_sheet import (
    Cell,
    ErrorCell,
    Percentage,
    StoredSheet,
    Uncalculated,
    ZeroPadded,
)

UNCALCULATED = "(a formula never calculated: open the workbook and save it)"


def text_rows(sheet: StoredSheet, file_name: str) -> Iterator[list[str]]:
    """Yield the text of each row. Hidden rows and columns are read like any others."""
    for row in _with_merges_filled(sheet, file_name):
        yield [cell_text(cell) for cell in row]


def cell_text(cell: Cell) -> str:
    """Return a cell as someone would type it into a CSV file.

    Neither an error nor a formula with no result may pass for a blank, because a blank has a meaning:
    "carry the demand down", or "take the default speed".
    """
    match cell:
        case None:
            return ""
        case str():
            return cell
        case float():
            return str(int(cell)) if cell.is_integer() else str(cell)
        case int():  # True and False are among these
            return str(cell)
        case Percentage(fraction):
            return f"{fraction * 100:.12g}%"  # 12 digits hide the rounding error of the product
        case ZeroPadded(number, digits):
            return str(int(number)).zfill(digits) if number % 1 == 0 else str(number)
        case ErrorCell(code):
            return code
        case Uncalculated():
            return UNCALCULATED
        case datetime.timedelta(days=0):  # an .ods stores this as it does a time of day
            return str((datetime.datetime.min + cell).time())
        case _:  # a date, a time or a duration
            return str(cell)


def _with_merges_filled(sheet: StoredSheet, file_name: str) -> list[list[Cell]]:
    """Return the rows with each merged value copied down its first column. The sheet is left as it is.

    A value merged down several rows holds for each of them. One merged across several columns is a
    title or a remark, so it is not copied sideways. A merge adds no rows to the sheet.
    """
    rows = list(sheet.rows)
    cells_written = 0
    for merge in sheet.merges:
        column = merge.columns.start
        for position in range(merge.rows.start + 1, min(merge.rows.stop, len(rows))):
            if rows[position] is sheet.rows[position]:
                rows[position] = rows[position].copy()
            row = rows[position]
            missing = max(column + 1 - len(row), 0)
            cells_written += max(missing, 1)
            limits.enforce(cells_written, limits.TABLE_FILE.cells, "cells", file_name)
            row += [None] * missing
            row[column] = _cell_at(rows[merge.rows.start], column)
    return rows


def _cell_at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else None
