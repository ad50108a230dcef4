"""Rows of a table that hold no data: footnotes and totals."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pipeline.files.reading.cells import Cells

_LONGEST_FOOTNOTE = 20  # rows
_THREE_LETTERS = r"[^\W\d]{3}"
_NOTE_START = r"(?i)[*#]|(?:sources?|notes?|prepared|printed|exported)\b"
_TOTAL = r"(?i)(?:(?:grand |sub-? ?)?totals?|sum):?"
_ABOUT_TOTALS = r"(?i)\b(?:(?:sub)?totals?|sum|average)\b"


def count_footnotes(cells: Cells, body: np.ndarray) -> int:
    """Return how many of the last rows of `body`, which holds positions in `cells`, are footnotes.

    A footnote's rows have words in their first cell and nothing else. Its first row starts like a note,
    or is a phrase set off by a blank row. The first row of the body is never one.
    """
    count = 0
    for from_end in range(1, len(body)):
        position = body[-from_end]
        first, *rest = cells.row(position)
        if any(rest) or not re.search(_THREE_LETTERS, first) or from_end > count + _LONGEST_FOOTNOTE:
            break
        under_blank_row = position > body[-from_end - 1] + 1
        if re.match(_NOTE_START, first) or (under_blank_row and " " in first):
            count = from_end
    return count


def totals_rows(cells: Cells, table: pd.DataFrame, keys: list[str]) -> pd.Index:
    """Return the row numbers of the table's totals. A remark or a name with "total" in it makes none.

    `cells` is the text that the table was cut from, and `keys` are the columns that say what a row is.
    """
    is_suspect = cells.rows_matching(_ABOUT_TOTALS)[table.index - 1]
    if not is_suspect.any():
        return table.index[:0]
    suspects = table[is_suspect]
    says_total = suspects.apply(lambda column: column.str.fullmatch(_TOTAL)).astype(bool)
    keys_given = (suspects[keys] != "").sum(axis=1)

    # The word stands alone in a key, or anywhere in a row that has no key.
    is_total = says_total[keys].any(axis=1)
    is_total |= (keys_given == 0) & says_total.any(axis=1)

    # Or it starts the row's only key, like "Subtotal north".
    for key in keys:
        is_total |= (keys_given == 1) & suspects[key].str.match(_TOTAL + " ")

    last_row = table.index[-1]
    if last_row in suspects.index:
        is_total[last_row] |= _leads_with_total(suspects.loc[last_row], keys)
    return suspects.index[is_total]


def _leads_with_total(row: pd.Series, keys: list[str]) -> bool:
    """Say whether a row starts with a freer label, like "Corridor total", and has no key after it."""
    filled = row[row != ""]
    return bool(re.search(_ABOUT_TOTALS, filled.iloc[0])) and not filled.index[1:].isin(keys).any()
