"""Interpolating the shipped tables near breakdown, which is a cliff and not a slope.

Each line of cells along the demand axis is parted into a flowing time and a queue's delay, which begins
at that line's own capacity. Neighbouring lines are then read at the same share of their capacities, so a
point that still flows gets no part of a queue. The constants were chosen on simulations that the accuracy
benchmark does not use.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from pipeline.traffic.tables.table import Table

DEMAND = "demand_vphpl"
_SLOWEST_FLOW = 1.3  # times the mean at the lightest demand
_QUEUE_S = 8.0  # more delay than this beyond the slowest flow is a queue
_DELAY_S = {"weave": 700.0}  # a queue's mean delay, for demand that exceeds capacity by all of it
_USUAL_DELAY_S = 500.0
_QUEUE_CV = 0.6  # about that of a delay that grows evenly from zero


@dataclass(frozen=True, eq=False)
class _Lines:
    """The table's other axes, then demand. The last dimension of `capacity` is left out."""

    capacity: np.ndarray
    queued: np.ndarray
    flowing: np.ndarray  # mean and deviation come first
    queue: np.ndarray


def near_breakdown(table: Table, points: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which points, all on the grid, are next to a queued cell; their flowing times; and their delays."""
    lines, grid = _lines(table), table.axes[DEMAND]
    corners = _corners(table, points)
    demand, length = points[DEMAND].to_numpy(), points["length_m"].to_numpy()
    above = np.searchsorted(grid, demand * (1 - 1e-12)).clip(max=len(grid) - 1)
    near = np.any([lines.queued[(*cell, above)] & (weight > 0) for cell, weight in corners], axis=0)
    corners = [(tuple(each[near] for each in cell), weight[near]) for cell, weight in corners]
    load = demand[near] / sum(weight * lines.capacity[cell] for cell, weight in corners)
    flowing, queue = np.zeros((2, 2, len(load)))
    for cell, weight in corners:
        capacity = lines.capacity[cell]
        at = load * capacity
        below = (np.searchsorted(grid, at) - 1).clip(0, len(grid) - 2)
        low: Any = (slice(None), *cell, below)
        high: Any = (slice(None), *cell, below + 1)
        own = _between(at, grid[below], grid[below + 1], lines.flowing[low], lines.flowing[high])
        own /= table.axes["length_m"][cell[_others(table).index("length_m")]]
        flowing += weight * [own[0], np.log(own[1])]
        onset = np.maximum(grid[below], capacity)
        delay = _between(at, onset, grid[below + 1], lines.queue[low], lines.queue[high])
        beyond = (at - np.maximum(grid[-1], capacity)).clip(0) / capacity * _delay_s(table)
        queue += weight * (delay + np.outer([1, _QUEUE_CV], beyond))
    flowing[1] = np.exp(flowing[1])
    return near, (flowing * length[near]).T, queue.T


def _between(x: np.ndarray, x0: np.ndarray, x1: np.ndarray, y0: np.ndarray, y1: np.ndarray) -> np.ndarray:
    return np.asarray(y0 + (y1 - y0) * ((x - x0) / np.maximum(x1 - x0, 1e-9)).clip(0, 1))


def _others(table: Table) -> list[str]:
    return [axis for axis in table.axes if axis != DEMAND]


def _delay_s(table: Table) -> float:
    return _DELAY_S.get(table.kind, _USUAL_DELAY_S)


def _corners(table: Table, points: pd.DataFrame) -> list[tuple[tuple[np.ndarray, ...], np.ndarray]]:
    sides = []
    for axis in _others(table):
        value, grid = points[axis].to_numpy(float), table.axes[axis]
        if axis == "length_m" and table.gore_to_gore:  # the first metres of room to weave count most
            value, grid = -(value**-0.5), -(grid**-0.5)
        place = np.interp(value, grid, np.arange(len(grid))).round(9)
        low = np.minimum(place.astype(int), len(grid) - 2)
        sides.append([(low, 1 - (place - low)), (low + 1, place - low)])
    return [
        (tuple(cell for cell, _ in corner), np.prod([weight for _, weight in corner], axis=0))
        for corner in itertools.product(*sides)
    ]


@lru_cache(maxsize=8)
def _lines(table: Table) -> _Lines:
    grid, values = table.axes[DEMAND], np.moveaxis(table.values, 1 + list(table.axes).index(DEMAND), -1)
    excess = values[0] - _SLOWEST_FLOW * values[0][..., :1]
    queued = np.logical_or.accumulate(excess > _QUEUE_S, axis=-1)
    last = (~queued).sum(axis=-1) - 1  # the greatest demand that flows
    first = np.minimum(last + 1, len(grid) - 1)
    delay = np.take_along_axis(excess, first[..., None], axis=-1)[..., 0].clip(0)
    capacity = np.maximum(grid[first] / (1 + delay / _delay_s(table)), grid[last])
    flowing = np.where(queued, np.take_along_axis(values, last[None, ..., None], axis=-1), values)
    queue = np.array([values[0] - flowing[0], np.sqrt((values[1] ** 2 - flowing[1] ** 2).clip(0))])
    flowing[1] = np.minimum(flowing[1], values[1])
    return _Lines(np.where(queued[..., -1], capacity, 1.02 * grid[-1]), queued, flowing, queue)
