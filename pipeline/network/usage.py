"""How much the trips use each segment, and each two segments together."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeline.network.router import Router, Trees
from pipeline.network.trips import Trips

_DRAWN_TRIPS = 1_000
# As many origins are drawn as fit in _TREE_CELLS of origins x segments, within these two bounds.
_TREE_CELLS = 10_000_000
_FEWEST_ORIGINS = 10
_MOST_ORIGINS = 200


def joint_usage(router: Router, trips: Trips) -> np.ndarray:
    """Return segments x segments: the share of the trips with a route that drive both.

    The diagonal is the share that drives each segment. No route is listed, since there are nodes^2 of them.
    A part of a route is a route too, so two passes of sums over shortest-path trees are enough:

        passing[o, b] = the share of trips that start at the node o and drive the segment b
        leading[b, a] = sum(passing[o, b] over the origins o whose route to b drives a)
        usage         = leading + leading' - diag(leading)

    The first sums each origin's tree from its leaves. The second sums the tree of all routes into b.
    Trips that split at forks have a formula of their own.
    """
    if trips.chain is not None:
        return trips.chain.joint_usage()
    origins = np.flatnonzero(trips.starting)
    passing = _passing_by_origin(router, trips, origins)

    seconds, after = dijkstra(router.graph.T, indices=np.arange(router.segments), return_predecessors=True)
    leading = np.zeros(seconds.shape)
    leading[:, router.segments + origins] = passing.T
    _sum_subtrees(leading, seconds, after)
    leading = leading[:, : router.segments]
    return leading + leading.T - np.diag(leading.diagonal())


def trips_with_routes(trips: Trips, origins: np.ndarray, trees: Trees) -> np.ndarray:
    """Return origins x nodes: the trips, and 0 where there is no route. `trees` are those origins' own."""
    return np.where(trees.last >= 0, trips.rows(origins), 0.0)


def _passing_by_origin(router: Router, trips: Trips, origins: np.ndarray) -> np.ndarray:
    """Return origins x segments: the share of all trips that start at the origin and drive the segment."""
    trees = router.trees(origins)
    table = trips_with_routes(trips, origins, trees)
    row, destination = np.nonzero(table)
    passing = np.zeros(trees.seconds.shape)
    passing[row, trees.last[row, destination]] = table[row, destination] / table.sum()
    _sum_subtrees(passing, trees.seconds, trees.before)
    return passing[:, : router.segments]


def _sum_subtrees(values: np.ndarray, distance: np.ndarray, parent: np.ndarray) -> None:
    """Add to each vertex's value, in place, the values of all the vertices below it in its tree.

    Each array is trees x vertices. In all trees at once, each vertex is added to its parent, the farthest
    from the root first. A vertex that is in no tree must have the value 0.
    """
    largest_tree = np.isfinite(distance).sum(axis=1).max()
    children = np.argsort(distance, axis=1)[:, 1:largest_tree]  # the root is first, and has no parent
    parents = np.take_along_axis(parent, children, axis=1)
    parents = np.where(parents >= 0, parents, children)  # a vertex in no tree adds its 0 to itself

    row_starts = np.arange(len(values))[:, None] * values.shape[1]
    flat_children = (children + row_starts).T[::-1].copy()
    flat_parents = (parents + row_starts).T[::-1].copy()
    flat = values.reshape(-1)
    for child, above in zip(flat_children, flat_parents, strict=True):
        flat[above] += flat[child]


def drawn_routes(router: Router, trips: Trips) -> csr_array:
    """Return trips x segments for a sample of equally likely trips, with a 1 where the trip drives.

    It serves where `joint_usage` would be too large. The sample has two stages: origins in proportion to
    their trips, then trips from those origins. The seed is fixed, so a corridor always gets the same sample.
    """
    rng = np.random.default_rng(0)
    origin_count = int(np.clip(_TREE_CELLS // router.segments, _FEWEST_ORIGINS, _MOST_ORIGINS))
    drawn_origins = _stratified_sample(trips.starting, origin_count, rng)
    origins, times_drawn = np.unique(drawn_origins, return_counts=True)

    # A large origin was the likelier to be drawn, so its size must not count a second time.
    origin_weight = times_drawn / trips.starting[origins]
    trees = router.trees(origins)
    table = trips_with_routes(trips, origins, trees) * origin_weight[:, None]
    drawn_cells = _stratified_sample(table.ravel(), _DRAWN_TRIPS, rng)
    rows, destinations = np.unravel_index(drawn_cells, table.shape)
    if trips.chain is None:
        return router.routes(trees, rows, destinations)
    one_route_each = np.ones(len(rows))
    return trips.chain.drives(origins[rows], destinations, one_route_each, rng).matrix(router.segments)


def _stratified_sample(weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Return `count` positions in `weights`: one drawn from each of as many equal parts of their total."""
    running_total = weights.cumsum()
    quantiles = (np.arange(count) + rng.random(count)) / count
    return np.asarray(running_total.searchsorted(quantiles * running_total[-1]))
