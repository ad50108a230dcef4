"""The Router's routes between all sites, laid out so that whole arrays can be added up along them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pipeline.network.graph import Network
from pipeline.network.router import Router, Trees

_BLOCK_CELLS = (
    2_000_000  # origins x segments held at a time, which bounds memory however many sites there are
)


@dataclass(frozen=True, eq=False)
class LinkRoutes:
    """The routes of the links that start at a block of origins, as one tree for each origin.

    `parent` and `segment` are steps x origins. A column lists the segments of one origin's tree in order of
    travel time. So row 0 is the origin itself, and every step lies below the step before it on its route.
    A flat index is a position in one of these arrays once it is raveled.

    Attributes:
        parent: The flat index of the step before this one.
        segment: The segment driven in this step. It is -1 at the origin, and below the end of a short tree.
        start: For each link, the position of the site that it starts at.
        end: For each link, the position of the site that it ends at.
        last_step: For each link, the flat index of its last step.
    """

    parent: np.ndarray
    segment: np.ndarray
    start: np.ndarray
    end: np.ndarray
    last_step: np.ndarray

    def accumulate(self, values: np.ndarray, operation: np.ufunc = np.add) -> np.ndarray:
        """Combine each step's value with those of all the steps before it: a prefix sum on each tree.

        `values` is steps x origins, and is overwritten. The result is the same array, raveled.
        """
        flat = values.reshape(-1)
        for row, parents in zip(values[1:], self.parent[1:], strict=True):
            operation(row, flat[parents], out=row)
        return flat


def link_routes(network: Network, seconds: np.ndarray) -> Iterator[LinkRoutes]:
    """Yield the links, a block of origins at a time. `seconds` is the time of each segment.

    There is a link from each node that a site reads to each node of another site that a route leads to.
    """
    router = Router(network, seconds, perturb=False)
    nodes_of_sites = list(network.site_nodes.values())
    nodes = network.nodes.get_indexer([node for read in nodes_of_sites for node in read])
    sites = np.repeat(np.arange(len(nodes_of_sites)), [len(read) for read in nodes_of_sites])
    block_size = max(_BLOCK_CELLS // router.segments, 1)
    for first in range(0, len(nodes), block_size):
        yield _routes_of_block(router, nodes, sites, slice(first, first + block_size))


def _routes_of_block(router: Router, nodes: np.ndarray, sites: np.ndarray, block: slice) -> LinkRoutes:
    """Return the links from `nodes[block]` to all `nodes`. Site `sites[k]` reads node `nodes[k]`."""
    trees = router.trees(nodes[block])
    segment = _segments_by_time(router, trees)
    origin_count, step_count = segment.shape
    is_driven = segment >= 0

    # The step in which each vertex is reached. Departures, and so the unused index -1, are step 0.
    step_of = np.zeros(trees.before.shape, np.int32)
    np.put_along_axis(step_of, segment, np.arange(step_count), axis=1)
    step_of[:, -1] = 0
    previous = np.where(is_driven, np.take_along_axis(trees.before, segment, axis=1), -1)
    parent_step = np.take_along_axis(step_of, previous, axis=1)

    last = trees.last.take(nodes, axis=1)
    is_link = (last >= 0) & (sites[block, None] != sites)
    last_step = np.take_along_axis(step_of, last, axis=1)[is_link]
    del trees, step_of, previous  # these are large, and so is the result
    origin, destination = np.nonzero(is_link)
    return LinkRoutes(
        parent=np.ascontiguousarray(parent_step.T) * origin_count + np.arange(origin_count),
        segment=np.ascontiguousarray(segment.T),
        start=sites[block][origin],
        end=sites[destination],
        last_step=last_step * origin_count + origin,
    )


def _segments_by_time(router: Router, trees: Trees) -> np.ndarray:
    """Return origins x steps: -1 for the origin, then its routes' segments by time, then -1 as padding."""
    is_on_route = _on_routes(router, trees)
    counts = is_on_route.sum(axis=1)
    longest = counts.max()
    seconds = np.where(is_on_route, trees.seconds[:, : router.segments], np.inf)
    by_time = np.argsort(seconds, axis=1, kind="stable")[:, :longest]
    segment = np.full((len(counts), 1 + longest), -1)
    np.copyto(segment[:, 1:], by_time, where=np.arange(longest) < counts[:, None])
    return segment


def _on_routes(router: Router, trees: Trees) -> np.ndarray:
    """Return origins x segments: whether the route from the origin to some node drives the segment.

    Most such segments end a route. The others lie on a detour that avoids a U-turn.
    """
    is_on_route = trees.last.take(router.network.end, axis=1) == np.arange(router.segments)
    if not router.network.has_u_turns:
        return is_on_route
    row, vertex = np.nonzero(is_on_route)
    while len(row):
        vertex = trees.before[row, vertex]
        is_new = vertex < router.segments
        is_new[is_new] = ~is_on_route[row[is_new], vertex[is_new]]
        row = row[is_new]
        vertex = vertex[is_new]
        is_on_route[row, vertex] = True
    return is_on_route
