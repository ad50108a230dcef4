"""A lookup table: a grid of travel times for one segment type, read from `<type>.csv`."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pipeline.corridor import TableFolder
from pipeline.corridor.schemas import A_TRAVEL_TIME, DERIVED_AXES, NOT_NEGATIVE, SEGMENTS, number, text
from pipeline.errors import Finding, Findings, InputError
from pipeline.files import limits, shipped
from pipeline.files.reading import File, Sheet, read_sheet, repeated, validate
from pipeline.files.reading.names import Vocabulary
from pipeline.files.units import spellings, standard

VALUES = ["mean_s", "std_s"]
MEAN = VALUES.index("mean_s")  # positions in any array of VALUES
STD = VALUES.index("std_s")
NOT_AXES = [*VALUES, "runs", "vehicles", "note"]
WEAVING_LENGTH = "weaving_length_m"  # from gore to gore

_SHIPPED_FOLDER = "shipped"
SHIPPED_PREFIX = f"{_SHIPPED_FOLDER}/"  # of the names of the tables that come with the package
_FIRST_ROW = 2  # as a spreadsheet numbers the row under the header
_NUMBER_FORMAT = "%.12g"  # exact enough for an axis, without the noise of converting units
_NUMBER = r"[^\pL]*\d[^\pL]*(?:[eE][+-]?\d+)?"  # digits with no letter, but for an exponent's


def _as_axis(column: pa.Column) -> pa.Column:
    """Return a numeric column of segments.csv as an axis: its first check and aliases, and no blanks."""
    aliases = (column.metadata or {}).get("aliases", ())
    return number(*column.checks[:1], blank=False, aliases=aliases)


TABLE = pa.DataFrameSchema(
    {
        **{
            name: _as_axis(column)
            for name, column in SEGMENTS.columns.items()
            if str(column.dtype) == "float64"
        },
        **{name: number(NOT_NEGATIVE, blank=False) for name in DERIVED_AXES},
        **{name: number(pa.Check.gt(0), blank=False) for name in spellings(WEAVING_LENGTH)},
        "mean_s": number(A_TRAVEL_TIME, required=True),
        "std_s": number(NOT_NEGATIVE, required=True),
        "runs": number(NOT_NEGATIVE),
        "vehicles": number(NOT_NEGATIVE),
        "note": text(aliases=["notes"]),
    },
    name="table",
)


@dataclass(frozen=True, eq=False)
class Table:
    """One file's travel times, both as its rows and as a grid."""

    kind: str  # the segment type
    name: str  # as `source` shows it: "shipped/merge.csv"
    file: str
    rows: pd.DataFrame  # in metres and mph, indexed by the row in the file
    axes: dict[str, np.ndarray]  # each axis's grid values, ascending
    values: np.ndarray  # VALUES along the first dimension, then the axes; NaN in holes
    warnings: tuple[Finding, ...]
    gore_to_gore: bool = False  # its `length_m` is written as WEAVING_LENGTH, and is not the whole segment's

    @property
    def shipped(self) -> bool:
        return self.name.startswith(SHIPPED_PREFIX)

    def written(self, axis: str) -> str:
        """Return the name that an axis has in the file."""
        return WEAVING_LENGTH if self.gore_to_gore and axis == "length_m" else axis


def table_csv(rows: pd.DataFrame) -> str:
    """Return a table's rows as the text of its file."""
    return str(rows.to_csv(index=False, float_format=_NUMBER_FORMAT, lineterminator="\n"))


def as_written(value: float) -> float:
    """Round a value as `table_csv` does, so that it is the same when it is read back."""
    return float(_NUMBER_FORMAT % value)


def read_tables(folders: Iterable[TableFolder]) -> dict[str, list[Table]]:
    """Return each type's tables, the earliest layer first. Raise InputError with the faults of all."""
    found = Findings()
    tables = gather_tables(folders, found)
    found.raise_errors()
    return tables


def gather_tables(folders: Iterable[TableFolder], found: Findings) -> dict[str, list[Table]]:
    """Do as `read_tables` does, but add the faults to `found`. A broken table's type is still a type."""
    tables: dict[str, list[Table]] = {}
    for folder in folders:
        for kind, file in folder.files.items():
            layers = tables.setdefault(kind, [])
            with found.gathering():
                table = read_table(file, kind, folder.name)
                layers.append(table)
                found.warnings += table.warnings
    return tables


@lru_cache(maxsize=64)  # by content, so that many corridors share one parse of the shipped tables
def read_table(file: File, kind: str, folder: str) -> Table:
    """Return the table in `file`, for the segment type `kind`. Raise InputError with all its faults."""
    if folder == _SHIPPED_FOLDER and Path(file.name).parent == shipped.TABLES:
        frame, label, warnings = _trusted(file)
    else:
        frame, label, warnings = _validated(file)
    rows = _in_standard_units(frame)

    gore_to_gore = WEAVING_LENGTH in rows
    if gore_to_gore:
        if "length_m" in rows:
            raise file.error("There is a length and a weaving length", "Keep one")
        rows = rows.rename(columns={WEAVING_LENGTH: "length_m"})
    axes = {name: np.unique(rows[name]) for name in rows if name not in NOT_AXES}
    return Table(
        kind=kind,
        name=f"{folder}/{Path(file.name).name}",
        file=label,
        rows=rows,
        axes=axes,
        values=_as_grid(rows, axes, label),
        warnings=tuple(warnings),
        gore_to_gore=gore_to_gore,
    )


def _as_grid(rows: pd.DataFrame, axes: dict[str, np.ndarray], label: str) -> np.ndarray:
    """Return the rows' VALUES with a dimension for each axis. Raise InputError if that grid is too big."""
    shape = [len(grid) for grid in axes.values()]
    remedy = "Every column but mean_s, std_s, runs, vehicles and note is an axis: keep each to a few values"
    limits.enforce(math.prod(shape), limits.GRID_CELLS, "cells in the grid", label, remedy)
    limits.enforce(len(axes), limits.AXES, "axes", label, remedy)
    if not axes:
        return np.array(rows[VALUES].iloc[0], dtype=float)
    values = np.full([len(VALUES), *shape], np.nan)
    cells = tuple(np.searchsorted(grid, rows[name]) for name, grid in axes.items())
    for position, name in enumerate(VALUES):
        values[position][cells] = rows[name]
    return values


def _trusted(file: File) -> tuple[pd.DataFrame, str, list[Finding]]:
    """Read a shipped table as `_validated` would, but quickly. The tests check that both give the same."""
    frame = pd.read_csv(io.BytesIO(file.content), dtype=float)
    return frame.rename(index=lambda position: position + _FIRST_ROW), file.name, []


def _validated(file: File) -> tuple[pd.DataFrame, str, list[Finding]]:
    """Return a table's values, its name for messages, and warnings. Raise InputError with all its faults."""
    sheet = read_sheet(file, TABLE, limits.TABLE_FILE)
    schema, warnings = _schema_for(sheet)
    frame, faults = validate(sheet, schema)
    if not faults:
        faults = _grid_faults(sheet, frame)
    if faults:
        raise InputError(*faults)
    return frame, sheet.name, [*sheet.warnings, *warnings]


def _schema_for(sheet: Sheet) -> tuple[pa.DataFrameSchema, list[Finding]]:
    """Return TABLE with this file's own axes, and a warning for each column of words, which cannot be one.

    A near miss of a known name is left for `validate` to report as a misspelling.
    """
    vocabulary = Vocabulary(TABLE)
    added = {}
    warnings = []
    for name in sheet.cells:
        if name in TABLE.columns or vocabulary.meant(name, sheet.cells):
            continue
        if sheet.cells[name].str.fullmatch(_NUMBER).any():
            added[name] = number(blank=False)
        else:
            message = "Holds no numbers, so it is not an axis"
            warnings.append(sheet.finding(message, "", sheet.header_row, name))
    schema = TABLE.add_columns(added) if added else TABLE
    return schema, warnings


def _grid_faults(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    """Return findings for cells given twice, a mean or a deviation given alone, and axes given twice."""
    axes = [name for name in frame if name not in NOT_AXES]
    cells = frame[axes].assign(mean_s=0)  # a column to name in the finding, even where there is no axis
    faults = repeated(sheet, cells, "mean_s", "Give each cell of the grid one row")

    for absent, other in (("mean_s", "std_s"), ("std_s", "mean_s")):
        alone = frame[absent].isna() & frame[other].notna()
        faults += sheet.findings(alone, absent, f"{other} is given alone", "Give both, or neither for a hole")

    standard_names = pd.Index([standard(name)[0] for name in axes])
    for name in pd.Index(axes)[standard_names.duplicated()]:
        faults.append(sheet.finding("This axis is there in two units", "Keep one", sheet.header_row, name))
    return faults


def _in_standard_units(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the columns in metres and mph, and named so."""
    columns = {}
    for written in frame:
        name, factor = standard(written)
        columns[name] = frame[written] if factor == 1 else frame[written] * factor  # a note is no number
    return pd.DataFrame(columns)
