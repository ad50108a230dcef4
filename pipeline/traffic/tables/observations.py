"""A file of observed travel times, one row each, with the attributes of the segment they were seen on."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import pandas as pd
import pandera.pandas as pa

from pipeline.corridor.schemas import (
    A_TRAVEL_TIME,
    DERIVED_AXES,
    NOT_NEGATIVE,
    SEGMENTS,
    number,
    segment_type,
    text,
)
from pipeline.errors import Finding, InputError, suggest
from pipeline.files import limits
from pipeline.files.reading import Sheet, read_file, read_sheet, validate
from pipeline.files.reading.names import Vocabulary
from pipeline.files.units import standard
from pipeline.traffic.tables.interpolate import axis_values
from pipeline.traffic.tables.table import NOT_AXES, VALUES

TIME = "travel_time_s"
OBSERVATIONS = SEGMENTS.remove_columns(VALUES).add_columns(
    {
        **{name: number(NOT_NEGATIVE) for name in DERIVED_AXES},
        TIME: number(A_TRAVEL_TIME, required=True),
        "timestamp": text(),
    }
)
_FLOWS = ["demand_vph", "on_ramp_vph", "off_ramp_vph"]
_RAMP_COLUMNS = ["on_ramp_vph", "off_ramp_vph", "on_ramp_share", "off_ramp_share"]  # a blank is no ramp

# A column of the file's own is an attribute if most of its first cells are numbers.
_NUMBER = r"[-+]?[\d,]*\.?\d+(?:[eE][-+]?\d+)?%?"
_CELLS_EXAMINED = 1_000
_MOST = 0.5


def read_observations(
    path: Path, kind: str | None = None, ignore: Collection[str] = ()
) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
    """Return each type's rows (a column for each axis, then the travel time), and warnings.

    Every attribute given as numbers is an axis, but for ids and the columns in `ignore`. Flows become
    the derived axes, as they do in a corridor. `kind` is the type of the rows that name none.
    """
    sheet = read_sheet(read_file(path, limits.READINGS_FILE), OBSERVATIONS, limits.READINGS_FILE)
    ignored = {standard(Vocabulary(OBSERVATIONS).column(name))[0] for name in ignore}
    frame = _validated(sheet, kind, ignored)

    warnings = list(sheet.warnings)
    untimed = frame[TIME].isna()
    if untimed.any():
        message = f"Rows with no travel time are left out ({untimed.sum():,}, from here on)"
        warnings.append(sheet.finding(message, "", untimed.idxmax(), TIME))

    numbers = _in_standard_units(sheet, frame.select_dtypes(float))
    faults = _unknown_columns(sheet, numbers, ignored)
    by_type = {}
    for type_name, rows in numbers[~untimed].groupby(frame["type"]):
        rows = rows.dropna(axis=1, how="all").fillna(dict.fromkeys(_RAMP_COLUMNS, 0.0))
        faults += _blank_cells(sheet, rows, ignored)
        by_type[type_name] = _with_derived_axes(rows).drop(columns=list(ignored - {TIME}), errors="ignore")
    if faults:
        raise InputError(*faults)
    return by_type, warnings


def _validated(sheet: Sheet, kind: str | None, ignored: Collection[str]) -> pd.DataFrame:
    """Return the sheet's values, with a type in every row. Raise InputError with all its faults."""
    frame, faults = validate(sheet, _schema_for(sheet, ignored))
    if kind is not None:
        default_type = segment_type(kind)
        frame["type"] = frame["type"].fillna(default_type) if "type" in frame else default_type
    faults += _type_faults(sheet, frame)
    if faults:
        raise InputError(*faults)
    return frame


def _type_faults(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    if "type" not in frame:
        return [sheet.finding("The column is missing", "Add it, or pass --type", sheet.header_row, "type")]
    blank = frame["type"].isna()
    no_file_name = ~frame["type"].fillna("").str.fullmatch(r"\w+") & ~blank
    return [
        *sheet.findings(blank, "type", "The cell is blank", "Fill it in, or pass --type"),
        *sheet.findings(no_file_name, "type", "This cannot name a table", "Use letters, like toll_plaza"),
    ]


def _unknown_columns(sheet: Sheet, numbers: pd.DataFrame, ignored: set[str]) -> list[Finding]:
    written = [standard(name)[0] for name in sheet.cells]
    known = [*numbers, *DERIVED_AXES, *written]
    return [
        Finding(f"There is no column {name} to ignore", suggest(name, known), sheet.name)
        for name in ignored - set(known)
    ]


def _blank_cells(sheet: Sheet, rows: pd.DataFrame, ignored: Collection[str]) -> list[Finding]:
    faults = []
    for axis in rows.columns.difference(list(ignored)):
        remedy = f"Fill it in, or pass --ignore {axis}"
        faults += sheet.findings(rows[axis].isna(), sheet.column_for(axis), "The cell is blank", remedy)
    return faults


def _schema_for(sheet: Sheet, ignored: Collection[str]) -> pa.DataFrameSchema:
    """Return OBSERVATIONS with this file's own attributes. A near miss is left for `validate` to report."""
    vocabulary = Vocabulary(OBSERVATIONS)
    added = {}
    for name in sheet.cells.columns.difference(list(OBSERVATIONS.columns)):
        is_id = name == "id" or name.endswith("_id")
        if is_id or name in NOT_AXES or standard(name)[0] in ignored:
            added[name] = text()
        elif not vocabulary.meant(name, sheet.cells) and _holds_numbers(sheet.cells[name]):
            added[name] = number()
    return OBSERVATIONS.add_columns(added) if added else OBSERVATIONS


def _holds_numbers(cells: pd.Series) -> bool:
    examined = cells[cells != ""].head(_CELLS_EXAMINED)
    return bool(examined.str.fullmatch(_NUMBER).mean() > _MOST)


def _in_standard_units(sheet: Sheet, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the times and the columns that hold anything, in metres and mph and named so."""
    columns: dict[str, pd.Series] = {}
    for written in frame.dropna(axis=1, how="all").columns.union([TIME], sort=False):
        name, factor = standard(written)
        if name in columns:
            fault = sheet.finding("This is there in two units", "Keep one", sheet.header_row, written)
            raise InputError(fault)
        columns[name] = frame[written] * factor
    return pd.DataFrame(columns)


def _with_derived_axes(rows: pd.DataFrame) -> pd.DataFrame:
    """Put the derived axes in place of the flows, drop ramps that nobody takes, and put the time last."""
    if "demand_vph" in rows and "lanes" in rows:
        flows_and_lanes = rows.reindex(columns=[*_FLOWS, "lanes"], fill_value=0.0)
        derived = axis_values(flows_and_lanes)[list(DERIVED_AXES)]
        rows = rows.drop(columns=_FLOWS, errors="ignore").assign(**derived)
    unused = [name for name in rows if name.startswith(("on_ramp_", "off_ramp_")) and not rows[name].any()]
    axes = rows.columns.drop([TIME, *unused])
    return rows[[*axes, TIME]]
