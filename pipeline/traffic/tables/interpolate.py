"""Reading values between the grid points of layered tables, for many segments at once."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.traffic.capacity import weaving_length_m
from pipeline.traffic.tables.breakdown import near_breakdown
from pipeline.traffic.tables.table import VALUES, Table

_NEAR = 1e-6  # relative: 1,500 ft is on a grid that ends at 457.2 m, however it rounds


@dataclass(frozen=True, eq=False)
class OffGrid:
    """The segments that a table served though they lie past its edge on one axis."""

    table: Table
    axis: str
    values: pd.Series  # the segments' own values on that axis


def axis_values(segments: pd.DataFrame) -> pd.DataFrame:
    """The segments with the axes that are derived from their columns."""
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
    """Each segment's mean_s, std_s and source (NaN where no table can serve it), and those off every grid.

    The latest table that covers a segment wins. If none does, the earliest that can is stretched.
    Without `queues`, the shipped tables leave out the delay of their own.
    """
    points = axis_values(segments)
    values, sources = np.full((len(points), len(VALUES)), np.nan), np.full(len(points), None)
    off_grid = []
    for kind, waiting in points.groupby("type").indices.items():
        layers = tables.get(kind, ())
        for table, stretch in [
            *((table, False) for table in reversed(layers)),
            *((table, True) for table in layers),
        ]:
            if not len(waiting):
                break
            rows = points.iloc[waiting].reindex(columns=list(table.axes))
            found, outside = for_segments(table, rows, queues)
            served = ~np.isnan(found[:, 0]) & (stretch | ~outside.any(axis=1))
            values[waiting[served]], sources[waiting[served]] = found[served], table.name
            for axis, past in zip(table.axes, outside.T & served, strict=True):
                if past.any():
                    off_grid.append(OffGrid(table, axis, on_axes(table, rows).loc[past, axis]))
            waiting = waiting[~served]
    return pd.DataFrame(values, points.index, VALUES).assign(source=pd.array(sources, dtype="str")), off_grid


def on_axes(table: Table, segments: pd.DataFrame) -> pd.DataFrame:
    return (
        segments.assign(length_m=weaving_length_m(segments["length_m"])) if table.gore_to_gore else segments
    )


def for_segments(table: Table, segments: pd.DataFrame, queues: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """As in the manual, the speed between a weave's gores holds over its whole length."""
    points = on_axes(table, segments)
    stretch = (segments["length_m"] / points["length_m"]).to_numpy() if table.gore_to_gore else 1.0
    return interpolate(table, points, stretch, queues)


def interpolate(
    table: Table, points: pd.DataFrame, stretch: np.ndarray | float = 1.0, queues: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and deviation at each point, and whether it lies outside the grid on each axis.

    Outside, both scale with length (so the CV stays), and other axes stop at the edge. A point that
    lacks an axis, or needs a hole in the grid, gets NaN. It is multilinear, but for shipped tables
    near breakdown. Flowing times are multiplied by `stretch`.
    """
    sides = []  # on each axis: the grid values around each point, with their weights
    outside = np.zeros((len(points), len(table.axes)), dtype=bool)
    scale, edges = np.ones(len(points)), {}
    for position, (axis, grid) in enumerate(table.axes.items()):
        value = points[axis].to_numpy(float)
        edge = edges[axis] = np.clip(value, grid[0], grid[-1])
        outside[:, position] = np.abs(value - edge) > _NEAR * np.abs(edge)
        scale *= value / edge if axis == "length_m" else np.where(np.isnan(value), np.nan, 1.0)
        share, below = np.modf(np.interp(np.nan_to_num(value), grid, np.arange(len(grid))))
        around = [(below.astype(int), 1 - share), (below.astype(int) + (share > 0), share)]
        sides.append(around if share.any() else around[:1])

    def at_points(cells: np.ndarray) -> np.ndarray:
        total = np.zeros(len(points))
        for corner in itertools.product(*sides):
            total += cells[tuple(at for at, _ in corner)] * math.prod(weight for _, weight in corner)
        return total

    holes = np.isnan(table.values[0])
    if holes.any():
        scale[at_points(np.asarray(holes, dtype=float)) > _NEAR] = np.nan
    values = np.column_stack([at_points(np.nan_to_num(cells)) for cells in table.values])
    delay = np.zeros_like(values)
    if table.shipped and len(known := np.flatnonzero(~np.isnan(scale))):
        near, flowing, queue = near_breakdown(table, pd.DataFrame(edges).iloc[known])
        values[known[near]], delay[known[near]] = flowing, queue * queues
    values *= (scale * stretch)[:, None]
    return np.column_stack([values[:, 0] + delay[:, 0], np.hypot(values[:, 1], delay[:, 1])]), outside
