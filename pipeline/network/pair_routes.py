"""The routes that origin-destination pairs take, over all periods together."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from pipeline.network.drives import Drives, joined
from pipeline.network.router import Router
from pipeline.network.trip_chain import split_or_draw
from pipeline.network.trips import Trips

# Where trips split at forks, the routes of all pairs together are followed exactly down to this fraction of
# them. Below it they are drawn.
_PARTS = 20_000


def parts_of_pairs(trips: np.ndarray) -> np.ndarray:
    """Return how finely each pair is worth splitting into routes, given the trips of all pairs.

    A pair matters by its trips, and also as one of the pairs, so the larger of those two shares counts.
    """
    return np.asarray(_PARTS * np.maximum(trips / trips.sum(), 1 / len(trips)))


def routes_of_pairs(
    router: Router, weights: Mapping[Trips, float], start: np.ndarray, end: np.ndarray, parts: np.ndarray
) -> Drives:
    """Return the routes from each node of `start` to its node of `end`. Each pair must have trips.

    `weights` has the periods' trips, and `parts` is as `split_or_draw` describes it. A route that several
    periods take may be listed for each. The seed is fixed, so the same pairs always get the same routes.
    """
    if all(trips.chain is None for trips in weights):
        return _quickest(router, start, end)

    rng = np.random.default_rng(0)
    origins, row = np.unique(start, return_inverse=True)
    by_period = [weight * trips.rows(origins)[row, end] for trips, weight in weights.items()]
    pair, period, share = split_or_draw(np.column_stack(by_period), parts, rng)

    found = []
    for number, trips in enumerate(weights):
        pairs = pair[period == number]
        shares = share[period == number]
        if not len(pairs):
            continue
        if trips.chain is None:
            drives = _quickest(router, start[pairs], end[pairs])
        else:
            drives = trips.chain.drives(start[pairs], end[pairs], shares * parts[pairs], rng)
        found.append(drives.as_part_of(pairs, shares))
    return joined(found)


def _quickest(router: Router, start: np.ndarray, end: np.ndarray) -> Drives:
    origins, row = np.unique(start, return_inverse=True)
    return router.drives(router.trees(origins), row, end)
