"""Under coverage, HiGHS is stopped by work and never by the clock. Nothing here is timed."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from pipeline.solve import Problem, solve
from pipeline.solve.covering import bounds, objective
from pipeline.solve.covering.objective import RouteCover


def road(sites):
    """Return a road with a route from each site to each later one."""
    first, last = np.triu_indices(sites, 1)
    passing = (np.arange(sites) >= first[:, None]) & (np.arange(sites) <= last[:, None])
    cover = RouteCover(np.zeros(sites), csr_array(passing), np.ones(len(first)))
    return Problem(cover, np.ones(sites), readers=4)


@pytest.fixture
def limits_of_highs(monkeypatch):
    """The (seconds, nodes) that each call of HiGHS was allowed. Neither it nor the search is run."""
    calls = []

    def note_limits(highs, *_, most_nodes):
        calls.append((highs.getOptions().time_limit, most_nodes))

    monkeypatch.setattr(bounds, "maximize", note_limits)
    monkeypatch.setattr(bounds, "PRICING_ROUNDS", 1)
    monkeypatch.setattr(objective, "evolve", lambda *_, **__: None)
    return calls


# A road of n sites has n (n - 1) (n + 4) / 6 sites on routes: 19,552 for 48 and 20,776 for 49.
@pytest.mark.parametrize(
    ("solver", "sites", "calls"),
    [("auto", 48, [(np.inf, 1_000)]), ("auto", 49, []), ("exact", 49, [(np.inf, None)])],
)
def test_highs_is_limited_by_size_and_nodes_alone(limits_of_highs, solver, sites, calls):
    solve(road(sites), solver)
    assert limits_of_highs == calls


def test_gains_follow_flips_whether_or_not_a_routes_sites_are_consecutive():
    routes = [[0, 1, 2, 3], [1, 3, 2], [0, 4, 2], [4, 5], [5, 0]]
    starts = np.cumsum([0, *map(len, routes)])
    worth = np.array([1.0, 2, 4, 8, 16])
    passing = csr_array((np.ones(starts[-1], bool), np.concatenate(routes), starts))

    def value(readers):
        return sum(each for each, route in zip(worth, routes, strict=True) if len(readers & set(route)) >= 2)

    tracker = RouteCover(np.zeros(6), passing, worth).tracker(np.zeros(6, bool))
    readers = set()
    for flipped in [2, 0, 3, 5, 1, 0, 4, 2, 3]:
        tracker.flip(flipped)
        readers ^= {flipped}
        gains = [value(readers ^ {site}) - value(readers) for site in range(6)]
        assert tracker.gains(np.arange(6)).tolist() == gains
