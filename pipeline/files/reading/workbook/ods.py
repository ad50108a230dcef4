"""The adapter for OpenDocument spreadsheets (.ods), whose XML is read at one go.

The format writes a run of like rows or cells once, with a count, and blank runs reach to the sheet's
edge. So a blank run is spelt out only when something follows it, and the limits are checked before
any run is.
"""

from __future__ import annotations

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pipeline.files import limits
from pipeline.files.reading.file import File
from pipeline.files.reading.workbook.stored_sheet import (
    Cell,
    ErrorCell,
    Merge,
    Percentage,
    StoredSheet,
    Uncalculated,
    ZeroPadded,
    currency_signs_in,
)

CONTENT = "content.xml"  # the part of the archive that holds the sheets

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"

_ROWS_REPEATED = _TABLE + "number-rows-repeated"
_COLUMNS_REPEATED = _TABLE + "number-columns-repeated"
_ROWS_SPANNED = _TABLE + "number-rows-spanned"
_COLUMNS_SPANNED = _TABLE + "number-columns-spanned"
_FORMULA = _TABLE + "formula"
_VALUE = _OFFICE + "value"
_VALUE_TYPE = _OFFICE + "value-type"
_PARAGRAPH = _TEXT + "p"
_WHITE_SPACE = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}

_ERROR = re.compile(r"#[A-Z]|Err:\d")  # #N/A or Err:502, but not the ### of a narrow column
_PERCENT = re.compile(r"(\d+(?:[.,]\d+)?)\s?%")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_DAY_ZERO = datetime.datetime(1899, 12, 30)  # from which a spreadsheet counts its dates
_LONGEST_DURATION = datetime.timedelta(days=10_000)  # a longer one is a date after 1927, shown as a time
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    KeyError,
    OverflowError,
    RuntimeError,
    ValueError,
)


def describe_sheets(file: File) -> list[StoredSheet]:
    """Return every sheet of the spreadsheet."""
    try:
        root = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(file.content)).read(CONTENT))
        hiding_styles = _hiding_styles(root)
        return [_describe_sheet(table, hiding_styles, file.name) for table in root.iter(_TABLE + "table")]
    except _DAMAGE as error:
        raise file.error("This is not a whole .ods spreadsheet", "Open it and save it again") from error


def _hiding_styles(root: Element) -> set[str]:
    """Return the names of the styles that hide a sheet."""
    hiding = f"{_STYLE}table-properties[@{_TABLE}display='false']"
    styles = root.iter(_STYLE + "style")
    return {style.get(_STYLE + "name", "") for style in styles if style.find(hiding) is not None}


def _describe_sheet(table: Element, hiding_styles: set[str], file_name: str) -> StoredSheet:
    row_runs = list(_runs(table.iter(_TABLE + "table-row"), _ROWS_REPEATED))
    column_runs = _runs(table.iter(_TABLE + "table-column"), _COLUMNS_REPEATED)
    rows, merges = _rows_and_merges(row_runs, file_name)
    return StoredSheet(
        title=table.get(_TABLE + "name", ""),
        rows=rows,
        hidden=table.get(_TABLE + "style-name") in hiding_styles,
        merges=merges,
        hidden_rows=_hidden(row_runs),
        hidden_columns=_hidden(column_runs),
        currency_signs=_currency_signs(table),
    )


def _currency_signs(table: Element) -> set[str]:
    """Return the signs with which a sheet's numbers are shown."""
    numbers = (cell for cell in table.iter(_TABLE + "table-cell") if _VALUE in cell.attrib)
    return currency_signs_in("".join(_text(line) for cell in numbers for line in cell.findall(_PARAGRAPH)))


def _runs(elements: Iterable[Element], count_attribute: str) -> Iterator[tuple[Element, range]]:
    """Yield each row, column or cell with the positions that it stands for."""
    start = 0
    for element in elements:
        stop = start + int(element.get(count_attribute, 1))
        yield element, range(start, stop)
        start = stop


def _hidden(runs: Iterable[tuple[Element, range]]) -> list[range]:
    return [run for element, run in runs if element.get(_TABLE + "visibility", "visible") != "visible"]


def _rows_and_merges(
    row_runs: Iterable[tuple[Element, range]], file_name: str
) -> tuple[list[list[Cell]], list[Merge]]:
    """Return the rows down to the last that holds a value or is merged with one, and the merges."""
    rows: list[list[Cell]] = []
    merges: list[Merge] = []
    cell_count = 0
    height = 0
    for element, run in row_runs:
        cells, row_merges = _row(element, run.start, file_name)
        merges += row_merges
        if cells:
            cell_count += len(run) * len(cells)
            limits.enforce(cell_count + run.start, limits.TABLE_FILE.cells, "cells", file_name)
            rows += [[]] * (run.start - len(rows))
            rows += [cells] * len(run)
            for merge in row_merges:
                height = max(height, merge.rows.stop)
    limits.enforce(height, limits.TABLE_FILE.cells, "cells", file_name)
    rows += [[]] * (height - len(rows))
    return rows, merges


def _row(row: Element, position: int, file_name: str) -> tuple[list[Cell], list[Merge]]:
    """Return a row's cells up to the last that holds a value, and the merges that start in it."""
    cells: list[Cell] = []
    merges = []
    for element, run in _runs(row, _COLUMNS_REPEATED):
        cell = _cell(element)
        if cell is not None:
            limits.enforce(run.stop, limits.BENEFITS_FILE.columns, "columns", file_name)
            cells += [None] * (run.start - len(cells))
            cells += [cell] * len(run)
        height = int(element.get(_ROWS_SPANNED, 1))
        width = int(element.get(_COLUMNS_SPANNED, 1))
        if height > 1 or width > 1:
            limits.enforce(run.start + 1, limits.BENEFITS_FILE.columns, "columns", file_name)
            merges.append(Merge(range(position, position + height), range(run.start, run.start + width)))
    return cells, merges


def _cell(element: Element) -> Cell:
    """Return a cell's value. One that states no type is taken as the text that it shows."""
    paragraphs = [_text(paragraph) for paragraph in element.findall(_PARAGRAPH)]
    shown = "\n".join(paragraphs)
    value_type = element.get(_VALUE_TYPE)
    if _ERROR.match(shown) and (_FORMULA in element.attrib or _VALUE in element.attrib):
        return ErrorCell(shown)
    if value := element.get(_VALUE):
        return _number(float(value), value_type, shown)
    if value := element.get(_OFFICE + "date-value"):
        return _date(value)
    if value := element.get(_OFFICE + "time-value"):
        return _time(value) or shown
    if value := element.get(_OFFICE + "boolean-value"):
        return value == "true"
    if _FORMULA in element.attrib and value_type is None and not paragraphs:
        return Uncalculated()
    return shown or element.get(_OFFICE + "string-value") or None


def _text(element: Element) -> str:
    """Return the text of a paragraph, or of a part of one. Some white space is stored as elements."""
    text = _WHITE_SPACE.get(element.tag) or element.text or ""
    for part in element:
        text += _text(part) + (part.tail or "")
    return text


def _number(number: float, value_type: str | None, shown: str) -> Cell:
    if value_type == "percentage" or _is_shown_in_hundredths(number, shown):
        return Percentage(number)
    if value_type == "boolean" or shown in ("TRUE", "FALSE"):
        return bool(number)
    if shown.startswith("0") and shown.isdigit() and shown != "0":
        return ZeroPadded(number, digits=len(shown))
    return number


def _is_shown_in_hundredths(number: float, shown: str) -> bool:
    """Say whether 0.07 is shown as 7%. Under a format of several parts, its type is only "float"."""
    percent = _PERCENT.search(shown)
    if not percent:
        return False
    figure = float(percent[1].replace(",", "."))
    return abs(figure - 100 * abs(number)) <= abs(figure - abs(number))


def _date(text: str) -> Cell:
    """Return an ISO 8601 date as a date and time, which is all that Excel has. Others stay text."""
    try:
        return datetime.datetime.fromisoformat(text)
    except ValueError:
        return text


def _time(text: str) -> Cell:
    """Return the likes of PT07H30M00S as a time of day, or from 24 hours on as a duration. Else None."""
    match = _DURATION.fullmatch(text)
    if not match:
        return None
    duration = datetime.timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=float(match[3]))
    if duration > _LONGEST_DURATION:
        return _DAY_ZERO + duration
    if duration.days:
        return duration
    return (datetime.datetime.min + duration).time()
