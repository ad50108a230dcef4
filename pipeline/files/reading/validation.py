"""A sheet of text to a typed DataFrame, checked by a pandera schema.

A schema's float columns are read as numbers and the rest as text. A check's `error` is its message
and remedy, parted by ": ". Column metadata may give `aliases`, `id` (so that `3.0` is `3`), and
`like`, a pattern for headers that may be meant as the column and so get a warning where it is absent.
The schema's may give `keys`, the columns that say what a row is.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import pandas as pd
import pandera.pandas as pa

from pipeline.errors import Finding, InputError, closest
from pipeline.files.reading.names import WHOLE_NUMBER, Vocabulary
from pipeline.files.reading.numbers import read_numbers
from pipeline.files.reading.sheet import Sheet


def validate(sheet: Sheet, schema: pa.DataFrameSchema) -> tuple[pd.DataFrame, list[Finding]]:
    """The sheet's columns that the schema knows, typed, and every problem found.

    Blank and unreadable cells are NaN. The index stays the spreadsheet's row number.
    """
    present = [name for name in sheet.cells if name in schema.columns]
    numeric = [name for name in present if str(schema.columns[name].dtype) == "float64"]
    columns: dict[str, Any]
    columns, findings = read_numbers(sheet, numeric)
    for name in set(present) - set(numeric):
        text, metadata = sheet.cells[name], schema.columns[name].metadata or {}
        if metadata.get("id") and text.str.contains(r"[.,]0+$").any():
            text = text.str.replace(WHOLE_NUMBER, r"\1", regex=True)
        if spelling := metadata.get("spelling"):
            text = _respelt(text, spelling)
        columns[name] = text.where(text != "")
    frame = pd.DataFrame(columns, index=sheet.cells.index)[present]
    try:
        schema.validate(frame, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        for error in errors.schema_errors:
            findings += _cell_findings(sheet, frame, error)
    findings.sort(key=lambda finding: finding.row or float("inf"))
    return frame, _header_findings(sheet, schema) + findings


def validate_known(sheet: Sheet, schema: pa.DataFrameSchema) -> pd.DataFrame:
    """Every column of the schema, blank where absent.

    The sheet's others are not looked at. Raises InputError.
    """
    frame, faults = validate(
        dataclasses.replace(sheet, cells=sheet.cells.filter(list(schema.columns))), schema
    )
    if faults:
        raise InputError(*faults)
    kinds = {name: "str" if column.dtype is None else float for name, column in schema.columns.items()}
    return frame.reindex(columns=list(kinds)).astype(kinds)


def _respelt(text: pd.Series, spelling: Callable[[str], str]) -> pd.Series:
    return text.map({word: spelling(word) or word for word in text.unique()}).astype("str")


def _header_findings(sheet: Sheet, schema: pa.DataFrameSchema) -> list[Finding]:
    vocabulary, findings, explained = Vocabulary(schema), [], set()
    unknown = [name for name in sheet.cells if name not in schema.columns]
    for name in unknown:
        if meant := vocabulary.meant(name, sheet.cells):
            explained.update(meant)
            what = "This name lacks a known unit" if len(meant) > 1 else "This is not a known column"
            remedy = f"Did you mean {' or '.join(meant)}? If it is a column of your own, rename it"
            findings.append(sheet.finding(what, remedy, sheet.header_row, name))
    for name, column in schema.columns.items():
        if column.required and name not in sheet.cells and name not in explained:
            like = next((other for other in unknown if name in other), None) or closest(name, unknown)
            remedy = f"Rename {sheet.headers[like]!r} to {name}, or add it" if like else "Add it"
            hint = f". {column.description}" if column.description else ""
            findings.append(sheet.finding("The column is missing", remedy + hint, sheet.header_row, name))
    return findings


def _cell_findings(sheet: Sheet, frame: pd.DataFrame, error: pa.errors.SchemaError) -> list[Finding]:
    reason, column = error.reason_code.name, error.schema.name
    if reason == "COLUMN_NOT_IN_DATAFRAME":
        return []
    if reason == "SERIES_CONTAINS_NULLS":
        return sheet.findings(sheet.cells[column] == "", column, "The cell is blank", "Fill it in")
    if reason == "SERIES_CONTAINS_DUPLICATES":
        return repeated(sheet, frame[[column]].dropna(), column, "Give each row its own")
    message, _, remedy = str(error.check.error).partition(": ")
    rows = pd.Index(error.failure_cases["index"])
    return sheet.at_rows(rows, lambda row: sheet.finding(message, remedy, row, column))


def repeated(sheet: Sheet, keys: pd.DataFrame, column: str, remedy: str) -> list[Finding]:
    """A finding for each row whose `keys` an earlier row has too."""
    again = keys.duplicated()
    if not again.any():
        return []
    first = keys.index.to_series().groupby([keys[key] for key in keys], dropna=False).transform("first")
    return sheet.at_rows(
        keys.index[again], lambda row: sheet.finding(f"Repeats row {first[row]}", remedy, row, column)
    )
