"""A square matrix with ids across and down, as benefits and trips may come."""

from __future__ import annotations

import dataclasses

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.schemas import NOT_NEGATIVE, number
from pipeline.errors import Findings, InputError, listing
from pipeline.files.reading import Sheet, clean_id, repeated, validate


def read_matrix(sheet: Sheet, noun: str, long_form: list[str], found: Findings) -> pd.DataFrame:
    """Row = from, column = to; NaN for a blank or a zero. `noun` is what the ids name."""
    corner, *columns = sheet.cells.columns
    if columns and sheet.headers[columns[-1]].lower() in ("total", "totals", "sum"):
        columns.pop()
    starts = sheet.cells[corner].map(clean_id)
    ends = pd.Index([clean_id(sheet.headers[column]) for column in columns], dtype="str")
    remedy = f"Give a square matrix with the same ids across and down, or the columns {listing(long_form)}"
    faults = repeated(sheet, starts.to_frame(), corner, f"Give each {noun} one row")
    faults += sheet.findings(~starts.isin(ends), corner, f"No column has this {noun}", remedy)
    for wrong, message in ((ends.duplicated(), "is there twice"), (~ends.isin(starts), "has no row")):
        if wrong.any():
            faults.append(
                sheet.finding(
                    f"The column of {noun} {listing(ends[wrong])} {message}", remedy, sheet.header_row
                )
            )
    if faults:
        raise InputError(*faults[:20])

    # Checked as one long column, since thousands of short ones are slow.
    stacked = pd.concat([sheet.cells[column] for column in columns], ignore_index=True).to_frame(
        "matrix_cell"
    )
    schema = pa.DataFrameSchema({"matrix_cell": number(NOT_NEGATIVE)})
    stacked.index += 1
    numbers, faults = validate(
        dataclasses.replace(sheet, cells=stacked, headers={"matrix_cell": "matrix_cell"}), schema
    )
    for fault in faults:
        if fault.row is not None:
            across, down = divmod(fault.row - 1, len(starts))
            fault = sheet.finding(fault.message, fault.remedy, starts.index[down], columns[across])
        found.errors.append(fault)
    values = numbers["matrix_cell"].to_numpy().reshape(len(ends), len(starts)).T
    matrix = pd.DataFrame(
        np.where(values == 0, np.nan, values), pd.Index(starts.to_numpy(), dtype="str"), ends
    )
    return matrix.reindex(ends)
