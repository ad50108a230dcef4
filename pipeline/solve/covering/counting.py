"""Keeping each route's readers counted, and each site's gain up to date, as readers come and go."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import kernel, step
from pipeline.solve.problem import Chromosome, Floats


class CoveredRoutes(NamedTuple):
    worth: Floats  # of each route, once it is covered
    starts: np.ndarray  # route r passes sites[starts[r] : starts[r + 1]]
    sites: np.ndarray
    site_starts: np.ndarray  # site j is on routes[site_starts[j] : site_starts[j + 1]]
    routes: np.ndarray


class Counts(NamedTuple):
    plan: Chromosome
    readers: np.ndarray  # on each route
    one: Floats  # by site: the worth of its routes that have one reader, and so lack one
    two: Floats  # and of those that have two, and so can spare none


@kernel
def flip(routes: CoveredRoutes, counts: Counts, site: int) -> None:
    change = -1 if counts.plan[site] else 1
    counts.plan[site] = change > 0
    for at in range(routes.site_starts[site], routes.site_starts[site + 1]):
        route = routes.routes[at]
        before = counts.readers[route]
        after = counts.readers[route] = before + change
        if min(before, after) <= 2:
            worth = routes.worth[route]
            one, two = (
                worth * ((after == 1) * 1.0 - (before == 1)),
                worth * ((after == 2) * 1.0 - (before == 2)),
            )
            _spread(routes, counts, route, one, two)


@step
def _spread(routes: CoveredRoutes, counts: Counts, route: int, one: float, two: float) -> None:
    for at in range(routes.starts[route], routes.starts[route + 1]):
        counts.one[routes.sites[at]] += one
        counts.two[routes.sites[at]] += two


@kernel
def count_readers(routes: CoveredRoutes, plan: Chromosome, readers: np.ndarray) -> None:
    for site in range(len(plan)):
        if plan[site]:
            for at in range(routes.site_starts[site], routes.site_starts[site + 1]):
                readers[routes.routes[at]] += 1
