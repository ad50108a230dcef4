"""Finding the table in a file: its header, its data rows, and nothing else."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.errors import Finding, InputError, listing
from pipeline.files import limits
from pipeline.files.reading import delimited, workbook
from pipeline.files.reading.cells import Cells
from pipeline.files.reading.file import File
from pipeline.files.reading.names import Vocabulary
from pipeline.files.units import spellings

NOT_USED = "This column is not used"
_TITLE_ROWS = 50  # the header is looked for among this many rows that are not blank
_TOTAL = r"(?i)(?:(?:grand |sub-? ?)?totals?|sum):?"
_ABOUT_TOTALS = r"(?i)\b(?:(?:sub)?totals?|sum|average)\b"


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table as text. Blank cells are "", and the index is the row number a spreadsheet shows."""

    name: str
    cells: pd.DataFrame
    headers: dict[str, str]  # each column's header as the file has it
    header_row: int
    separator: str  # "" for a workbook
    warnings: tuple[Finding, ...] = ()

    def column_for(self, name: str) -> str:
        """The column that holds `name`, in whichever unit: `length_ft` for `length_m`."""
        present = [column for column in spellings(name) if column in self.cells]
        return next((column for column in present if (self.cells[column] != "").any()), (*present, name)[0])

    def finding(self, message: str, remedy: str, row: int | None = None, column: str = "") -> Finding:
        """A finding that carries the cell's value and the column's header as the user wrote them."""
        value = str(self.cells.at[row, column]) if column in self.cells and row in self.cells.index else None
        return Finding(
            message, remedy, self.name, int(row) if row else None, self.headers.get(column, column), value
        )

    def findings(self, where: pd.Series, column: str, message: str, remedy: str) -> list[Finding]:
        """A finding for each row at which `where` is true."""
        return self.at_rows(
            where.index[where.to_numpy(bool)], lambda row: self.finding(message, remedy, row, column)
        )

    def at_rows(self, rows: pd.Index, finding: Callable[[int], Finding]) -> list[Finding]:
        """A finding for each row; a fault in hundreds of rows ends in a count, so others stay in sight."""
        found = [finding(row) for row in rows[:100]]
        if rest := len(rows) - len(found):
            message = f"And the same in {rest:,} more rows, up to row {rows[-1]}"
            found.append(Finding(message, file=self.name, column=found[0].column))
        return found


def read_sheet(
    file: File,
    schema: pa.DataFrameSchema,
    size: limits.Size = limits.TABLE_FILE,
    matrix: bool = False,
) -> Sheet:
    """Read a text table or, from a workbook, the sheet named like the schema.

    With `matrix`, a file with none of the schema's columns is read as a matrix: its columns are then
    named by position, and `headers` has their labels.
    """
    vocabulary = Vocabulary(schema)
    rows: Iterable[list[str]]
    warnings: list[Finding]
    if workbook.is_workbook(file):
        rows, title = workbook.workbook_rows(
            file, schema.name or "", size, lambda row: vocabulary.known(row) > 1
        )
        name, separator, warnings = f"{file.name} (sheet {title})", "", []
    else:
        delimited.enforce_size(file, size)
        text, warnings = file.decode()
        rows, separator = delimited.split_rows(file, text, size)
        name = file.name
    cells = Cells.of(rows)
    filled = np.flatnonzero(cells.rows_matching("^[^`]"))  # ``` is a fence round a pasted table
    if not len(filled):
        raise InputError(Finding("The file is empty", _expected(schema), name))
    limits.enforce(len(filled) * cells.widths[filled].max(), size.cells, "cells", name)

    top, known = _header(cells, filled[:_TITLE_ROWS], vocabulary)
    as_matrix = matrix and known < 2
    if as_matrix:
        top = _matrix_header(cells, filled[:_TITLE_ROWS])
    elif not known:
        found = listing(filter(None, cells.row(filled[0])))
        words = [cell for cell in cells.row(filled[0]) if re.search(r"[^\W\d]{2}", cell)]
        is_header = len(words) > 1 and len(words) == sum(map(bool, cells.row(filled[0])))
        said = (
            "None of these columns is recognised" if is_header else "No header row was found; the file starts"
        )
        raise InputError(Finding(f"{said}: {found:.100}", _expected(schema), name))
    body, header = filled[filled > top], cells.row(top)
    if not len(body):
        raise InputError(Finding("There are no rows under the header", "Add them", name, top + 1))
    limits.enforce(len(header), size.columns, "columns", name)
    while len(body) > 1 and len(header) > 1 and _is_footnote(cells, body):
        warnings.append(
            Finding("Left out as a footnote", file=name, row=int(body[-1]) + 1, value=cells.row(body[-1])[0])
        )
        body = body[:-1]
    if separator:
        _refuse_long_rows(cells, body, len(header), name)

    columns, headers = {}, {}
    for position, label in enumerate(header):
        column = str(position) if as_matrix else vocabulary.column(label)
        if column in columns and column in schema.columns:
            raise InputError(Finding("The column is there twice", "Keep one", name, top + 1, label))
        if not column or column in columns:
            column = f"unnamed_{position + 1}"
        values = pd.array(cells.column(position, body), dtype="str")
        if label or (values != "").any():
            columns[column], headers[column] = values, label or f"{position + 1} (no header)"
    table = pd.DataFrame(columns, index=pd.Index(body + 1, name="row"), copy=False)

    warnings += [] if as_matrix else likely_columns(Sheet(name, table, headers, top + 1, separator), schema)

    keys = [key for key in (schema.metadata or {}).get("keys", ()) if key in table]
    suspects = cells.rows_matching(_ABOUT_TOTALS)[body]
    totals = _totals(table[suspects], keys, table.index[-1]) if suspects.any() else table.index[:0]
    warnings += [Finding("Left out as a totals row", file=name, row=int(row)) for row in totals[:20]]
    if len(totals) == len(table):
        raise InputError(Finding("There are no rows but totals", "Add them", name, top + 1))
    return Sheet(
        name, table.drop(totals) if len(totals) else table, headers, top + 1, separator, tuple(warnings)
    )


def likely_columns(sheet: Sheet, schema: pa.DataFrameSchema) -> list[Finding]:
    """A warning for each column of the user's own that may be meant as one of the schema's."""
    vocabulary = Vocabulary(schema)
    return [
        sheet.finding(
            NOT_USED, f"If it is meant as {' or '.join(meant)}, give it that name", sheet.header_row, column
        )
        for column in sheet.cells.columns.difference(schema.columns, sort=False)
        if (meant := vocabulary.perhaps_meant(column, sheet.cells))
    ]


def _header(cells: Cells, candidates: np.ndarray, vocabulary: Vocabulary) -> tuple[int, int]:
    """The first row that names the most columns of the schema, and how many it names."""
    counts = [vocabulary.known(cells.row(position)) for position in candidates]
    return int(candidates[np.argmax(counts)]), max(counts)


def _matrix_header(cells: Cells, candidates: np.ndarray) -> int:
    """The first row about as full as the fullest: its corner may be blank, and titles are short."""
    counts = [sum(map(bool, cells.row(position))) for position in candidates]
    return int(next(row for row, count in zip(candidates, counts, strict=True) if count >= max(counts) - 1))


def _is_footnote(cells: Cells, body: np.ndarray) -> bool:
    """A last row of words alone: set off by a blank row, or starting like a note, or under such a row."""
    for row, above in zip(body[:0:-1][:20], body[-2::-1], strict=False):
        first, *rest = cells.row(row)
        if any(rest) or not re.search(r"[^\W\d]{3}", first):
            return False
        if re.match(r"(?i)[*#]|(?:sources?|notes?|prepared|printed|exported)\b", first) or (
            row > above + 1 and " " in first
        ):
            return True
    return False


def _refuse_long_rows(cells: Cells, body: np.ndarray, width: int, name: str) -> None:
    """A row longer than the header has its cells under the wrong columns, as after an unquoted 4,505."""
    long = body[cells.widths[body] > width]
    shifted = [
        row
        for row in long[:1_000]
        if any(cells.row(row)[width:]) or (len(long) < len(body) and _has_split_number(cells.row(row)))
    ]
    remedy = "Put quotes round any value that holds the separator, or give every column a header"
    if shifted:
        raise InputError(
            *(
                Finding(f"{cells.widths[row]} cells under a header of {width}", remedy, name, int(row) + 1)
                for row in shifted[:20]
            )
        )


def _has_split_number(row: list[str]) -> bool:
    return bool(re.search(r"(?:^|\|)\$?\d{1,3}\|\d+(?:\.\d+)?(?:\||$)", "|".join(row)))


def _totals(suspects: pd.DataFrame, keys: list[str], last: int) -> pd.Index:
    """Of the rows with a word like "total" in some cell, those that are totals and not a remark or a name."""
    plain = suspects.apply(lambda column: column.str.fullmatch(_TOTAL)).astype(bool)
    unnamed = (suspects[keys] == "").all(axis=1)
    totals = plain[keys].any(axis=1) | (unnamed & plain.any(axis=1))
    named_once = (suspects[keys] != "").sum(axis=1) == 1
    for key in keys:
        totals |= named_once & suspects[key].str.match(_TOTAL + " ")  # "Subtotal north"
    if last in suspects.index:  # at the foot, a freer label like "Total length" counts if it leads the row
        filled = suspects.loc[last][suspects.loc[last] != ""]
        totals[last] |= (
            bool(re.search(_ABOUT_TOTALS, filled.iloc[0])) and not filled.index[1:].isin(keys).any()
        )
    return suspects.index[totals]


def _expected(schema: pa.DataFrameSchema) -> str:
    needs = (schema.metadata or {}).get("needs") or f"columns such as {listing(schema.columns, 12)}"
    return f"It needs a header row with {needs}"
