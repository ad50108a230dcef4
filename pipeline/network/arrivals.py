"""The segment by which each node is reached first.

The Router's search gives a time for each segment, but a route ends at a node. Where several segments reach
a node at the same moment, the route takes:

1. the one that it can enter earliest;
2. of those, the one that starts at the node whose first mention in segments.csv is latest;
3. of parallel segments, the first in segments.csv.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.network.graph import Network


class Arrivals:
    """The segments that lead into each node. Its methods take the arrays that `Trees` describes."""

    def __init__(self, network: Network) -> None:
        self._network = network
        preferred_first = np.argsort(-network.start, kind="stable")
        ends = pd.Series(network.end[preferred_first])
        place_at_node = ends.groupby(ends).cumcount().to_numpy()

        # Round k holds the k-th segment into each node, so that a whole round can be compared at once.
        rounds = [preferred_first[place_at_node == place] for place in range(place_at_node.max() + 1)]
        self._later_rounds = rounds[1:]

        # A node with no way in is given its own departure vertex, which no other origin reaches.
        departures = len(network.segments) + np.arange(len(network.nodes), dtype=np.int32)
        self._first_into = departures
        self._first_into[network.end[rounds[0]]] = rounds[0]

        ways_in = np.bincount(network.end, minlength=len(network.nodes))
        self._after_merges = np.flatnonzero(ways_in[network.start] > 1)

    def earliest(self, seconds: np.ndarray, before: np.ndarray) -> np.ndarray:
        """Return origins x nodes: the segment that arrives first, or -1 where none does."""
        best_seconds = seconds.take(self._first_into, axis=1)
        last = np.where(np.isfinite(best_seconds), self._first_into, np.int32(-1))
        for segments in self._later_rounds:
            nodes = self._network.end[segments]
            arrival = seconds.take(segments, axis=1)
            best_arrival = best_seconds.take(nodes, axis=1)
            best_segment = last.take(nodes, axis=1)
            is_better = arrival < best_arrival

            row, tied = np.nonzero((arrival == best_arrival) & (best_segment >= 0))
            entered = seconds[row, before[row, segments[tied]]]
            best_entered = seconds[row, before[row, best_segment[row, tied]]]
            is_better[row, tied] = entered < best_entered

            last[:, nodes] = np.where(is_better, segments, best_segment)
            best_seconds[:, nodes] = np.minimum(arrival, best_arrival)
        return last

    def settle_ties(self, seconds: np.ndarray, before: np.ndarray, last: np.ndarray) -> None:
        """Change `before` so that a route through a node arrives as the route to that node does.

        The search takes any one of two tied segments. The one in `last` replaces it, unless the turn out of
        that one is a U-turn.
        """
        found = before.take(self._after_merges, axis=1)
        preferred = last.take(self._network.start[self._after_merges], axis=1)
        row, column = np.nonzero((found != preferred) & (found >= 0) & (preferred >= 0))
        is_tie = seconds[row, found[row, column]] == seconds[row, preferred[row, column]]
        if not is_tie.any():
            return
        row = row[is_tie]
        column = column[is_tie]
        arriving = preferred[row, column]
        leaving = self._after_merges[column]
        is_allowed = self._network.turns[arriving, leaving] > 0
        before[row[is_allowed], leaving[is_allowed]] = arriving[is_allowed]
