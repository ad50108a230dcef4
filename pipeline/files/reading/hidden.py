"""Warnings that a table holds rows or columns which its workbook does not show.

They are read like any others, since a filter is more often a way to look at a table than to edit it.
But the plan then rests on values that the user cannot see, so the user is told.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Sequence

import numpy as np

from pipeline.errors import Finding, counted, listing
from pipeline.files.reading.sheet import Sheet


class HiddenColumns(Finding):
    """A warning that columns which the workbook hides are used."""


def is_hidden(positions: np.ndarray, hidden: Sequence[range]) -> np.ndarray:
    """Say for each of the rising `positions` whether it lies in one of the `hidden` runs."""
    marks = np.zeros(len(positions), dtype=bool)
    for run in hidden:
        first, stop = np.searchsorted(positions, [run.start, run.stop])
        marks[first:stop] = True
    return marks


def hidden_row_warnings(sheet: Sheet, hidden: Sequence[range]) -> list[Finding]:
    """Return one warning if any of the table's rows is hidden. `hidden` has positions, which count from 0."""
    row_numbers = sheet.cells.index.to_numpy()
    rows = row_numbers[is_hidden(row_numbers - 1, hidden)]
    if not len(rows):
        return []
    message = (
        f"Rows hidden by a filter or by hand were read too: {len(rows):,} of "
        f"{counted(len(row_numbers), 'row')} (row {listing(rows)})"
    )
    remedy = "To leave them out, delete them, or copy the shown rows to a new workbook. Otherwise unhide them"
    return [sheet.finding(message, remedy, rows[0])]


def hidden_column_warnings(sheet: Sheet, used: Collection[str]) -> list[Finding]:
    """Return one warning if any of the columns called `used` is hidden and holds a value."""
    names = [
        name
        for name in sheet.cells
        if name in used
        and sheet.headers.get(name) in sheet.hidden_headers
        and (sheet.cells[name] != "").any()
    ]
    if not names:
        return []
    headers = dict.fromkeys(sheet.headers[name] for name in names)
    message = f"Hidden columns were read too: {listing(headers)}"
    remedy = "To leave them out, delete them. Otherwise unhide them, and check their values"
    finding = sheet.finding(message, remedy, sheet.header_row, names[0])
    return [HiddenColumns(**vars(finding))]


def with_hidden_columns_named(sheet: Sheet, used: Collection[str]) -> Sheet:
    """Replace the table reader's warning on hidden columns, once it is known which columns are used."""
    others = [warning for warning in sheet.warnings if not isinstance(warning, HiddenColumns)]
    return dataclasses.replace(sheet, warnings=(*others, *hidden_column_warnings(sheet, used)))
