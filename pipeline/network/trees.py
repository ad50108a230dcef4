"""The routes that trips take: the quickest, with no U-turn."""

from __future__ import annotations

import heapq
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeline.network.graph import Network

Section = tuple[int, ...]  # the segments from one reader to the next, in driving order


@dataclass(frozen=True, eq=False)
class Trees:
    """The routes from some origins, a row each. Columns are the Router's vertices, or for `last` nodes."""

    seconds: np.ndarray  # to the end of each segment; infinite where no route leads
    before: np.ndarray  # the vertex before each; negative at the origin, and where no route leads
    last: np.ndarray  # the segment by which each node is reached; -1 for the origin, and where no route leads


class Router:
    """Its graph has a vertex for each segment, then one for each node, from which trips set out."""

    def __init__(self, network: Network, seconds: np.ndarray) -> None:
        self.network, self.segments = network, len(seconds)
        # Ties are broken the same way for every origin, so that a part of a route is a route too.
        self._seconds = seconds * (1 + 1e-9 * np.random.default_rng(0).random(len(seconds)))
        turn_from, turn_to = network.turns.nonzero()
        rows = np.concatenate([turn_from, self.segments + network.start]).astype(np.int32)
        columns = np.concatenate([turn_to, np.arange(self.segments)]).astype(np.int32)
        size = self.segments + len(network.nodes)
        self.graph = csr_array((self._seconds[columns], (rows, columns)), (size, size))
        self._onward = [each.tolist() for each in np.split(self.graph.indices, self.graph.indptr[1:-1])]
        self._ends, self._times = network.end.tolist(), self._seconds.tolist()

    def trees(self, origins: np.ndarray) -> Trees:
        seconds, before = dijkstra(self.graph, indices=self.segments + origins, return_predecessors=True)
        last = np.full((len(origins), len(self.network.nodes)), -1, np.int32)
        earliest = np.full(last.shape, np.inf)
        turn = self.network.segments.groupby("to_node").cumcount().to_numpy()
        for each in range(turn.max() + 1):  # one segment into each node at a time
            segments = np.flatnonzero(turn == each)
            nodes, arrival = self.network.end[segments], seconds[:, segments]
            last[:, nodes] = np.where(arrival < earliest[:, nodes], segments, last[:, nodes])
            earliest[:, nodes] = np.minimum(earliest[:, nodes], arrival)
        last[np.arange(len(origins)), origins] = -1
        return Trees(seconds, before, last)

    def routes(self, trees: Trees, rows: np.ndarray, destinations: np.ndarray) -> csr_array:
        """Trips x segments: 1 where the route from that row's origin to that node takes the segment."""
        trips, segment = np.arange(len(rows), dtype=np.int32), trees.last[rows, destinations]
        steps = [np.empty((2, 0), np.int32)]
        while (going := (segment >= 0) & (segment < self.segments)).any():
            trips, segment = trips[going], segment[going]
            steps.append(np.array([trips, segment]))
            segment = trees.before[rows[trips], segment]
        cells = np.concatenate(steps, axis=1)
        return csr_array((np.ones(cells.shape[1], np.float32), tuple(cells)), (len(rows), self.segments))

    def sections_from(self, origin: int, readers: Collection[int]) -> list[Section]:
        """The routes from a node to the readers' nodes that pass no other reader on the way."""
        waiting = [(self._times[first], first, -1, True) for first in self._onward[self.segments + origin]]
        heapq.heapify(waiting)
        before: dict[int, int] = {}
        reached, sections, still_open = {origin}, [], len(waiting)
        while still_open:  # routes past a reader are followed too, since they may be the quicker way
            seconds, segment, previous, is_open = heapq.heappop(waiting)
            still_open -= is_open
            if segment in before:
                continue
            before[segment], node = previous, self._ends[segment]
            if is_open and node in readers and node not in reached:
                path = [segment]
                while before[path[-1]] >= 0:
                    path.append(before[path[-1]])
                sections.append(tuple(reversed(path)))
            reached.add(node)
            is_open = is_open and node not in readers
            for after in self._onward[segment]:
                heapq.heappush(waiting, (seconds + self._times[after], after, segment, is_open))
                still_open += is_open
        return sections

    def sections(self, readers: Collection[int]) -> list[Section]:
        return [section for origin in sorted(readers) for section in self.sections_from(origin, readers)]
