"""The sheets of an Excel workbook (.xlsx), as text."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from pipeline.errors import InputError
from pipeline.files import limits
from pipeline.files.reading.file import File

UNCALCULATED = "(a formula never calculated: open the workbook and save it)"


def heads(file: File, count: int) -> dict[str, tuple[bool, list[list[str]]]]:
    """For each sheet: whether it is shown, and its first rows."""
    with _opened(file) as book:
        return {
            sheet.title: (
                sheet.sheet_state == "visible",
                [[_text(cell) or "" for cell in row] for row in islice(_rows(sheet), count)],
            )
            for sheet in book.worksheets
        }


def rows_of(file: File, title: str, size: limits.Size) -> list[list[str]]:
    with _opened(file) as book:
        rows, cells = [], 0
        for row in _rows(book[title]):
            rows.append([_text(cell) for cell in row])
            cells += len(row)
            limits.enforce(len(rows) - 1, size.rows, "rows", file.name)
            limits.enforce(cells, limits.TABLE_FILE.cells, "cells", file.name)
        merged = _merged_downwards(book[title])
    if any(None in row for row in rows):
        _mark_uncalculated(file, title, rows)
    for column, first, last in merged:  # a value merged down several rows holds for each
        for below in rows[first:last] if first <= len(rows) and column <= len(rows[first - 1]) else ():
            below += [""] * (column - len(below))
            below[column - 1] = rows[first - 1][column - 1]
    return [[cell or "" for cell in row] for row in rows]


def _merged_downwards(sheet: Any) -> list[tuple[int, int, int]]:
    """Column, first row and last row, from 1. A streamed sheet does not list them, so its XML is asked."""
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as xml:
        ranges = re.findall(rb'mergeCell ref="([A-Z]{1,2})([1-9]\d*):[A-Z]+(\d+)"', xml.read())
    return [
        (column_index_from_string(column.decode()), int(first), int(last)) for column, first, last in ranges
    ]


def _mark_uncalculated(file: File, title: str, rows: list[list[str | None]]) -> None:
    """A formula saved with no result must not pass for a blank, which means "carry the demand down"."""
    with _opened(file, formulas=True) as book:
        for row, written in zip(rows, _rows(book[title]), strict=True):
            for position, cell in enumerate(written):
                if cell.data_type == "f" and row[position] is None:
                    row[position] = UNCALCULATED


@contextmanager
def _opened(file: File, formulas: bool = False) -> Iterator[Any]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            yield openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=not formulas)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise file.error(
            "This is not a whole .xlsx workbook", "Open it in Excel and save it again"
        ) from error


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs record the wrong extent, which would hide rows
    return iter(sheet.rows)


def _text(cell: Any) -> str | None:
    value = cell.value
    if value is None:
        return None if cell.data_type == "n" else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        shown_as = cell.number_format or ""
        if shown_as.endswith("%"):
            return f"{value * 100:.12g}%"
        if value == int(value):  # the format 000 shows the id 7 as 007
            return str(int(value)).zfill(len(shown_as) if set(shown_as) == {"0"} else 0)
    return str(value)
