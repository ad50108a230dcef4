"""Workbooks of any type, as rows of text.

    file -> an adapter (xlsx.py, xls.py or ods.py) -> StoredSheet -> text.py -> rows of text

An adapter only describes what its type of file stores. How merges, errors and percentages are read is
decided once, in text.py, so a sheet gives the same text whichever way it was saved.
"""

from __future__ import annotations

import io
import math
import zipfile
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from pipeline.errors import listing
from pipeline.files import limits
from pipeline.files.reading.file import File
from pipeline.files.reading.names import snake_case
from pipeline.files.reading.workbook import ods, xlsx
from pipeline.files.reading.workbook.stored_sheet import StoredSheet
from pipeline.files.reading.workbook.text import cell_text, text_rows

__all__ = [
    "ENDINGS",
    "Rows",
    "SheetHead",
    "choose_sheet",
    "currency_signs",
    "describe_sheet",
    "is_workbook",
    "sheet_heads",
    "text_rows",
]

ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")

# A file's type is told by its first bytes, since its name may mislead.
_ZIP_SIGNATURE = b"PK\x03\x04"  # .xlsx and .ods
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_HEAD_ROWS = 100  # enough to reach a header under any titles

Rows = list[list[str]]


class SheetHead(NamedTuple):
    """Enough of a sheet to tell which table it holds."""

    shown: bool
    rows: Rows  # the first ones, with each merged value in its top left cell alone


def is_workbook(file: File) -> bool:
    return file.content.startswith((_ZIP_SIGNATURE, _XLS_SIGNATURE))


def sheet_heads(file: File) -> dict[str, SheetHead]:
    """Return the head of each sheet, by its title."""
    sheets = _unless_streamed(file.name, file.content)
    if sheets is None:
        sheets = xlsx.first_rows(file, _HEAD_ROWS)
    heads = {}
    for sheet in sheets:
        rows = [[cell_text(cell) for cell in row] for row in sheet.rows[:_HEAD_ROWS]]
        heads[sheet.title] = SheetHead(shown=not sheet.hidden, rows=rows)
    return heads


def choose_sheet(file: File, wanted: str, is_header: Callable[[list[str]], bool]) -> str:
    """Return the title of the sheet to read.

    That is the one already settled on; or else the one called `wanted`, even if it is hidden; or else
    the only shown one with a row that passes `is_header`; or else the only shown one that is not empty.
    """
    if file.sheet:
        return file.sheet
    heads = sheet_heads(file)
    shown = {title: head.rows for title, head in heads.items() if head.shown}
    titles = [title for title in heads if snake_case(title) == wanted]
    if not titles:
        titles = [title for title, rows in shown.items() if any(is_header(row) for row in rows)]
    if not titles:
        titles = [title for title, rows in shown.items() if any(any(row) for row in rows)]
    if len(titles) != 1:
        message = f"Cannot tell which sheet to read ({listing(heads)})"
        raise file.error(message, f"Fill one and name it {wanted!r}")
    return titles[0]


def currency_signs(file: File) -> set[str]:
    """Return the currency signs that a workbook shows numbers with. Any other file has none."""
    if not is_workbook(file):
        return set()
    sheets = _unless_streamed(file.name, file.content)
    if sheets is None:
        return xlsx.currency_signs(file)
    return {sign for sheet in sheets for sign in sheet.currency_signs}


def describe_sheet(file: File, title: str, size: limits.Size) -> StoredSheet:
    """Return the description of one sheet, or refuse it if it has more rows than `size` allows."""
    sheets = _unless_streamed(file.name, file.content)
    if sheets is None:
        return xlsx.describe_sheet(file, title, size)
    sheet = {each.title: each for each in sheets}[title]
    limits.enforce(len(sheet.rows) - 1, size.rows, "rows", file.name)  # the header does not count
    return sheet


@lru_cache(maxsize=2)  # one workbook is asked for several tables in turn
def _unless_streamed(name: str, content: bytes) -> list[StoredSheet] | None:
    """Return every sheet of an .xls or .ods, which are read at one go, or None for an .xlsx."""
    file = File(name, content)
    if content.startswith(_XLS_SIGNATURE):
        from pipeline.files.reading.workbook import xls  # xlrd is imported only where it is needed

        return xls.describe_sheets(file)
    if ods.CONTENT in _archive_parts(file):
        return ods.describe_sheets(file)
    return None


def _archive_parts(file: File) -> list[str]:
    """Return the names in a zipped workbook, or refuse it if it is damaged or too large when unpacked."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.content))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise xlsx.damaged(file) from error
    megabytes = math.ceil(sum(part.file_size for part in archive.infolist()) / limits.MB)
    limits.enforce(megabytes, limits.WORKBOOK_UNPACKED_MB, "MB unpacked", file.name, "Save the table as CSV")
    return archive.namelist()
