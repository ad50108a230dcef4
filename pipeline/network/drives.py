"""Many routes at once, each as its segments in driving order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Drives:
    """The routes of some origin-destination pairs. A pair may have several.

    Attributes:
        pair: For each route, the position of its pair among those that were asked for.
        share: For each route, the share of its pair's trips that take it.
        lengths: For each route, the number of its segments.
        segments: The segments of the first route in driving order, then those of the second, and so on.
    """

    pair: np.ndarray
    share: np.ndarray
    lengths: np.ndarray
    segments: np.ndarray

    def each(self) -> list[np.ndarray]:
        """Return each route's segments."""
        return np.split(self.segments, self.lengths.cumsum())[:-1]

    def matrix(self, segment_count: int) -> csr_array:
        """Return routes x segments: how many times the route drives the segment."""
        row_starts = np.concatenate([[0], self.lengths.cumsum()]).astype(np.int32)
        ones = np.ones(len(self.segments), np.float32)
        return csr_array((ones, self.segments, row_starts), (len(self.pair), segment_count), copy=True)

    def as_part_of(self, pairs: np.ndarray, shares: np.ndarray) -> Drives:
        """Return the same routes, where pair k here is the share `shares[k]` of the pair `pairs[k]`."""
        return replace(self, pair=pairs[self.pair], share=self.share * shares[self.pair])


def joined(parts: Sequence[Drives]) -> Drives:
    """Return the routes of all the parts, one part after another."""
    return Drives(
        pair=np.concatenate([part.pair for part in parts]),
        share=np.concatenate([part.share for part in parts]),
        lengths=np.concatenate([part.lengths for part in parts]),
        segments=np.concatenate([part.segments for part in parts]),
    )


def laid_out(
    steps: Sequence[tuple[np.ndarray, np.ndarray]], route_count: int, *, backwards: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return `Drives.lengths` and `Drives.segments` for routes that were followed together.

    Step k holds the routes that have a k-th segment, and those segments. With `backwards`, they are counted
    from the route's end.
    """
    lengths = np.zeros(route_count, int)
    for routes, _ in steps:
        lengths[routes] += 1
    stops = lengths.cumsum()
    segments = np.empty(lengths.sum(), np.int32)
    for number, (routes, driven) in enumerate(steps):
        if backwards:
            segments[stops[routes] - 1 - number] = driven
        else:
            segments[stops[routes] - lengths[routes] + number] = driven
    return lengths, segments
