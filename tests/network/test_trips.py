"""Turning flows, the trips that follow from them or from a table, and how those use the segments."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from pipeline.errors import InputError
from pipeline.network import trips as trips_module
from pipeline.network import usage
from pipeline.network.graph import Network
from pipeline.network.junction_flows import ratio, turning_flows
from pipeline.network.router import Router
from pipeline.network.trips import Trips, trips_by_period
from pipeline.network.usage import drawn_routes, joint_usage
from tests.network.sketches import (
    network_of,
    quickest_by_trial,
    random_roads,
    random_seconds,
    router_of,
    sketch,
)


def with_flows(roads, demand, on=0.0, off=0.0, **details):
    demand = np.array(demand, dtype=float)
    return sketch(roads, demand_vph=demand, on_ramp_vph=on, off_ramp_vph=off, period="am", **details)


def with_table(roads, rows, trip_ends=None):
    corridor = sketch(roads)
    columns = ["from_node", "to_node", "trips", "period"]
    corridor.trips = pd.DataFrame(rows, columns=columns[: len(rows[0])])
    corridor.trip_ends = trip_ends or {}
    corridor.inputs = SimpleNamespace(files={"trips": SimpleNamespace(name="trips.csv")})
    return corridor


def turning_of(corridor):
    return turning_flows(Network(corridor), corridor.segments)


def trips_of(corridor, periods=("am",)):
    network = Network(corridor)
    return trips_by_period(corridor, Router(network, np.ones(len(network.segments))), list(periods))


def matrix_of(trips):
    return trips.rows(np.arange(len(trips.starting)))


def as_trips(matrix):
    return Trips("trips.csv", matrix.sum(axis=1), lambda origins: matrix[origins])


def test_a_ratio_with_no_whole_is_zero():
    assert ratio(np.array([3, 3, 3]), np.array([0.5, 0, -1])).tolist() == [6, 0, 0]


def test_ramps_enter_and_leave():
    turning = turning_of(with_flows("a-b-c", [1000, 900], on=[200, 50], off=[300, 0]))
    assert turning.flow.tolist() == [1200, 950]
    assert turning.turns[0, 1] == pytest.approx(900)
    assert turning.entering == pytest.approx([1200, 50])
    assert turning.leaving == pytest.approx([300, 950])


def test_a_split_is_shared_by_demand_and_the_shortfall_enters():
    turning = turning_of(with_flows("a-b-c b-d", [1000, 1500, 500], off=[200, 0, 0]))
    assert turning.turns.toarray()[0] == pytest.approx([0, 600, 200])
    assert turning.entering == pytest.approx([1000, 900, 300])


def test_a_merge_takes_the_same_share_of_each_road():
    turning = turning_of(with_flows("a-c b-c-d", [900, 300, 800]))
    assert turning.turns.toarray()[:, 2] == pytest.approx([600, 200, 0])
    assert turning.leaving == pytest.approx([300, 100, 800])


def test_an_off_ramp_takes_no_more_than_there_is():
    turning = turning_of(with_flows("a-b-c", [100, 50], off=[150, 0]))
    assert turning.leaving == pytest.approx([100, 50])


@pytest.mark.parametrize(("extra", "entering"), [(0.9e-6, 0), (1.1e-6, 1.1e-6)])
def test_a_billionth_of_the_flow_is_rounding(extra, entering):
    turning = turning_of(with_flows("a-b-c", [1000, 1000 + extra]))
    assert turning.entering[1] == pytest.approx(entering, rel=1e-3)


def test_each_exit_takes_its_share_of_everyone():
    # Of the 1,000 from a, a fifth leave at b. Then 400 join, and a quarter of all leave at c.
    corridor = with_flows("a-b-c-d", [1000, 800, 900], on=[0, 400, 0], off=[200, 300, 0])
    trips = trips_of(corridor)["am"]
    assert trips.source == "flows"
    assert trips.starting == pytest.approx([1000, 400, 0, 0])
    assert matrix_of(trips)[:2] == pytest.approx(np.array([[0, 200, 200, 600], [0, 0, 100, 300]]))


def test_trips_go_round_a_ring_until_they_leave():
    # Half leave at b and half at c, so a lap keeps a quarter: b gets 300 * (1/2) / (1 - 1/4).
    corridor = with_flows("a-b-c-a", [100, 200, 100], on=[300, 0, 0], off=[200, 100, 0])
    assert matrix_of(trips_of(corridor)["am"])[0] == pytest.approx([0, 200, 100])


def test_a_ring_with_no_way_off_does_not_spoil_the_other_trips():
    trips = trips_of(with_flows("x-y a-b-c-a", [50, 100, 100, 100]))["am"]
    assert matrix_of(trips)[0] == pytest.approx([0, 50, 0, 0, 0])


@pytest.mark.parametrize("demand", [[100, np.nan], [0, 0]])
def test_without_flows_trips_are_even(demand):
    trips = trips_of(with_flows("a-b-c", demand, lengths=[2, 6]))["am"]
    assert trips.source == "even"
    assert trips.starting.tolist() == [2, 4, 6]
    assert trips.rows(np.array([1])).tolist() == [[8, 16, 24]]


def test_each_period_follows_its_own_flows():
    corridor = with_flows("a-b", [100])
    corridor.segments = pd.concat([corridor.segments, corridor.segments.assign(period="pm", demand_vph=70.0)])
    trips = trips_of(corridor, ["am", "pm"])
    assert [each.starting[0] for each in trips.values()] == [100, 70]


@pytest.mark.parametrize("block_cells", [1, 4, 1000])
def test_a_table_serves_every_period(block_cells, monkeypatch):
    monkeypatch.setattr(trips_module, "_BLOCK_CELLS", block_cells)
    rows = [("b", "c", 0.5), ("a", "c", 7), ("a", "b", 2), ("c", "a", 0)]
    trips = trips_of(with_table("a-b-c", rows), ["am", "pm"])
    assert trips["am"] is trips["pm"]
    assert matrix_of(trips["am"]).tolist() == [[0, 2, 7], [0, 0, 0.5], [0, 0, 0]]
    assert trips["am"].starting.tolist() == [9, 0.5, 0]
    assert trips["am"].warnings == ()


def test_a_table_may_have_periods():
    trips = trips_of(with_table("a-b", [("a", "b", 5, "am"), ("a", "b", 8, "pm")]), ["am", "pm"])
    assert [each.starting[0] for each in trips.values()] == [5, 8]


@pytest.mark.parametrize("block_cells", [1, 8, 1000])
def test_zones_are_joined_by_their_nearest_nodes(block_cells, monkeypatch):
    monkeypatch.setattr(trips_module, "_BLOCK_CELLS", block_cells)
    zones = {"West": ("a", "e", "b"), "East": ("d", "c")}
    listed = trips_of(with_table("a-b-c-d-e", [("West", "East", 9)], zones))["am"].listed
    columns = ["origin", "destination", "start", "end", "trips"]
    assert listed[columns].to_numpy().tolist() == [["West", "East", 1, 2, 9]]


def test_trips_with_no_route_are_named_largest_first():
    lost = [("b", "a", 1), ("c", "a", 2), ("c", "b", 3), ("d", "a", 4), ("d", "b", 5), ("d", "d", 10)]
    [warning] = trips_of(with_table("a-b-c-d", [("a", "d", 75), *lost]))["am"].warnings
    assert "25 trips (25.0%) of 6 pairs have no route" in warning
    assert "d to d, d to b, d to a, c to b, c to a and 1 more" in warning
    assert "Check the direction of travel" in warning


def test_trips_within_a_zone_are_left_out():
    corridor = with_table("a-b-c", [("Z", "Z", 5), ("Z", "c", 5)], {"Z": ("a", "b")})
    trips = trips_of(corridor)["am"]
    assert trips.starting.tolist() == [0, 5, 0]
    assert "Each ends where it starts" in trips.warnings[0]


def test_a_table_with_no_route_at_all_is_an_error():
    with pytest.raises(InputError, match="No trip has a route"):
        trips_of(with_table("a-b", [("b", "a", 5)]))


def test_joint_usage_by_hand():
    # The 50 trips from c to a have no route, so the shares are of 10.
    matrix = np.array([[0, 1, 6], [0, 0, 3], [50, 0, 0]])
    found = joint_usage(router_of("a-b-c", [10, 10]), as_trips(matrix))
    assert found == pytest.approx(np.array([[0.7, 0.6], [0.6, 0.9]]))


@pytest.mark.parametrize("seed", range(6))
def test_joint_usage_is_the_sum_over_routes(seed):
    network = network_of(random_roads(seed))
    seconds = random_seconds(network, seed)
    matrix = np.random.default_rng(seed).integers(1, 9, (len(network.nodes),) * 2)
    matrix[1] = 0
    expected = np.zeros((len(seconds), len(seconds)))
    total = 0
    for ends, drive in quickest_by_trial(network, seconds).items():
        expected[np.ix_(drive, drive)] += matrix[ends]
        total += matrix[ends]
    assert joint_usage(Router(network, seconds), as_trips(matrix)) == pytest.approx(expected / total)


def test_drawn_routes_are_in_proportion_to_the_trips():
    matrix = np.array([[0, 10, 70], [0, 0, 20], [100, 0, 0]])
    router = router_of("a-b-c", [10, 10])
    drawn = drawn_routes(router, as_trips(matrix)).toarray()
    routes, counts = np.unique(drawn, axis=0, return_counts=True)
    assert routes.tolist() == [[0, 1], [1, 0], [1, 1]]
    assert counts == pytest.approx([200, 100, 700], abs=1)
    np.testing.assert_array_equal(drawn_routes(router, as_trips(matrix)).toarray(), drawn)


@pytest.mark.parametrize(("tree_cells", "origins"), [(1, 10), (20_000, 50), (10_000_000, 200)])
def test_the_origins_drawn_are_as_many_as_fit(tree_cells, origins, monkeypatch):
    monkeypatch.setattr(usage, "_TREE_CELLS", tree_cells)
    router = router_of("-".join(map(str, range(401))), np.ones(400))
    to_the_next_node = np.eye(401, k=1)
    drawn = drawn_routes(router, as_trips(to_the_next_node))
    assert np.count_nonzero(drawn.sum(axis=0)) == origins
