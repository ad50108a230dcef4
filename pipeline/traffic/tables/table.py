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
NOT_AXES = [*VALUES, "runs", "vehicles", "note"]
WEAVING_LENGTH = "weaving_length_m"  # from gore to gore

TABLE = pa.DataFrameSchema(
    {
        **{
            name: number(*column.checks[:1], blank=False, aliases=(column.metadata or {}).get("aliases", ()))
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
    kind: str  # the segment type
    name: str  # as `source` shows it: "shipped/merge.csv"
    file: str
    rows: pd.DataFrame  # in metres and mph, indexed by the row in the file
    axes: dict[str, np.ndarray]  # each axis's grid values, ascending
    values: np.ndarray  # mean_s and std_s along the first dimension, then the axes; NaN in holes
    warnings: tuple[Finding, ...]
    gore_to_gore: bool = False  # its `length_m` is written as WEAVING_LENGTH, and is not the whole segment's

    @property
    def shipped(self) -> bool:
        return self.name.startswith("shipped/")

    def written(self, axis: str) -> str:
        return WEAVING_LENGTH if self.gore_to_gore and axis == "length_m" else axis


def read_tables(folders: Iterable[TableFolder]) -> dict[str, list[Table]]:
    """Each type's tables, the earliest layer first. Raises InputError with the faults of all."""
    found = Findings()
    tables = gather_tables(folders, found)
    found.raise_errors()
    return tables


def gather_tables(folders: Iterable[TableFolder], found: Findings) -> dict[str, list[Table]]:
    """Like `read_tables`, but faults go to `found`; a type whose table is broken is still a type."""
    tables: dict[str, list[Table]] = {}
    for folder in folders:
        for kind, file in folder.files.items():
            layers = tables.setdefault(kind, [])
            with found.gathering():
                layers.append(read_table(file, kind, folder.name))
                found.warnings += layers[-1].warnings
    return tables


@lru_cache(maxsize=64)  # by content, so that many corridors share one parse of the shipped tables
def read_table(file: File, kind: str, folder: str) -> Table:
    label, warnings = file.name, list[Finding]()
    if folder == "shipped" and Path(file.name).parent == shipped.TABLES:  # the tests check these
        frame = pd.read_csv(io.BytesIO(file.content), dtype=float).rename(index=lambda row: row + 2)
    else:
        frame, label, warnings = _validated(file)
    rows = pd.DataFrame({standard(name)[0]: _scaled(frame[name]) for name in frame})
    if gore_to_gore := WEAVING_LENGTH in rows:
        if "length_m" in rows:
            raise file.error("There is a length and a weaving length", "Keep one")
        rows = rows.rename(columns={WEAVING_LENGTH: "length_m"})
    axes = {name: np.unique(rows[name]) for name in rows if name not in NOT_AXES}
    shape = [len(grid) for grid in axes.values()]
    remedy = "Every column but mean_s, std_s, runs, vehicles and note is an axis: keep each to a few values"
    limits.enforce(math.prod(shape), limits.GRID_CELLS, "cells in the grid", label, remedy)
    limits.enforce(len(axes), limits.AXES, "axes", label, remedy)
    values = np.full([len(VALUES), *shape], np.nan)
    cells = tuple(np.searchsorted(grid, rows[name]) for name, grid in axes.items())
    for position, name in enumerate(VALUES):
        values[(position, *cells)] = rows[name] if axes else rows[name].iloc[0]
    source = f"{folder}/{Path(file.name).name}"
    return Table(kind, source, label, rows, axes, values, tuple(warnings), gore_to_gore)


def _validated(file: File) -> tuple[pd.DataFrame, str, list[Finding]]:
    sheet = read_sheet(file, TABLE, limits.TABLE_FILE)
    schema, warnings = _schema_for(sheet)
    frame, faults = validate(sheet, schema)
    if faults := faults or _grid_faults(sheet, frame):
        raise InputError(*faults)
    return frame, sheet.name, [*sheet.warnings, *warnings]


def _schema_for(sheet: Sheet) -> tuple[pa.DataFrameSchema, list[Finding]]:
    """TABLE with this file's own axes. A column of words cannot be one, and a near miss is a misspelling."""
    vocabulary, added, warnings = Vocabulary(TABLE), {}, []
    for name in sheet.cells:
        if name in TABLE.columns or vocabulary.meant(name, sheet.cells):
            continue
        if sheet.cells[name].str.fullmatch(r"[^\pL]*\d[^\pL]*(?:[eE][+-]?\d+)?").any():
            added[name] = number(blank=False)
        else:
            warnings.append(
                sheet.finding("Holds no numbers, so it is not an axis", "", sheet.header_row, name)
            )
    return (TABLE.add_columns(added) if added else TABLE), warnings


def _grid_faults(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    axes = [name for name in frame if name not in NOT_AXES]
    faults = repeated(sheet, frame[axes].assign(mean_s=0), "mean_s", "Give each cell of the grid one row")
    for absent, other in (VALUES, VALUES[::-1]):
        alone = frame[absent].isna() & frame[other].notna()
        faults += sheet.findings(alone, absent, f"{other} is given alone", "Give both, or neither for a hole")
    names = pd.Index([standard(name)[0] for name in axes])
    for name in pd.Index(axes)[names.duplicated()]:
        faults.append(sheet.finding("This axis is there in two units", "Keep one", sheet.header_row, name))
    return faults


def _scaled(column: pd.Series) -> pd.Series:
    factor = standard(str(column.name))[1]
    return column if factor == 1 else column * factor
