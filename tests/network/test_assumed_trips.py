"""Without trips.csv, trips match the traffic: they split as the flows do, and end where the flows say."""

import itertools
import random

import numpy as np
import pytest

from pipeline.network.graph import Network
from pipeline.network.pair_routes import routes_of_pairs
from pipeline.network.route_choice import has_route_choice
from pipeline.network.router import Router
from pipeline.network.trips import trips_by_period
from pipeline.network.usage import drawn_routes, joint_usage
from tests.network.sketches import TWO_WAY, network_of, random_roads, random_seconds, sketch

MILE = 1609.344
BYPASS = "a-b-c-d-e b-d"


def assumed(roads, demand, lengths=500.0, on=0.0, off=0.0):
    """Return the Router and the trips of a sketch with flows."""
    demand = np.array(demand, dtype=float)
    corridor = sketch(roads, lengths, demand_vph=demand, on_ramp_vph=on, off_ramp_vph=off, period="am")
    network = Network(corridor)
    router = Router(network, random_seconds(network, seed=0))
    return router, trips_by_period(corridor, router, ["am"])["am"]


def usage_of(*arguments, **details):
    return joint_usage(*assumed(*arguments, **details))


def road(segment_count, prefix="n"):
    return "-".join(f"{prefix}{node}" for node in range(segment_count + 1))


def random_flows(seed, with_loops):
    """Return a random network's Router, trips and flows. Without loops, it has a bypass at least."""
    rng = random.Random(seed)
    if with_loops:
        roads = random_roads(seed) + " a-x-y-a x-z-y"
    else:
        links = rng.sample(list(itertools.combinations("abcdefg", 2)), 5)
        roads = " ".join([BYPASS, *map("-".join, links)])
    count = len(sketch(roads).segments)
    flow = np.array([rng.randint(5, 60) * 100.0 for _ in range(count)])
    lengths = [rng.uniform(0.2, 3) * MILE for _ in range(count)]
    return *assumed(roads, flow, lengths), flow


def all_routes(router, trips, parts):
    """Return routes x segments for every pair with trips, and the trips on each route."""
    matrix = trips.rows(np.arange(len(trips.starting)))
    start, end = np.nonzero(matrix > 1e-9)
    drives = routes_of_pairs(router, {trips: 1.0}, start, end, np.full(len(start), parts))
    for pair, segments in zip(drives.pair, drives.each(), strict=True):
        assert router.network.start[segments].tolist() == [start[pair], *router.network.end[segments[:-1]]]
        assert router.network.end[segments[-1]] == end[pair]
    assert np.bincount(drives.pair, weights=drives.share) == pytest.approx(1)
    return drives.matrix(router.segments).toarray(), matrix[start, end][drives.pair] * drives.share


@pytest.mark.parametrize("seed", range(12))
def test_each_segments_share_of_trips_follows_its_flow(seed):
    router, trips, flow = random_flows(seed, with_loops=False)
    usage = joint_usage(router, trips)
    assert usage.diagonal() / usage[0, 0] == pytest.approx(flow / flow[0])

    routes, counts = all_routes(router, trips, parts=np.inf)
    assert counts @ routes == pytest.approx(flow)
    assert usage == pytest.approx(routes.T * counts @ routes / counts.sum())
    assert drawn_routes(router, trips).mean(axis=0) == pytest.approx(usage.diagonal(), abs=0.04)


@pytest.mark.parametrize("seed", range(4))
def test_trips_follow_the_flows_round_loops_too(seed):
    router, trips, flow = random_flows(seed, with_loops=True)
    routes, counts = all_routes(router, trips, parts=30)
    assert counts @ routes == pytest.approx(flow, rel=0.1)
    assert joint_usage(router, trips) == pytest.approx(routes.T * counts @ routes / counts.sum(), abs=0.03)


def test_trips_split_at_a_fork_by_hand():
    # Of the 1,000 from a, 200 leave at b, 600 go by c, and 200 take the direct segment.
    usage = usage_of(BYPASS, [1000, 600, 600, 800, 200], off=[200, 0, 0, 0, 0])
    assert usage[0] == pytest.approx([1, 0.6, 0.6, 0.8, 0.2])
    assert usage[4] == pytest.approx([0.2, 0, 0, 0.2, 0.2])


def test_few_trips_drive_a_lap_of_a_loop_that_hardly_anyone_leaves():
    router, trips = assumed("a-b-c-d-a a-x-c", [3000, 3000, 4000, 4000, 1000, 1000])
    laps = drawn_routes(router, trips).toarray().max(axis=1)
    assert (laps > 1).mean() < np.exp(-4 * 4 / 6)  # four trips to its six segments, of which a lap is four


def test_trips_do_not_wander_for_ever_on_long_loops():
    _, trips = assumed("a-b-c-d-a a-x-c", [3000, 3000, 4000, 4000, 1000, 1000], lengths=30 * MILE)
    assert trips.starting.sum() == pytest.approx(16_000 * (1 - np.exp(-30 / 15)))


@pytest.mark.parametrize(
    ("roads", "demand"),
    [
        (road(2), [4500] * 2),
        (road(20), [4500] * 20),
        (road(20), [4500, 4501] * 10),
        (road(20), [4500] * 10 + [3000] * 10),
        (road(20), [4500] + [5400] * 19),
        (road(20), [4500] * 7 + [6000] * 6 + [4500] * 7),
        (f"{road(5)} {road(9, 'm')}", [4500] * 14),
        ("a-b-c-d-c-b-a", [4500] * 6),
        ("a-b-c-d-a", [4500] * 4),
        ("a-b-c-d-a a-d-c-b-a a-c-a", [4500] * 10),
    ],
)
def test_flows_that_say_nothing_of_where_trips_end_give_even_trips(roads, demand):
    router, trips = assumed(roads, demand, MILE)
    assert trips.source == "even"
    assert joint_usage(router, trips) == pytest.approx(usage_of(roads, np.nan, MILE))


def test_even_trips_are_as_many_each_way_as_the_flows():
    # Of a direction's six pairs, three drive its first segment and four its second.
    shares = usage_of("a-b-c-d-c-b-a", [3000] * 3 + [1000] * 3).diagonal()
    assert shares == pytest.approx(np.array([9, 12, 9, 3, 4, 3]) / 24)


def test_a_road_with_ramps_keeps_its_trips_beside_one_without():
    _, trips = assumed("a-b-c x-y-z", [1000, 800, 600, 600], off=[200, 0, 0, 0])
    assert trips.source == "flows"
    expected = [[0, 200, 800, 0, 0, 0], [0, 0, 0, 0, 300, 300], [0, 0, 0, 0, 0, 300]]
    assert trips.rows(np.array([0, 3, 4])) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(("miles", "is_steady"), [(7, False), (8, True)])
def test_trips_end_along_a_long_stretch_with_no_ramps(miles, is_steady):
    with_ramps = [5000, 4000] * 10
    _, trips = assumed(road(miles + 20), [4500] * miles + with_ramps, MILE)
    ending_after_a_mile = trips.rows(np.array([0]))[0, 1]
    assert ending_after_a_mile == pytest.approx(4500 * (1 - np.exp(-1 / 15)) * is_steady)


def test_a_steady_stretch_of_a_network_keeps_its_flow():
    flow = np.array([2000, 3000, *[5000] * 10])
    usage = usage_of(f"a-n0 b-n0 {road(10)}", flow, MILE)
    assert usage.diagonal() / usage[0, 0] == pytest.approx(flow / 2000)
    assert usage[2, -1] / usage[2, 2] == pytest.approx(np.exp(-9 / 15))


def test_without_flows_trips_split_evenly():
    # Each of the six pairs has as many trips, and the four that go from b to c take either segment.
    assert usage_of("a-b-c-d b-c", np.nan).diagonal() == pytest.approx([3 / 6, 2 / 6, 3 / 6, 2 / 6])


@pytest.mark.parametrize("roads", ["a-b a-b", "a-b-c-d-a b-c", "a-b-c-d-c-b-a b-c-b"])
def test_without_flows_a_slower_parallel_segment_carries_trips(roads):
    shares = usage_of(roads, np.nan).diagonal()
    assert shares.min() > shares.max() / 4


@pytest.mark.parametrize("roads", [BYPASS, "a-b-d a-c-d", "a-b-c-a a-x-c"])
def test_networks_with_a_choice_of_routes(roads):
    assert has_route_choice(network_of(roads))


@pytest.mark.parametrize("roads", ["a-b-c", TWO_WAY, "a-b-c-a", "a-c-d-e b-c d-f", "a-b-a b-c-b b-d-b"])
def test_networks_with_no_choice_of_routes(roads):
    assert not has_route_choice(network_of(roads))
