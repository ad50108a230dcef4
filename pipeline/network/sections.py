"""Sections: the routes from one reader to the next.

A plan asks for them thousands of times, and most are short, so a search of the whole network for each would
be wasted. Instead the road is followed from the origin until it meets a reader. Only where roads merge can
another way be quicker, and only there is Dijkstra's algorithm asked, on the Router's graph.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeline.network.graph import Network

Section = tuple[int, ...]  # the segments from one reader to the next, in driving order

# A search goes this many times as far as it was asked to, since starting another costs more than going on.
_LOOK_AHEAD = 8


class _NearbyTree:
    """One origin's shortest-path tree, searched only as far as the questions about it need."""

    def __init__(self, graph: csr_array, departure: int) -> None:
        self._graph = graph
        self._departure = departure
        self._limit = -np.inf

    def _search_to(self, seconds: float) -> None:
        if seconds > self._limit:
            self._limit = _LOOK_AHEAD * seconds
            self._seconds, self._before = dijkstra(
                self._graph, indices=self._departure, limit=self._limit, return_predecessors=True
            )

    def has_turn(self, vertex: int, segment: int, seconds: float) -> bool:
        """Say whether the quickest way into `segment` is from `vertex`, which ends it at `seconds`."""
        self._search_to(seconds)
        return bool(self._before[segment] == vertex)

    def is_first(self, segment: int, arriving: list[int], seconds: float) -> bool:
        """Say whether `segment`, which ends at `seconds`, ends first of the segments `arriving` at a node."""
        self._search_to(seconds)
        return min(arriving, key=self._seconds.__getitem__) == segment


class SectionFinder:
    """Holds a Router's graph as lists, which are quicker than arrays to read one item at a time."""

    def __init__(self, network: Network, graph: csr_array, seconds: np.ndarray) -> None:
        self._graph = graph
        self._seconds: list[float] = seconds.tolist()
        self._end: list[int] = network.end.tolist()
        self._follows_merge: list[bool] = (network.turns.sum(axis=0) > 1).tolist()

        heads = graph.indices.tolist()
        self._onward = [heads[first:stop] for first, stop in itertools.pairwise(graph.indptr.tolist())]

        self._arriving: list[list[int]] = [[] for _ in range(len(network.nodes))]
        for segment, node in enumerate(self._end):
            self._arriving[node].append(segment)

        # On two-way roads that never join or split, each segment has its road's number and its place.
        self._on_plain_road: dict[int, tuple[int, int]] = {}
        if network.has_u_turns:
            for number, road in enumerate(network.roads or ()):
                for place, segment in enumerate(road.tolist()):
                    self._on_plain_road[segment] = (number, place)

    def sections_from(self, origin: int, readers: Collection[int]) -> list[Section]:
        """Return the routes from a node to the readers' nodes that pass no other reader, quickest first.

        This is a depth-first walk of the origin's shortest-path tree, which turns back at each reader.
        """
        departure = len(self._seconds) + origin
        tree = _NearbyTree(self._graph, departure)
        before: dict[int, int] = {}
        found: list[tuple[float, int]] = []  # each section's seconds and its last segment
        waiting = [(departure, 0.0)]
        while waiting:
            vertex, so_far = waiting.pop()
            for segment in self._onward[vertex]:
                seconds = so_far + self._seconds[segment]
                has_other_way_in = self._follows_merge[segment] and vertex != departure
                if has_other_way_in and not tree.has_turn(vertex, segment, seconds):
                    continue
                node = self._end[segment]
                if node == origin:
                    continue
                before[segment] = vertex
                if node not in readers:
                    waiting.append((segment, seconds))
                    continue
                arriving = self._ways_into(node, departure)
                if len(arriving) == 1 or tree.is_first(segment, arriving, seconds):
                    found.append((seconds, segment))
        return [_traced_back(last, before, departure) for _, last in sorted(found)]

    def _ways_into(self, node: int, departure: int) -> list[int]:
        """Return the segments by which a route from the departure might reach the node.

        On a two-way road, every shared node has a second segment that leads into it. Ruling that out here
        spares a search for each section.
        """
        if not self._on_plain_road:
            return self._arriving[node]
        reachable = []
        for segment in self._arriving[node]:
            road, place = self._on_plain_road[segment]
            for first in self._onward[departure]:
                first_road, first_place = self._on_plain_road[first]
                if first_road == road and first_place <= place:
                    reachable.append(segment)
        return reachable


def _traced_back(last: int, before: dict[int, int], departure: int) -> Section:
    """Return the segments from the departure to `last`, in driving order."""
    backwards = []
    vertex = last
    while vertex != departure:
        backwards.append(vertex)
        vertex = before[vertex]
    return tuple(reversed(backwards))
