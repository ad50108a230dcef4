"""Evenly spaced readers."""

import itertools

import numpy as np
import pytest

from pipeline.network.distances import measure_road
from pipeline.network.graph import Network
from pipeline.siting.even import evenly_spaced
from tests.network.sketches import sketch


def spaced(roads, km, readers, required="", forbidden="", has_road=True, **details):
    corridor = sketch(roads, np.multiply(km, 1000), **details)
    sites = corridor.sites
    sites.loc[sites["site"].isin(list(required)), "status"] = "required"
    sites.loc[sites["site"].isin(list(forbidden)), "status"] = "forbidden"
    if not has_road:
        return "".join(evenly_spaced(sites, readers, None, None))
    network = Network(corridor)
    return "".join(evenly_spaced(sites, readers, network, measure_road(network, sites)))


@pytest.mark.parametrize(
    ("readers", "statuses", "expected"),
    [
        (0, {}, ""),
        (1, {}, "a"),
        (2, {}, "ae"),
        (3, {}, "ade"),
        (9, {"forbidden": "c"}, "abde"),
        (3, {"forbidden": "d"}, "ace"),
        (2, {"forbidden": "a"}, "be"),
        (3, {"required": "b"}, "bde"),
        (1, {"required": "e"}, "e"),
        (3, {"required": "abc"}, "abc"),
    ],
)
def test_on_a_road(readers, statuses, expected):
    assert spaced("a-b-c-d-e", [1, 1, 3, 5], readers, **statuses) == expected


@pytest.mark.parametrize("seed", range(5))
def test_the_squared_distances_to_the_marks_are_least(seed):
    km = np.random.default_rng(seed).uniform(0.1, 2, 7) ** 3
    along = dict(zip("abcdefgh", np.append(0, km.cumsum()), strict=True))
    marks = np.linspace(0, km.sum(), 5)

    def misfit(sites):
        return sum((along[site] - mark) ** 2 for site, mark in zip(sites, marks, strict=True))

    assert spaced("a-b-c-d-e-f-g-h", km, 5) == "".join(min(itertools.combinations(along, 5), key=misfit))


def test_sites_need_not_be_listed_in_driving_order():
    assert spaced("a-b-c-d", 1, 2, sites={site: site for site in "bdac"}) == "da"


def test_a_fixed_site_is_kept_among_sites_at_one_place():
    assert spaced("a-b", 1, 1, required="Y", sites={"X": "a", "Y": "a"}) == "Y"


def test_without_a_road_sites_are_spaced_by_their_order():
    assert spaced("a-b-c-d-e", [1, 1, 3, 5], 3, has_road=False) == "ace"


def test_marks_go_once_round_a_ring():
    assert spaced("a-b-c-d-e-f-a", 1, 3) == "ace"
    assert spaced("a-b-c-d-e-f-a", 1, 2, forbidden="a") == "be"


def test_a_two_way_road_is_no_ring():
    assert spaced("a-b-c-d-c-b-a", 1, 2) == "ad"
    assert spaced("a-b-a", 1, 2, sites={"A": "a", "B": "b", "C": "b"}) == "AB"


@pytest.mark.parametrize(
    ("readers", "statuses", "expected"),
    [(1, {}, "a"), (2, {}, "ad"), (3, {}, "acd"), (4, {}, "acdy"), (2, {"required": "d"}, "dy")],
)
def test_on_a_network_the_farthest_site_is_next(readers, statuses, expected):
    # From b, it is 1 km to a, 9 km to d, and 3 km to y against the direction of travel.
    assert spaced("a-b-c-d y-b", [1, 4, 5, 3], readers, **statuses) == expected


def test_on_a_network_a_site_is_as_near_as_its_nearest_node():
    sites = {"A": "a", "B": "db", "C": "c"}
    assert spaced("a-b-c-d y-b", [1, 4, 5, 3], 2, sites=sites) == "AC"


def test_on_a_network_no_site_is_chosen_twice():
    assert spaced("a-b-c y-b", 1, 3, sites={"A": "a", "B": "a", "C": "a"}) == "ABC"
