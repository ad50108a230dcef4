"""The quickest routes from many sites at once, as trees that whole arrays can be added along."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeline.network.graph import Network

_BLOCK = 2_000_000  # tree nodes held at a time, which bounds memory however many sites there are


@dataclass(frozen=True, eq=False)
class Routes:
    """One tree of routes for each of a block of origins.

    `parent` and `segment` have a column for each origin and a row for each node, in order of travel
    time from that origin. So row 0 is the origin, and every node comes after the one before it.
    """

    parent: np.ndarray  # flat index of the node before this one
    segment: np.ndarray  # position of the segment that leads here; -1 at the origin and where no route leads
    start: np.ndarray  # for each link, the site it starts at
    end: np.ndarray  # ... the site it ends at
    node: np.ndarray  # ... and the flat index of that end

    def fold(self, steps: np.ndarray, operation: np.ufunc = np.add) -> np.ndarray:
        """Each node's step combined with those of all nodes before it, in place."""
        flat = steps.reshape(-1)
        for row, parents in zip(steps[1:], self.parent[1:], strict=True):
            operation(row, flat[parents], out=row)
        return flat


def quickest_routes(network: Network, seconds: np.ndarray) -> Iterator[Routes]:
    """The links between the nodes of different sites, a block of origins at a time."""
    size = len(network.nodes)
    by_time = np.argsort(seconds, kind="stable")
    quickest = by_time[np.unique((network.start * size + network.end)[by_time], return_index=True)[1]]
    edges = network.start[quickest].astype(np.int32), network.end[quickest].astype(np.int32)
    weights, positions = (
        csr_array((values, edges), (size, size)) for values in (seconds[quickest], quickest)
    )
    read = list(network.site_nodes.values())
    nodes = network.nodes.get_indexer([node for each in read for node in each])
    site = np.repeat(np.arange(len(read)), [len(each) for each in read])
    block = max(_BLOCK // size, 1)
    for first in range(0, len(nodes), block):
        times, before = dijkstra(weights, indices=nodes[first : first + block], return_predecessors=True)
        origins = np.arange(len(times))
        order = np.argsort(times, axis=1, kind="stable")
        rank = np.empty_like(order)
        np.put_along_axis(rank, order, np.arange(size), axis=1)

        order = order[:, : np.isfinite(times).sum(axis=1).max()]
        previous = np.take_along_axis(before, order, axis=1)
        reached = previous >= 0
        parent = np.where(reached, np.take_along_axis(rank, previous.clip(0), axis=1), 0)
        segment = np.full(order.shape, -1)
        if reached.any():
            segment[reached] = positions[previous[reached], order[reached]]

        origin, end = np.nonzero((before[:, nodes] >= 0) & (site[first + origins, None] != site))
        yield Routes(
            parent=np.ascontiguousarray(parent.T * len(origins) + origins),
            segment=np.ascontiguousarray(segment.T),
            start=site[first + origin],
            end=site[end],
            node=rank[origin, nodes[end]] * len(origins) + origin,
        )
