"""The cells around points in a grid, with their weights in multilinear interpolation."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

Side = tuple[np.ndarray, np.ndarray]  # on one axis, for each point: the index of a grid value, and its weight


@dataclass(frozen=True, eq=False)
class Corner:
    """One corner of the box of cells around each point. A point's value is the sum of weight x cell."""

    cell: tuple[np.ndarray, ...]  # for each axis, each point's index on it
    weight: np.ndarray

    def of_points(self, chosen: np.ndarray) -> Corner:
        """Return this corner for the chosen points alone."""
        return Corner(tuple(index[chosen] for index in self.cell), self.weight[chosen])


def corners_of(sides_by_axis: Sequence[Sequence[Side]]) -> Iterator[Corner]:
    """Yield a corner for each way to take one side on every axis. Its weight is the product of theirs."""
    for sides in itertools.product(*sides_by_axis):
        cell = tuple(index for index, _ in sides)
        weight = math.prod(weight for _, weight in sides)
        yield Corner(cell, np.asarray(weight))
