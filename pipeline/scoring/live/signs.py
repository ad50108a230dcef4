"""The trips whose times are published, each as its route."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array


class Leg(NamedTuple):
    """A segment of a route, and the share of it that is driven: under 1 where a sign stands inside it."""

    segment: int
    share: float = 1.0


@dataclass(frozen=True, eq=False)
class Signs:
    """Some signs, with weights that sum to 1.

    Attributes:
        legs: Each sign's route, in driving order.
        source: "signs.csv", "trips of 2 to 15 miles" or "all trips".
    """

    names: Sequence[str]
    legs: Sequence[tuple[Leg, ...]]
    weights: np.ndarray
    segment_count: int
    source: str

    def __len__(self) -> int:
        return len(self.legs)

    def only(self, positions: Sequence[int]) -> Signs:
        """Return some of the signs, with the weights that they have among all."""
        return Signs(
            names=[self.names[position] for position in positions],
            legs=[self.legs[position] for position in positions],
            weights=self.weights[list(positions)],
            segment_count=self.segment_count,
            source=self.source,
        )

    @cached_property
    def segments(self) -> list[np.ndarray]:
        """The segments of each sign's route, in driving order."""
        return [np.array([leg.segment for leg in legs], int) for legs in self.legs]

    @cached_property
    def routes(self) -> csr_array:
        """Signs x segments: the share of the segment that the sign's route drives."""
        starts = np.cumsum([0, *map(len, self.legs)])
        segments = np.concatenate(self.segments)
        shares = np.array([leg.share for legs in self.legs for leg in legs])
        return csr_array((shares, segments, starts), (len(self), self.segment_count))


def route_to(node: int, last: np.ndarray, before: np.ndarray, whole: Sequence[Leg]) -> tuple[Leg, ...]:
    """Return the route to a node in one origin's row of the router's Trees, or () if there is none.

    `whole` has a leg for each segment.
    """
    legs = []
    vertex = int(last[node])
    while 0 <= vertex < len(whole):
        legs.append(whole[vertex])
        vertex = int(before[vertex])
    return tuple(reversed(legs))
