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


def read_observations(
    path: Path, kind: str | None = None, ignore: Collection[str] = ()
) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
    """For each type, its rows: a column for each axis, then the travel time. And warnings.

    Every attribute given as numbers is an axis, but for ids and the columns in `ignore`. Flows become
    the derived axes, as they do in a corridor.
    """
    sheet = read_sheet(read_file(path, limits.READINGS_FILE), OBSERVATIONS, limits.READINGS_FILE)
    ignored = {standard(Vocabulary(OBSERVATIONS).column(name))[0] for name in ignore}
    frame, faults = validate(sheet, _schema_for(sheet, ignored))
    if kind is not None:
        frame["type"] = frame["type"].fillna(segment_type(kind)) if "type" in frame else segment_type(kind)
    if "type" in frame:
        faults += sheet.findings(
            frame["type"].isna(), "type", "The cell is blank", "Fill it in, or pass --type"
        )
        odd = ~frame["type"].fillna("blank").str.fullmatch(r"\w+")
        faults += sheet.findings(odd, "type", "This cannot name a table", "Use letters, like toll_plaza")
    else:
        faults.append(
            sheet.finding("The column is missing", "Add it, or pass --type", sheet.header_row, "type")
        )
    if faults:
        raise InputError(*faults)

    warnings = list(sheet.warnings)
    if (untimed := frame[TIME].isna()).any():
        message = f"Rows with no travel time are left out ({untimed.sum():,}, from here on)"
        warnings.append(sheet.finding(message, "", untimed.idxmax(), TIME))
    numbers = _in_standard_units(sheet, frame.select_dtypes(float))
    known = [*numbers, *DERIVED_AXES, *(standard(name)[0] for name in sheet.cells)]
    faults = [
        Finding(f"There is no column {name} to ignore", suggest(name, known), sheet.name)
        for name in ignored - set(known)
    ]
    by_type = {}
    for name, rows in numbers[~untimed].groupby(frame["type"]):
        rows = rows.dropna(axis=1, how="all")
        rows = rows.fillna(
            dict.fromkeys(["on_ramp_vph", "off_ramp_vph", "on_ramp_share", "off_ramp_share"], 0.0)
        )
        for axis in rows.columns.difference(list(ignored)):
            remedy = f"Fill it in, or pass --ignore {axis}"
            faults += sheet.findings(rows[axis].isna(), sheet.column_for(axis), "The cell is blank", remedy)
        by_type[name] = _with_derived_axes(rows).drop(columns=list(ignored - {TIME}), errors="ignore")
    if faults:
        raise InputError(*faults)
    return by_type, warnings


def _schema_for(sheet: Sheet, ignored: Collection[str]) -> pa.DataFrameSchema:
    """OBSERVATIONS, with this file's own attributes. A near miss is left for `validate` to report."""
    vocabulary, added = Vocabulary(OBSERVATIONS), {}
    for name in sheet.cells.columns.difference(list(OBSERVATIONS.columns)):
        if standard(name)[0] in ignored or name in NOT_AXES or name == "id" or name.endswith("_id"):
            added[name] = text()
        elif not vocabulary.meant(name, sheet.cells):
            written = sheet.cells[name][sheet.cells[name] != ""]
            if written.head(1_000).str.fullmatch(r"[-+]?[\d,]*\.?\d+(?:[eE][-+]?\d+)?%?").mean() > 0.5:
                added[name] = number()
    return OBSERVATIONS.add_columns(added) if added else OBSERVATIONS


def _in_standard_units(sheet: Sheet, frame: pd.DataFrame) -> pd.DataFrame:
    columns: dict[str, pd.Series] = {}
    for written in frame.dropna(axis=1, how="all").columns.union([TIME], sort=False):
        name, factor = standard(written)
        if name in columns:
            raise InputError(
                sheet.finding("This is there in two units", "Keep one", sheet.header_row, written)
            )
        columns[name] = frame[written] * factor
    return pd.DataFrame(columns)


def _with_derived_axes(rows: pd.DataFrame) -> pd.DataFrame:
    if {"demand_vph", "lanes"} <= set(rows):
        derived = axis_values(rows.reindex(columns=[*_FLOWS, "lanes"], fill_value=0.0))[list(DERIVED_AXES)]
        rows = rows.drop(columns=_FLOWS, errors="ignore").assign(**derived)
    no_ramp = [name for name in rows if name.startswith(("on_ramp_", "off_ramp_")) and not rows[name].any()]
    return rows[[*rows.columns.drop([TIME, *no_ramp]), TIME]]
