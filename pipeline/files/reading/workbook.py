"""Workbooks of any kind (.xlsx, .xls, .ods): their sheets, as rows of text."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

from pipeline.errors import listing
from pipeline.files import limits
from pipeline.files.reading import ods, xlsx
from pipeline.files.reading.file import File
from pipeline.files.reading.names import snake_case

ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_HEAD = 100  # rows

Rows = list[list[str]]


def is_workbook(file: File) -> bool:
    return file.content.startswith((_ZIP, _OLD_EXCEL))


def sheet_heads(file: File) -> dict[str, tuple[bool, Rows]]:
    """For each sheet, by its title: whether it is shown, and its first rows."""
    if (sheets := _whole(File(file.name, file.content))) is None:
        return xlsx.heads(file, _HEAD)
    return {title: (True, rows[:_HEAD]) for title, rows in sheets.items()}


def workbook_rows(
    file: File, wanted: str, size: limits.Size, is_header: Callable[[list[str]], bool]
) -> tuple[Rows, str]:
    """The rows and title of the file's sheet: the one called `wanted`, or the only one with such a table."""
    titles = [file.sheet]
    if not file.sheet:
        heads = sheet_heads(file)
        shown = {title: head for title, (visible, head) in heads.items() if visible}
        titles = [title for title in heads if snake_case(title) == wanted]
        titles = titles or [title for title, head in shown.items() if any(map(is_header, head))]
        titles = titles or [title for title, head in shown.items() if any(map(any, head))]
        if len(titles) != 1:
            raise file.error(
                f"Cannot tell which sheet to read ({listing(heads)})", f"Fill one and name it {wanted!r}"
            )
    if (sheets := _whole(File(file.name, file.content))) is None:
        return xlsx.rows_of(file, titles[0], size), titles[0]
    limits.enforce(len(sheets[titles[0]]) - 1, size.rows, "rows", file.name)
    return sheets[titles[0]], titles[0]


def currency_signs(file: File) -> set[str]:
    """Those that an .xlsx workbook shows numbers with."""
    with suppress(zipfile.BadZipFile, KeyError):
        styles = zipfile.ZipFile(io.BytesIO(file.content)).read("xl/styles.xml").decode(errors="replace")
        codes = "".join(re.findall(r'formatCode="([^"]*)"', styles)).replace("[$", "[")
        return set(re.findall("[$€£]", codes))
    return set()


@lru_cache(maxsize=2)
def _whole(file: File) -> dict[str, Rows] | None:
    """Every sheet, for the kinds that are read at one go. None for .xlsx, which is streamed."""
    if file.content.startswith(_OLD_EXCEL):
        return _old_excel(file)
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.content))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise file.error(
            "This is not a whole .xlsx workbook", "Open it in Excel and save it again"
        ) from error
    megabytes = math.ceil(sum(part.file_size for part in archive.infolist()) / limits.MB)
    limits.enforce(megabytes, limits.WORKBOOK_UNPACKED_MB, "MB unpacked", file.name, "Save the table as CSV")
    return ods.sheets(file) if "content.xml" in archive.namelist() else None


def _old_excel(file: File) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook

    sheets = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            rows = [
                [f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in row]
                for row in sheet.to_python(False)
            ]
            for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
                for row in rows[top + 1 : bottom + 1]:
                    row[column : column + 1] = rows[top][column : column + 1]
            sheets[title] = rows
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a damaged file can make its Rust code panic, which is no Exception
        raise file.error(
            "This is a damaged .xls, or a password-protected workbook", "Save it as a plain .xlsx"
        ) from error
    return sheets
