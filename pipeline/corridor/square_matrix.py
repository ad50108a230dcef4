"""A square matrix with ids across and down, as benefits and trips may come."""

from __future__ import annotations

import dataclasses

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.schemas import NOT_NEGATIVE, number
from pipeline.errors import Finding, Findings, InputError, listing
from pipeline.files.reading import Sheet, clean_id, repeated, validate

_TOTAL_HEADERS = ("total", "totals", "sum")
_MOST_FAULTS = 20  # a table that is no matrix at all has a fault in every row
_CELL = "matrix_cell"  # the one column of a matrix whose columns are stacked


def read_square_matrix(sheet: Sheet, noun: str, long_form: list[str], found: Findings) -> pd.DataFrame:
    """Return the matrix with row = from and column = to, and NaN for a blank or a zero.

    Args:
        sheet: Its first column holds the rows' ids. A last column of totals is left out.
        noun: What the ids name, for messages.
        long_form: The columns that the table would have as long rows, for messages.
        found: Takes the errors in single cells. Faults in the ids are raised.
    """
    id_column, *columns = sheet.cells.columns
    if columns and sheet.headers[columns[-1]].lower() in _TOTAL_HEADERS:
        columns.pop()
    row_ids = sheet.cells[id_column].map(clean_id)
    column_ids = pd.Index([clean_id(sheet.headers[column]) for column in columns], dtype="str")
    faults = _id_faults(sheet, row_ids, column_ids, noun, long_form)
    if faults:
        raise InputError(*faults[:_MOST_FAULTS])

    values = _cell_values(sheet, columns, found)
    matrix = pd.DataFrame(
        np.where(values == 0, np.nan, values),
        index=pd.Index(row_ids.to_numpy(), dtype="str"),
        columns=column_ids,
    )
    return matrix.reindex(column_ids)


def _id_faults(
    sheet: Sheet, row_ids: pd.Series, column_ids: pd.Index, noun: str, long_form: list[str]
) -> list[Finding]:
    """Check that each id has exactly one row and one column."""
    id_column = sheet.cells.columns[0]
    remedy = f"Give a square matrix with the same ids across and down, or the columns {listing(long_form)}"
    faults = repeated(sheet, row_ids.to_frame(), id_column, f"Give each {noun} one row")
    faults += sheet.findings(~row_ids.isin(column_ids), id_column, f"No column has this {noun}", remedy)
    wrong_columns = {
        "is there twice": column_ids[column_ids.duplicated()],
        "has no row": column_ids[~column_ids.isin(row_ids)],
    }
    for fault, ids in wrong_columns.items():
        if len(ids):
            message = f"The column of {noun} {listing(ids)} {fault}"
            faults.append(sheet.finding(message, remedy, sheet.header_row))
    return faults


def _cell_values(sheet: Sheet, columns: list[str], found: Findings) -> np.ndarray:
    """Return the numbers in `columns`, with a row for each of the sheet's.

    They are checked as one long column, since thousands of short ones are slow.
    """
    rows = sheet.cells.index
    stacked = pd.concat([sheet.cells[column] for column in columns], ignore_index=True).to_frame(_CELL)
    stacked.index += 1  # a finding's row counts from 1
    long_sheet = dataclasses.replace(sheet, cells=stacked, headers={_CELL: _CELL})
    numbers, faults = validate(long_sheet, pa.DataFrameSchema({_CELL: number(NOT_NEGATIVE)}))
    for fault in faults:
        if fault.row is None:
            found.errors.append(fault)
        else:
            across, down = divmod(fault.row - 1, len(rows))
            found.errors.append(sheet.finding(fault.message, fault.remedy, rows[down], columns[across]))
    return numbers[_CELL].to_numpy().reshape(len(columns), len(rows)).T
