"""Keeping each route's readers counted, and each site's gain up to date, as readers come and go.

The search spends most of its time here. So indices are made unsigned, which spares each of them numba's
check for a negative one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.arrays import Chromosome, Floats
from pipeline.solve.compiled import kernel, step

READERS_TO_COVER = 2  # a time is taken between two readers


class CoveredRoutes(NamedTuple):
    """Which routes pass which sites, listed both ways."""

    worth: Floats  # of each route, once it is covered
    starts: np.ndarray  # route r passes sites[starts[r] : starts[r + 1]], which are in ascending order
    sites: np.ndarray
    site_starts: np.ndarray  # site j is on routes[site_starts[j] : site_starts[j + 1]]
    routes: np.ndarray


class Counts(NamedTuple):
    """A plan, and what the routes make each flip of it worth."""

    plan: Chromosome
    readers: np.ndarray  # on each route
    to_gain: Floats  # by site: the worth of its routes that lack just one reader
    to_lose: Floats  # by site: the worth of its routes that are covered, but can spare no reader


@kernel
def flip(routes: CoveredRoutes, counts: Counts, site: int) -> None:
    """Add a reader at the site, or drop the one that is there, and bring the counts up to date."""
    change = -1 if counts.plan[site] else 1
    counts.plan[site] = change > 0
    for at in range(np.uint64(routes.site_starts[site]), np.uint64(routes.site_starts[site + 1])):
        route = np.uint32(routes.routes[at])
        before = counts.readers[route]
        after = before + change
        counts.readers[route] = after
        if min(before, after) <= READERS_TO_COVER:  # a route with readers to spare changes no gain
            worth = routes.worth[route]
            to_gain = worth * _arrival(before, after, READERS_TO_COVER - 1)
            to_lose = worth * _arrival(before, after, READERS_TO_COVER)
            if to_gain:
                _add_to_sites(routes, route, to_gain, counts.to_gain)
            if to_lose:
                _add_to_sites(routes, route, to_lose, counts.to_lose)


@step
def _arrival(before: int, after: int, readers: int) -> float:
    """Return 1 if a count has just come to so many readers, -1 if it has just left that, and otherwise 0."""
    return 1.0 * (after == readers) - (before == readers)


@step
def _add_to_sites(routes: CoveredRoutes, route: np.uint32, amount: float, by_site: Floats) -> None:
    """Add an amount to `by_site` at each of a route's sites."""
    start = routes.starts[route]
    end = routes.starts[route + 1]
    first_site = routes.sites[start]
    last_site = routes.sites[end - 1]
    if last_site - first_site == end - 1 - start:
        # Along a road the sites are consecutive, and the processor can add to several at once.
        for site in range(np.uint64(first_site), np.uint64(last_site + 1)):
            by_site[site] += amount
    else:
        for at in range(np.uint64(start), np.uint64(end)):
            by_site[np.uint64(routes.sites[at])] += amount


@kernel
def count_readers(routes: CoveredRoutes, plan: Chromosome, readers: np.ndarray) -> None:
    """Add the plan's readers on each route to `readers`."""
    for site in range(len(plan)):
        if plan[site]:
            for at in range(routes.site_starts[site], routes.site_starts[site + 1]):
                readers[routes.routes[at]] += 1
