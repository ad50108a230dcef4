"""Rows of a text table, whichever separator it uses."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from pipeline.files import limits
from pipeline.files.reading.file import File

SEPARATORS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[ \t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_HEAD = 200_000  # characters looked at to find the separator


def enforce_size(file: File, size: limits.Size) -> None:
    """Refuse an oversized table from its bytes, before any memory is spent on its cells."""
    rows = max(file.content.count(b"\n"), file.content.count(b"\r"))
    limits.enforce(rows - 1, size.rows, "rows", file.name)
    separators = max(file.content.count(mark.encode()) for mark in SEPARATORS)
    limits.enforce(separators + rows, size.cells, "cells", file.name)


def split_rows(file: File, text: str, size: limits.Size) -> tuple[Iterator[list[str]], str]:
    """The rows as lists of cells, and the separator."""
    if hint := _EXCEL_HINT.match(text):  # Excel hides this line, so it takes no row number
        text = text[hint.end() :]
    separator = hint[1] if hint and hint[1] in SEPARATORS else _separator(text[:_HEAD])
    return _rows(file, text, separator, size), separator


def _separator(head: str) -> str:
    """The mark that splits the most lines into the same number of cells."""

    def evenness(mark: str) -> tuple[int, bool, int]:
        lines = (line[:100_000] for line in head.splitlines())
        try:
            widths = Counter(
                len(row) for row in islice(csv.reader(lines, delimiter=mark), 200) if len(row) > 1
            )
        except csv.Error:
            return 0, False, 0
        # At a tie the comma loses: it also stands inside numbers and names.
        return max(
            ((count, mark != ",", width) for width, count in widths.items()), default=(0, mark == ",", 0)
        )

    return max(SEPARATORS, key=evenness)


def _rows(file: File, text: str, separator: str, size: limits.Size) -> Iterator[list[str]]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        for match in _LINE.finditer(text):
            line = match[0]
            if len(line) >= size.columns:
                limits.enforce(line.count(separator) + 1, size.columns, "columns", file.name)
            yield line
        ended = True

    row = 0
    try:
        for row, cells in enumerate(csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1):
            if ended:  # only an open quote makes the parser look past the last line
                raise file.error("A quotation mark is never closed", "Close it or take it out", row)
            yield cells
    except csv.Error as error:
        remedy = "Look for a quotation mark that is never closed"
        raise file.error(f"The row cannot be read ({error})", remedy, row + 1) from None
