"""Interpolating the shipped tables near breakdown, which is a cliff and not a slope.

A line is a table's cells along the demand axis, with the other axes fixed. Each line is parted into a
flowing time and a queue's delay, which begins at that line's own capacity. Neighbouring lines are then
read at the same share of their capacities, so a point that still flows gets no part of a queue.

The delay is that of a deterministic queue, in proportion to the overload:
    delay = D (demand / capacity - 1)

The constants were chosen on simulations that the accuracy benchmark does not use.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from pipeline.traffic.tables.corners import Corner, corners_of
from pipeline.traffic.tables.table import MEAN, STD, Table

DEMAND = "demand_vphpl"
_SLOWEST_FLOW = 1.3  # times the mean at the lightest demand
_QUEUE_S = 8.0  # more delay than this beyond the slowest flow is a queue
_WEAVE_OVERLOAD_DELAY_S = 700.0  # D
_USUAL_OVERLOAD_DELAY_S = 500.0
_QUEUE_CV = 0.6  # about that of a delay that grows evenly from zero
_UNSEEN_CAPACITY = 1.02  # times the greatest demand, for a line that never breaks down

# These keep rounding from moving a point off a grid value, or from dividing by zero.
_DEMAND_TOLERANCE = 1e-12
_POSITION_DECIMALS = 9
_LEAST_SPAN = 1e-9


@dataclass(frozen=True, eq=False)
class _Lines:
    """A table's lines. Here "lines" stands for the dimensions of all its axes but demand."""

    capacity: np.ndarray  # lines, in vehicles an hour in a lane
    queued: np.ndarray  # lines x demands: whether the cell has a queue
    flowing: np.ndarray  # (mean, deviation) x lines x demands, in seconds
    delay: np.ndarray  # likewise


def near_breakdown(table: Table, points: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Tell which points, all on the grid, are next to a queued cell, and return those points' times.

    The flowing times come first, then the delays. Each has a row for each such point: its mean and its
    deviation in seconds.
    """
    lines = _lines(table)
    demands = table.axes[DEMAND]
    demand = points[DEMAND].to_numpy()
    corners = _lines_around(table, points)

    above = np.searchsorted(demands, demand * (1 - _DEMAND_TOLERANCE)).clip(max=len(demands) - 1)
    near = np.any([lines.queued[(*corner.cell, above)] & (corner.weight > 0) for corner in corners], axis=0)
    corners = [corner.of_points(near) for corner in corners]
    capacity = sum(corner.weight * lines.capacity[corner.cell] for corner in corners)
    load = demand[near] / capacity

    # Flowing times are averaged per metre, and their deviations geometrically.
    length_axis = _other_axes(table).index("length_m")
    mean_per_m = np.zeros(len(load))
    log_std_per_m = np.zeros(len(load))
    delay = np.zeros((2, len(load)))
    for corner in corners:
        line_flowing, line_delay = _read_lines(table, corner.cell, load)
        per_m = line_flowing / table.axes["length_m"][corner.cell[length_axis]]
        mean_per_m += corner.weight * per_m[MEAN]
        log_std_per_m += corner.weight * np.log(per_m[STD])
        delay += corner.weight * line_delay
    flowing = np.array([mean_per_m, np.exp(log_std_per_m)]) * points["length_m"].to_numpy()[near]
    return near, flowing.T, delay.T


def _read_lines(
    table: Table, line: tuple[np.ndarray, ...], load: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Read one line for each point, at `load` times that line's capacity.

    Return the flowing times and the delays, each as (mean, deviation) x points.
    """
    lines = _lines(table)
    demands = table.axes[DEMAND]
    capacity = lines.capacity[line]
    demand = load * capacity
    below = (np.searchsorted(demands, demand) - 1).clip(0, len(demands) - 2)
    above = below + 1
    low: Any = (..., *line, below)
    high: Any = (..., *line, above)
    flowing = _between(demand, demands[below], demands[above], lines.flowing[low], lines.flowing[high])

    onset = np.maximum(demands[below], capacity)
    delay_on_grid = _between(demand, onset, demands[above], lines.delay[low], lines.delay[high])
    overload_past_grid = (demand - np.maximum(demands[-1], capacity)).clip(0) / capacity
    delay_past_grid = np.outer([1, _QUEUE_CV], overload_past_grid * _overload_delay_s(table))
    return flowing, delay_on_grid + delay_past_grid


def _between(x: np.ndarray, x0: np.ndarray, x1: np.ndarray, y0: np.ndarray, y1: np.ndarray) -> np.ndarray:
    """Interpolate linearly from (x0, y0) to (x1, y1). Beyond either end, its value stands."""
    share = (x - x0) / np.maximum(x1 - x0, _LEAST_SPAN)
    return np.asarray(y0 + (y1 - y0) * share.clip(0, 1))


def _other_axes(table: Table) -> list[str]:
    return [axis for axis in table.axes if axis != DEMAND]


def _overload_delay_s(table: Table) -> float:
    """Return D: a queue's mean delay where demand is twice the capacity."""
    return _WEAVE_OVERLOAD_DELAY_S if table.kind == "weave" else _USUAL_OVERLOAD_DELAY_S


def _lines_around(table: Table, points: pd.DataFrame) -> list[Corner]:
    """Return the lines that surround each point, with their multilinear weights."""
    sides = []
    for axis in _other_axes(table):
        value = points[axis].to_numpy(float)
        grid = table.axes[axis]
        if axis == "length_m" and table.gore_to_gore:
            # The first metres of room to weave count most. The sign keeps the grid ascending.
            value = -(value**-0.5)
            grid = -(grid**-0.5)
        position = np.interp(value, grid, np.arange(len(grid))).round(_POSITION_DECIMALS)
        below = np.minimum(position.astype(int), len(grid) - 2)
        share = position - below
        sides.append([(below, 1 - share), (below + 1, share)])
    return list(corners_of(sides))


@lru_cache(maxsize=8)
def _lines(table: Table) -> _Lines:
    """Part each line into flowing times and delays, and find its capacity.

    The capacity is the one that gives the first queued cell its delay, demand / (1 + delay / D), but is
    no less than the last demand that flowed.
    """
    demands = table.axes[DEMAND]
    values = np.moveaxis(table.values, 1 + list(table.axes).index(DEMAND), -1)
    lightest_mean_s = values[MEAN][..., :1]
    excess_s = values[MEAN] - _SLOWEST_FLOW * lightest_mean_s
    queued = np.logical_or.accumulate(excess_s > _QUEUE_S, axis=-1)
    last_flowing = (~queued).sum(axis=-1) - 1
    first_queued = np.minimum(last_flowing + 1, len(demands) - 1)

    first_delay_s = np.take_along_axis(excess_s, first_queued[..., None], axis=-1)[..., 0].clip(0)
    capacity = demands[first_queued] / (1 + first_delay_s / _overload_delay_s(table))
    capacity = np.maximum(capacity, demands[last_flowing])
    breaks_down = queued[..., -1]
    capacity = np.where(breaks_down, capacity, _UNSEEN_CAPACITY * demands[-1])

    # A queued cell flows as the last flowing one does. The rest of its mean and variance is delay.
    last_flowing_values = np.take_along_axis(values, last_flowing[None, ..., None], axis=-1)
    flowing = np.where(queued, last_flowing_values, values)
    delay_mean = values[MEAN] - flowing[MEAN]
    delay_std = np.sqrt((values[STD] ** 2 - flowing[STD] ** 2).clip(0))
    flowing[STD] = np.minimum(flowing[STD], values[STD])
    return _Lines(capacity=capacity, queued=queued, flowing=flowing, delay=np.array([delay_mean, delay_std]))
