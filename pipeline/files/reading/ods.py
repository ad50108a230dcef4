"""The sheets of an OpenDocument spreadsheet (.ods), as text.

Read here, since python-calamine takes a cell that states no type for an empty one, without a word.
"""

from __future__ import annotations

import io
import zipfile
import zlib
from xml.etree import ElementTree

from pipeline.files import limits
from pipeline.files.reading.file import File

_TABLE, _OFFICE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office"))


def sheets(file: File) -> dict[str, list[list[str]]]:
    try:
        root = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(file.content)).read("content.xml"))
        return {table.get(f"{_TABLE}name", ""): _rows(table, file) for table in root.iter(f"{_TABLE}table")}
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        ValueError,
        RuntimeError,
        ElementTree.ParseError,
    ) as error:
        raise file.error("This is not a whole .ods spreadsheet", "Open it and save it again") from error


def _rows(table: ElementTree.Element, file: File) -> list[list[str]]:
    """Blank rows and cells are repeated to the sheet's edge, so they are added only once
    something follows.
    """
    rows: list[list[str]] = []
    merged: dict[tuple[int, int], str] = {}
    down = total = 0
    for row in table.iter(f"{_TABLE}table-row"):
        cells: list[str] = []
        across = 0
        for cell in row:
            text, times = (
                merged.get((down, across)) or _text(cell),
                int(cell.get(f"{_TABLE}number-columns-repeated", 1)),
            )
            if text:
                limits.enforce(across + times, limits.BENEFITS_FILE.columns, "columns", file.name)
                cells += [""] * (across - len(cells)) + [text] * times
                spanned = min(int(cell.get(f"{_TABLE}number-rows-spanned", 1)), 1_000)
                merged |= {(down + step, across): text for step in range(1, spanned)}
            across += times
        times = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if cells:
            total += times * len(cells)
            limits.enforce(total + down, limits.TABLE_FILE.cells, "cells", file.name)
            rows += [[]] * (down - len(rows)) + [cells] * times
        down += times
    return rows


def _text(cell: ElementTree.Element) -> str:
    shown = " ".join("".join(part.itertext()) for part in cell if part.tag.endswith("}p"))
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    if value is None or shown.startswith(("#", "Err:")) or (shown.startswith("0") and shown.isdigit()):
        return cell.get(f"{_OFFICE}date-value") or shown or cell.get(f"{_TABLE}formula", "")
    return f"{float(value) * 100:.12g}%" if kind == "percentage" else value
