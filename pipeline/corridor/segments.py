"""segments.csv to one row for each segment and period, in metres and mph, with every demand filled in."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor.checks import flows as flow_checks
from pipeline.corridor.checks import plausibility
from pipeline.corridor.demand import carry_demand
from pipeline.corridor.inputs import Inputs
from pipeline.corridor.inventory.agency_headers import which_is
from pipeline.corridor.inventory.direction_sheets import read_segment_sheets
from pipeline.corridor.inventory.mileposts import Mileposts
from pipeline.corridor.inventory.standard_sheet import standard_sheet
from pipeline.corridor.schemas import DEFAULT_FFS_MPH, DERIVED_AXES, segments_schema
from pipeline.corridor.segment_ids import identify
from pipeline.corridor.settings import Settings
from pipeline.errors import Finding, Findings, suggest
from pipeline.files.reading import Sheet, validate
from pipeline.files.reading.numbers import plain_numbers, read_numbers
from pipeline.files.units import spellings, standard

# For each segment type, the axes of each of its lookup tables.
Axes = Mapping[str, Sequence[Sequence[str]]]

_ALWAYS = ["length_m", "lanes", "demand_vph", "on_ramp_vph", "off_ramp_vph", "ffs_mph", "mean_s", "std_s"]
_FOR_CAPACITY = {"capacity_vph", "truck_pct"}
_NEVER_LACKING = {"length_m", "ffs_mph", "on_ramp_vph", "off_ramp_vph"}  # required, or with a default


@dataclass(frozen=True, eq=False)
class SegmentTable:
    rows: pd.DataFrame | None  # by their row in the file; None if it cannot even be told which row is which
    metric: bool = False  # whether the file's lengths are
    mileposts: Mileposts | None = None
    headers: tuple[str, ...] = ()  # as the file has them


def read_segments(inputs: Inputs, axes: Axes, settings: Settings, found: Findings) -> SegmentTable:
    schema = segments_schema({axis for tables in axes.values() for table in tables for axis in table})
    written = read_segment_sheets(inputs.files["segments"], schema)
    sheet, mileposts = standard_sheet(written, schema, inputs.files.get("ramps"), settings, found)
    frame, faults = validate(sheet, schema)
    found.errors += faults
    found.warnings += sheet.warnings
    unreadable = {fault.row for fault in faults}
    header_is_sound = sheet.header_row not in unreadable

    frame = _in_standard_units(sheet, frame, found, header_is_sound)
    if "type" not in frame:
        frame["type"] = pd.Series(index=frame.index, dtype="str")
    if mileposts is None:
        frame = frame[~plausibility.unlabelled_total(sheet, frame, found)]
    frame["ffs_mph"] = frame["ffs_mph"].fillna(DEFAULT_FFS_MPH)
    found.errors += _half_measured(sheet, frame)
    looked_up = _blank(sheet, frame, "mean_s") & _blank(sheet, frame, "std_s")
    if "travel_times" in inputs.files:  # they serve a row with no type
        looked_up &= frame["type"].notna()
    found.errors += _unknown_types(sheet, frame[looked_up], axes, header_is_sound)

    segments = identify(sheet, frame, mileposts is not None, found)
    if segments is None:
        return SegmentTable(None)
    found.warnings += plausibility.ramps(sheet, segments.loc[looked_up])
    segments[["on_ramp_vph", "off_ramp_vph"]] = segments[["on_ramp_vph", "off_ramp_vph"]].fillna(0.0)
    needs = _needs(segments.loc[looked_up], axes)
    for column, rows in needs.items():
        if header_is_sound and column != "demand_vph":
            found.errors += _missing(sheet, segments.loc[rows], column)
    wanted = needs.get("demand_vph", []) if header_is_sound else []
    if wanted and (unsettled := _unsettled_demand(sheet)):
        found.errors += unsettled
        wanted = []
    if not inputs.imported:  # an import's notes say which flows are assumed
        segments["demand_vph"] = flow_checks.without_own_ramps(sheet, segments, found)
    segments["demand_vph"] = carry_demand(sheet, segments, pd.Index(wanted), unreadable, found)
    if not inputs.imported:
        flow_checks.contradictions(sheet, segments, looked_up, found)
    found.warnings += plausibility.unit_slips(sheet, segments)
    segments = segments.join(_own_columns(sheet, schema.columns))
    segments.index = segments.index.astype(int).rename("row")
    metric = sheet.column_for("length_m") in ("length_m", "length_km")
    return SegmentTable(segments, metric, mileposts, tuple(written.headers.values()))


def _own_columns(sheet: Sheet, known: Collection[str]) -> pd.DataFrame:
    """The user's own columns, for their own formulations: as numbers where they are plainly that."""
    own = [
        name
        for name in sheet.cells
        if name not in (*known, *DERIVED_AXES, "row", "source", "cut_from", "cut_share")
    ]
    numbers = {name: plain_numbers(sheet.cells[name]) for name in own}
    columns = {name: values for name, values in numbers.items() if values is not None}
    for name in _FOR_CAPACITY.intersection(own):
        columns[name] = _as_written(sheet, name)
    return sheet.cells[own].assign(**columns)


def _as_written(sheet: Sheet, name: str) -> np.ndarray:
    """Numbers like `4,400` and `5%`. A cell that is none stays text, for the queue model to refuse."""
    cells = sheet.cells[[name]].replace(["-", "\u2013", "\u2014"], "")
    numbers, faults = read_numbers(dataclasses.replace(sheet, cells=cells), [name])
    if not faults:
        return numbers[name]
    return np.where(
        cells.index.isin([fault.row for fault in faults]), cells[name], numbers[name].astype(object)
    )


def _in_standard_units(
    sheet: Sheet, frame: pd.DataFrame, found: Findings, header_is_sound: bool
) -> pd.DataFrame:
    columns: dict[str, pd.Series] = {}
    for column in frame:
        name, factor = standard(column)
        if name not in columns or columns[name].isna().all():
            columns[name] = frame[column] * factor if factor != 1 else frame[column]
        elif frame[column].notna().any():
            given = " and ".join(sheet.headers[other] for other in spellings(name) if other in frame)
            found.errors.append(
                sheet.finding(f"Both {given} are given", "Keep one", sheet.header_row, column)
            )
    if "length_m" in columns:
        column = sheet.column_for("length_m")
        found.errors += sheet.findings(
            sheet.cells[column] == "", column, "The cell is blank", "Give the length"
        )
    elif header_is_sound:
        remedy = f"Add one of {', '.join(spellings('length_m'))}"
        found.errors.append(sheet.finding("There is no length column", remedy, sheet.header_row))
    absent = {name: np.nan for name in _ALWAYS if name not in columns}
    return pd.DataFrame(columns | absent, index=frame.index)


def _blank(sheet: Sheet, frame: pd.DataFrame, name: str) -> pd.Series:
    """Where nothing is written: an unreadable cell has been reported already, and is not blank."""
    column = sheet.column_for(name)
    return (
        sheet.cells.loc[frame.index, column] == "" if column in sheet.cells else pd.Series(True, frame.index)
    )


def _half_measured(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    remedy = "Give both mean_s and std_s, or neither to use the lookup tables"
    return [
        finding
        for absent, given in (("mean_s", "std_s"), ("std_s", "mean_s"))
        for finding in sheet.findings(
            _blank(sheet, frame, absent) & frame[given].notna(), absent, f"{given} is given alone", remedy
        )
    ]


def _unknown_types(sheet: Sheet, frame: pd.DataFrame, axes: Axes, header_is_sound: bool) -> list[Finding]:
    known = sorted({*axes, "overlap"})
    remedy = (
        f"Give a type ({', '.join(known)}), or a measured mean_s and std_s; or with mileposts, "
        "a list of ramps"
    )
    if "type" not in sheet.cells:
        missing = header_is_sound and len(frame)
        return [sheet.finding("The column is missing", remedy, sheet.header_row, "type")] if missing else []
    kinds = frame["type"]
    return sheet.findings(kinds.isna(), "type", "The cell is blank", remedy) + sheet.at_rows(
        kinds.index[kinds.notna() & ~kinds.isin(known)],
        lambda row: sheet.finding("No lookup table has this type", suggest(kinds[row], known), row, "type"),
    )


def _needs(segments: pd.DataFrame, axes: Axes) -> dict[str, list[int]]:
    """For each column, the rows that cannot be looked up without it."""
    needs: dict[str, list[int]] = {}
    for kind, rows in segments.groupby("type"):
        tables = [
            {column for axis in table for column in DERIVED_AXES.get(axis, [axis])}
            for table in axes.get(kind, axes["basic"] if kind == "overlap" else ())
        ]
        for column in sorted(set.intersection(*tables) - _NEVER_LACKING if tables else ()):
            needs.setdefault(column, []).extend(rows.index)
    return needs


def _unsettled_demand(sheet: Sheet) -> list[Finding]:
    """Where there is no demand, the column that may hold it."""
    message = "There is no demand_vph, and this does not say that it is one direction's vehicles an hour"
    likely = {
        name: header
        for name, header in sheet.headers.items()
        if "demand_vph" not in sheet.cells
        and re.search("vol|^flow|demand|hv|peak", name)
        and "ramp" not in name
    }
    remedy = which_is(list(likely.values()), "demand_vph") if likely else ""
    return [sheet.finding(message, remedy, sheet.header_row, name) for name in likely][:1]


def _missing(sheet: Sheet, segments: pd.DataFrame, name: str) -> list[Finding]:
    column = sheet.column_for(name)
    if column not in sheet.cells:
        return [sheet.finding("The lookup tables need this column", "Add it", sheet.header_row, column)]
    blank = _blank(sheet, segments.sort_index(), name)
    return sheet.findings(
        blank, column, "The lookup table needs this value", "Fill it in, or give mean_s and std_s"
    )
