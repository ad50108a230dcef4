"""Reading values between the grid points of layered tables, for many segments at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.traffic.capacity import weaving_length_m
from pipeline.traffic.tables.breakdown import near_breakdown
from pipeline.traffic.tables.corners import Side, corners_of
from pipeline.traffic.tables.table import MEAN, STD, VALUES, Table

_TOLERANCE = 1e-6  # relative: 1,500 ft is on a grid that ends at 457.2 m, however it rounds


@dataclass(frozen=True, eq=False)
class OffGrid:
    """The segments that a table served though they lie past its edge on one axis."""

    table: Table
    axis: str
    values: pd.Series  # the segments' own values on that axis


def axis_values(segments: pd.DataFrame) -> pd.DataFrame:
    """Return the segments with the axes that are derived from their flows and lanes."""
    flow = segments["demand_vph"] + segments["on_ramp_vph"]
    divisor = flow.mask(flow == 0, np.inf)  # with no traffic, no share of it takes a ramp
    return segments.assign(
        demand_vphpl=flow / segments["lanes"],
        on_ramp_share=segments["on_ramp_vph"] / divisor,
        off_ramp_share=segments["off_ramp_vph"] / divisor,
    )


def look_up(
    segments: pd.DataFrame, tables: Mapping[str, Sequence[Table]], queues: bool = True
) -> tuple[pd.DataFrame, list[OffGrid]]:
    """Return each segment's mean_s, std_s and source (NaN where no table serves), and those off every grid.

    The latest table that covers a segment wins. If none does, the earliest that can is extrapolated.
    Without `queues`, the shipped tables leave out the delay of their own.
    """
    points = axis_values(segments)
    values = np.full((len(points), len(VALUES)), np.nan)
    sources = np.full(len(points), None)
    off_grid = []
    for kind, unserved in points.groupby("type").indices.items():
        for table, may_extrapolate in _attempts(tables.get(kind, ())):
            if len(unserved) == 0:
                break
            rows = points.iloc[unserved].reindex(columns=list(table.axes))
            found, outside = for_segments(table, rows, queues)
            served = ~np.isnan(found[:, MEAN])
            if not may_extrapolate:
                served &= ~outside.any(axis=1)
            values[unserved[served]] = found[served]
            sources[unserved[served]] = table.name
            off_grid += _off_grid(table, rows, outside & served[:, None])
            unserved = unserved[~served]
    statistics = pd.DataFrame(values, index=points.index, columns=VALUES)
    return statistics.assign(source=pd.array(sources, dtype="str")), off_grid


def _attempts(layers: Sequence[Table]) -> list[tuple[Table, bool]]:
    """Return the tables in the order in which they are tried, each with whether it may be extrapolated."""
    within_grid = [(table, False) for table in reversed(layers)]
    beyond_grid = [(table, True) for table in layers]
    return within_grid + beyond_grid


def _off_grid(table: Table, rows: pd.DataFrame, outside: np.ndarray) -> list[OffGrid]:
    """Return an entry for each axis on which `outside` (rows x axes) marks any row."""
    return [
        OffGrid(table, axis, _on_axes(table, rows).loc[is_outside, axis])
        for axis, is_outside in zip(table.axes, outside.T, strict=True)
        if is_outside.any()
    ]


def _on_axes(table: Table, segments: pd.DataFrame) -> pd.DataFrame:
    """Return the segments with the length that the table means."""
    if table.gore_to_gore:
        return segments.assign(length_m=weaving_length_m(segments["length_m"]))
    return segments


def for_segments(table: Table, segments: pd.DataFrame, queues: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Return what `interpolate` does, but for whole segments.

    As in the Highway Capacity Manual, the speed between a weave's gores holds over its whole length.
    """
    points = _on_axes(table, segments)
    stretch = (segments["length_m"] / points["length_m"]).to_numpy() if table.gore_to_gore else 1.0
    return interpolate(table, points, stretch, queues)


def interpolate(
    table: Table, points: pd.DataFrame, stretch: np.ndarray | float = 1.0, queues: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Return the times, points x (mean, deviation) in seconds, and what is outside the grid, points x axes.

    The interpolation is multilinear, but for shipped tables near breakdown. Outside the grid, both
    figures scale with length (so the CV stays), and other axes stop at the edge. A point that lacks an
    axis, or needs a hole in the grid, gets NaN. Flowing times are multiplied by `stretch`, and delays not.
    """
    on_grid = {}  # each point, moved to the edge if it is outside
    outside = np.zeros((len(points), len(table.axes)), dtype=bool)
    scale = np.ones(len(points))  # NaN where the point cannot be served
    for position, (axis, grid) in enumerate(table.axes.items()):
        value = points[axis].to_numpy(float)
        on_grid[axis] = np.clip(value, grid[0], grid[-1])
        outside[:, position] = np.abs(value - on_grid[axis]) > _TOLERANCE * np.abs(on_grid[axis])
        scale[np.isnan(value)] = np.nan
        if axis == "length_m":
            scale *= value / on_grid[axis]
    sides = [_sides(grid, on_grid[axis]) for axis, grid in table.axes.items()]

    is_hole = np.isnan(table.values[MEAN])
    if is_hole.any():
        weight_on_holes = _multilinear(np.asarray(is_hole, dtype=float), sides, len(points))
        scale[weight_on_holes > _TOLERANCE] = np.nan
    flowing = np.column_stack(
        [_multilinear(np.nan_to_num(cells), sides, len(points)) for cells in table.values]
    )

    delay = np.zeros_like(flowing)
    served = np.flatnonzero(~np.isnan(scale))
    if table.shipped and len(served):
        near, near_flowing, near_delay = near_breakdown(table, pd.DataFrame(on_grid).iloc[served])
        flowing[served[near]] = near_flowing
        if queues:
            delay[served[near]] = near_delay

    flowing *= (scale * stretch)[:, None]
    mean = flowing[:, MEAN] + delay[:, MEAN]
    std = np.hypot(flowing[:, STD], delay[:, STD])
    return np.column_stack([mean, std]), outside


def _sides(grid: np.ndarray, values: np.ndarray) -> list[Side]:
    """Return the grid values below and above each value. Where all lie on the grid, one side is enough."""
    position = np.interp(np.nan_to_num(values), grid, np.arange(len(grid)))
    share, whole = np.modf(position)
    below = whole.astype(int)
    if not share.any():
        return [(below, np.ones(len(values)))]
    above = np.ceil(position).astype(int)
    return [(below, 1 - share), (above, share)]


def _multilinear(cells: np.ndarray, sides: Sequence[Sequence[Side]], point_count: int) -> np.ndarray:
    total = np.zeros(point_count)
    for corner in corners_of(sides):
        total += cells[corner.cell] * corner.weight
    return total
