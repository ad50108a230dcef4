"""How much the trips use each segment, and each two segments together."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeline.network.trees import Router
from pipeline.network.trips import Trips

_DRAWN_TRIPS, _DRAWN_ORIGINS = 1_000, 200
_TREE_CELLS = 10_000_000


def joint_usage(router: Router, trips: Trips) -> np.ndarray:
    """Segments x segments: the share of all trips that drive both."""
    origins, segments = np.flatnonzero(trips.starting), router.segments
    trees = router.trees(origins)
    table = np.where(trees.last >= 0, trips.rows(origins), 0.0)
    passing = np.zeros(trees.seconds.shape)
    row, node = np.nonzero(table)
    passing[row, trees.last[row, node]] = table[row, node] / table.sum()
    _gather(passing, trees.seconds, trees.before)

    # Then the same backwards: those who pass a segment are followed to it from their origins.
    seconds, after = dijkstra(router.graph.T, indices=np.arange(segments), return_predecessors=True)
    both = np.zeros(seconds.shape)
    both[:, segments + origins] = passing[:, :segments].T
    _gather(both, seconds, after)
    both = both[:, :segments]
    return both + both.T - np.diag(both.diagonal())


def _gather(values: np.ndarray, distance: np.ndarray, parent: np.ndarray) -> None:
    """In each row's tree, add every vertex's value to those between it and the root."""
    order = np.argsort(distance, axis=1)[:, 1 : np.isfinite(distance).sum(axis=1).max()]
    offsets = np.arange(len(values))[:, None] * values.shape[1]
    parents = np.take_along_axis(parent, order, axis=1)
    children, parents = order + offsets, np.where(parents >= 0, parents, order) + offsets
    flat = values.reshape(-1)
    for child, above in zip(children.T[::-1].copy(), parents.T[::-1].copy(), strict=True):
        flat[above] += flat[child]


def drawn_routes(router: Router, trips: Trips) -> csr_array:
    """Trips x segments, for a sample of equally likely trips: where `joint_usage` would be too large."""
    rng, count = np.random.default_rng(0), int(np.clip(_TREE_CELLS // router.segments, 10, _DRAWN_ORIGINS))
    origins, times = np.unique(_spread(trips.starting, count, rng), return_counts=True)
    trees = router.trees(origins)
    table = np.where(trees.last >= 0, trips.rows(origins), 0.0) * (times / trips.starting[origins])[:, None]
    rows, nodes = np.unravel_index(_spread(table.ravel(), _DRAWN_TRIPS, rng), table.shape)
    return router.routes(trees, rows, nodes)


def _spread(weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """One draw from each of `count` equal parts of the total weight."""
    total = weights.cumsum()
    return np.asarray(total.searchsorted((np.arange(count) + rng.random(count)) / count * total[-1]))
