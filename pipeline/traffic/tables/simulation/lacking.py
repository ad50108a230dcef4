"""Which cells to simulate so that a corridor's segments are on a grid."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import listing
from pipeline.traffic.capacity import weaving_length_m
from pipeline.traffic.tables.interpolate import axis_values, for_segments
from pipeline.traffic.tables.simulation.grid import AXES, OPTIONAL_AXES, WantedCells, as_cell, unfit
from pipeline.traffic.tables.table import WEAVING_LENGTH, Table, read_tables

SEEDS = 3


def lacking_cells(corridor: Corridor) -> tuple[list[WantedCells], list[str]]:
    """A cell at exactly each segment that no table covers, and warnings for those SUMO cannot serve.

    Once one of a type's tables has trucks or grade as an axis, a segment that gives them is not
    covered by a table that leaves them out.
    """
    corridor = corridor.whole
    if corridor.segments is None:
        return [], []
    tables = read_tables(corridor.inputs.tables)
    points = axis_values(corridor.segments[corridor.segments["mean_s"].isna()])
    requests, warnings = [], []
    for kind, rows in points[points["type"].isin(list(tables))].groupby("type"):
        layers = tables[kind]
        extra = [axis for axis in OPTIONAL_AXES if any(axis in table.axes for table in layers)]
        rows = rows.reindex(columns=rows.columns.union(extra))
        rows = rows[~np.any([_covers(table, rows, extra) for table in layers], axis=0)]
        if rows.empty:
            continue
        if kind not in AXES:
            names = listing(rows["segment"].unique())
            warnings.append(f"Segment {names}: a {kind} cannot be simulated. Add rows to its table.")
            continue
        axes, cells, gore_to_gore = (*AXES[kind], *extra), set(), kind == "weave"
        if gore_to_gore and "length_m" in layers[-1].axes and not layers[-1].gore_to_gore:
            gore_to_gore = False
            warnings.append(
                f"{layers[-1].name} takes a weave's whole length to lie between its gores, so the new rows "
                f"do too. For the manual's meaning, rename its column length_m to {WEAVING_LENGTH}."
            )
        if gore_to_gore:
            rows = rows.assign(length_m=weaving_length_m(rows["length_m"]))
        for segment, cell in zip(
            rows["segment"], map(as_cell, rows[list(axes)].to_numpy(float)), strict=True
        ):
            if why := _obstacle(kind, dict(zip(axes, cell, strict=True))):
                warnings.append(f"Segment {segment} cannot be simulated: {why}.")
            else:
                cells.add(cell)
        if cells:
            requests.append(WantedCells(kind, axes, tuple(sorted(cells)), SEEDS, gore_to_gore))
    return requests, list(dict.fromkeys(warnings))


def _covers(table: Table, rows: pd.DataFrame, extra: list[str]) -> np.ndarray:
    values, outside = for_segments(table, rows.reindex(columns=list(table.axes)))
    ignored = rows[[axis for axis in extra if axis not in table.axes]].fillna(0)
    return ~np.isnan(values[:, 0]) & ~outside.any(axis=1) & (ignored == 0).all(axis=1).to_numpy()


def _obstacle(kind: str, values: dict[str, float]) -> str:
    for axis, value in values.items():
        if np.isnan(value):
            return f"it has no {axis}"
        if why := unfit(kind, axis, value):
            return f"{value:g} {why}"
    return ""
