"""Which cells to simulate so that a corridor's segments are on a grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import listing
from pipeline.traffic.capacity import weaving_length_m
from pipeline.traffic.tables.interpolate import axis_values, for_segments
from pipeline.traffic.tables.simulation.grid import AXES, OPTIONAL_AXES, Cell, WantedCells, as_cell, why_unfit
from pipeline.traffic.tables.table import MEAN, WEAVING_LENGTH, Table, read_tables

SEEDS = 3


def lacking_cells(corridor: Corridor) -> tuple[list[WantedCells], list[str]]:
    """Return a cell at exactly each segment that no table covers, and warnings for those SUMO cannot serve.

    Once one of a type's tables has trucks or grade as an axis, a segment that gives them is not
    covered by a table that leaves them out.
    """
    corridor = corridor.whole
    if corridor.segments is None:
        return [], []
    tables = read_tables(corridor.inputs.tables)
    points = axis_values(corridor.segments[corridor.segments["mean_s"].isna()])
    requests = []
    warnings = []
    for kind, rows in points[points["type"].isin(list(tables))].groupby("type"):
        wanted, more_warnings = _lacking_of_type(kind, rows, tables[kind])
        warnings += more_warnings
        if wanted is not None:
            requests.append(wanted)
    return requests, list(dict.fromkeys(warnings))


def _lacking_of_type(
    kind: str, rows: pd.DataFrame, layers: Sequence[Table]
) -> tuple[WantedCells | None, list[str]]:
    """Return the cells that one type's rows need, or None if there are none to simulate, and warnings."""
    optional_axes = [axis for axis in OPTIONAL_AXES if any(axis in table.axes for table in layers)]
    rows = rows.reindex(columns=rows.columns.union(optional_axes))
    covered = np.any([_covers(table, rows, optional_axes) for table in layers], axis=0)
    rows = rows[~covered]
    if rows.empty:
        return None, []
    if kind not in AXES:
        names = listing(rows["segment"].unique())
        return None, [f"Segment {names}: a {kind} cannot be simulated. Add rows to its table."]

    warnings = []
    latest = layers[-1]
    gore_to_gore = kind == "weave"
    if gore_to_gore and "length_m" in latest.axes and not latest.gore_to_gore:
        gore_to_gore = False
        warnings.append(
            f"{latest.name} takes a weave's whole length to lie between its gores, so the new rows "
            f"do too. For the manual's meaning, rename its column length_m to {WEAVING_LENGTH}."
        )
    if gore_to_gore:
        rows = rows.assign(length_m=weaving_length_m(rows["length_m"]))

    axes = (*AXES[kind], *optional_axes)
    cells = set()
    for segment, values in zip(rows["segment"], rows[list(axes)].to_numpy(float), strict=True):
        cell = as_cell(values)
        if why := _obstacle(kind, axes, cell):
            warnings.append(f"Segment {segment} cannot be simulated: {why}.")
        else:
            cells.add(cell)
    if not cells:
        return None, warnings
    return WantedCells(kind, axes, tuple(sorted(cells)), seeds=SEEDS, gore_to_gore=gore_to_gore), warnings


def _covers(table: Table, rows: pd.DataFrame, optional_axes: list[str]) -> np.ndarray:
    """Tell for each row whether the table has it within its grid, and ignores nothing that it gives."""
    values, outside = for_segments(table, rows.reindex(columns=list(table.axes)))
    is_within = ~np.isnan(values[:, MEAN]) & ~outside.any(axis=1)
    ignored = rows[[axis for axis in optional_axes if axis not in table.axes]].fillna(0)
    return is_within & (ignored == 0).all(axis=1).to_numpy()


def _obstacle(kind: str, axes: Sequence[str], cell: Cell) -> str:
    """Say why a cell cannot be simulated, or return "" if it can."""
    for axis, value in zip(axes, cell, strict=True):
        if np.isnan(value):
            return f"it has no {axis}"
        if why := why_unfit(kind, axis, value):
            return f"{value:g} {why}"
    return ""
