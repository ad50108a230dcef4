"""The one router. A route is the quickest drive from one node to another that makes no U-turn.

A rule on turns cannot be put on a graph of nodes, since it depends on how a node was reached. So the search
is Dijkstra's algorithm on the line graph, also called the edge-based graph: a vertex is a segment, and an arc
is an allowed turn. Sections and the links of the goal benefit take their routes from it. So do trips, except
those that are assumed where drivers have a choice of routes: see `trips`.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeline.network.arrivals import Arrivals
from pipeline.network.drives import Drives, laid_out
from pipeline.network.graph import Network
from pipeline.network.sections import Section, SectionFinder

__all__ = ["Router", "Section", "Trees"]

# The largest share by which a time is raised to break ties: far above rounding, far below any real gap.
_PERTURBATION = 1e-9


@dataclass(frozen=True, eq=False)
class Trees:
    """The shortest-path trees of some origins. Each array has a row for each origin.

    Attributes:
        seconds: For each of the Router's vertices, the time to the end of that segment. It is infinite
            where no route leads.
        before: For each vertex, the vertex before it. It is negative at the origin and where no route leads.
        last: For each node, the segment by which it is reached. It is -1 at the origin and where no route
            leads.
    """

    seconds: np.ndarray
    before: np.ndarray
    last: np.ndarray


class Router:
    """Finds the routes on a network. Nodes and segments are known by their positions in that network.

    Attributes:
        network: The roads, with the turns that they allow.
        segments: The number of segments.
        graph: Vertices x vertices. Vertex s is the end of segment s, and vertex `segments + n` is a departure
            from node n. An arc weighs the seconds of the segment that it leads into.
    """

    def __init__(self, network: Network, seconds: np.ndarray, *, perturb: bool = True) -> None:
        """Build the graph.

        Args:
            network: The roads.
            seconds: The time of each segment, more than 0.
            perturb: Whether to raise each time by a tiny share, drawn from a fixed seed, so that no two
                routes tie. Every search then finds the same route between two nodes, whether it runs
                forwards or backwards, and `sections` and `joint_usage` rely on that. Otherwise the times
                are exact, and `Arrivals` settles the ties in `trees`.
        """
        self.network = network
        self.segments = len(seconds)
        if perturb:
            draws = np.random.default_rng(0).random(len(seconds))
            seconds = seconds * (1 + _PERTURBATION * draws)
        self.graph = _line_graph(network, seconds)
        self._seconds = seconds
        self._can_tie = not perturb

    @cached_property
    def _arrivals(self) -> Arrivals:
        return Arrivals(self.network)

    @cached_property
    def _section_finder(self) -> SectionFinder:
        return SectionFinder(self.network, self.graph, self._seconds)

    def trees(self, origins: np.ndarray) -> Trees:
        """Return the routes from each of these nodes to everywhere."""
        seconds, before = dijkstra(self.graph, indices=self.segments + origins, return_predecessors=True)
        last = self._arrivals.earliest(seconds, before)
        last[np.arange(len(origins)), origins] = -1
        if self._can_tie:
            self._arrivals.settle_ties(seconds, before, last)
        return Trees(seconds=seconds, before=before, last=last)

    def drives(self, trees: Trees, rows: np.ndarray, destinations: np.ndarray) -> Drives:
        """Return the quickest route of each trip.

        Trip k goes from the origin of row `rows[k]` of the trees to the node `destinations[k]`. A trip with
        no route drives nothing. All trips are followed backwards together, one segment at a step.
        """
        trip = np.arange(len(rows), dtype=np.int32)
        vertex = trees.last[rows, destinations]
        steps = []
        while len(trip):
            is_segment = (vertex >= 0) & (vertex < self.segments)
            trip = trip[is_segment]
            vertex = vertex[is_segment]
            steps.append((trip, vertex))
            vertex = trees.before[rows[trip], vertex]
        lengths, segments = laid_out(steps, len(rows), backwards=True)
        return Drives(pair=np.arange(len(rows)), share=np.ones(len(rows)), lengths=lengths, segments=segments)

    def routes(self, trees: Trees, rows: np.ndarray, destinations: np.ndarray) -> csr_array:
        """Return the same routes as trips x segments, with a 1 where the trip drives the segment."""
        return self.drives(trees, rows, destinations).matrix(self.segments).sorted_indices()

    def sections_from(self, origin: int, readers: Collection[int]) -> list[Section]:
        """Return the routes from a node to the readers' nodes that pass no other reader, quickest first."""
        return self._section_finder.sections_from(origin, readers)

    def sections(self, readers: Collection[int]) -> list[Section]:
        """Return every route from one reader's node to the next, in the order of the nodes they start at."""
        return [section for origin in sorted(readers) for section in self.sections_from(origin, readers)]


def _line_graph(network: Network, seconds: np.ndarray) -> csr_array:
    """Return the Router's graph: an arc for each allowed turn, and one for each way of leaving a node."""
    segment_count = len(seconds)
    turn_from, turn_into = network.turns.nonzero()
    departures = segment_count + network.start
    tails = np.concatenate([turn_from, departures]).astype(np.int32)
    heads = np.concatenate([turn_into, np.arange(segment_count)]).astype(np.int32)
    vertex_count = segment_count + len(network.nodes)
    return csr_array((seconds[heads], (tails, heads)), shape=(vertex_count, vertex_count))
