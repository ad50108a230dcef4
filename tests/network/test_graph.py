"""The graph of a corridor, and the rule for turns."""

import pytest

from pipeline.network.graph import Network
from pipeline.network.u_turns import banned_turns
from tests.network.sketches import TWO_WAY, network_of, sketch


def banned(roads, lengths=1000, **details):
    return {"".join(turn) for turn in banned_turns(network_of(roads, lengths, **details).graph)}


def test_parallel_segments_are_one_edge_with_both_lengths():
    network = network_of("a-b a-b a-b-c", [500, 900, 300, 100])
    assert network.graph.edges["a", "b"] == {"weight": 300, "longest": 900}
    assert network.start.tolist() == [0, 0, 0, 1]
    assert network.end.tolist() == [1, 1, 1, 2]


def test_a_segment_that_is_not_cut_is_all_of_itself():
    segments = network_of("a-b-c").segments
    assert segments["cut_from"].tolist() == ["s0", "s1"]
    assert segments["cut_share"].tolist() == [1, 1]


def test_a_segment_counts_once_however_many_periods_it_has():
    corridor = sketch("a-b-c")
    corridor.segments = corridor.segments.iloc[[0, 0, 1, 1]]
    assert Network(corridor).segments["segment"].to_dict() == {0: "s0", 1: "s1"}


def test_the_nodes_that_sites_read():
    network = network_of("a-b-c-d", sites={"X": "ac", "Y": "c", "Z": "d"})
    assert network.sites_at == {"a": [0], "c": [0, 1], "d": [2]}
    assert network.nodes_read(["X", "Y"]) == {"a", "c"}
    assert network.positions_read(["X", "Z"]) == {0, 2, 3}


def test_going_straight_back_is_a_u_turn():
    assert banned("a-b-a b-c") == {"aba", "bab"}
    assert not network_of("a-b-c").has_u_turns


def test_changing_over_between_two_directions_is_a_u_turn():
    assert banned(TWO_WAY, sites={"A": "a", "C": "c"}) == {"ebw", "vbf", "fcv", "wae"}


def test_junctions_show_twins_whichever_nodes_are_sites():
    assert banned(f"{TWO_WAY} x-a c-y") == {"ebw", "vbf", "fcv", "wae"}


def test_a_single_pair_of_twins_is_a_ring():
    assert banned("a-e-b-w-a x-a b-y") == set()


def test_two_rings_through_one_node_are_not_twins():
    assert banned("a-p-q-a a-r-s-a a-e-b-w-a b-y") == set()


@pytest.mark.parametrize(
    ("west_m", "are_twins"),
    [(1000, True), (1240, True), (1250, False), (810, True), (800, False), (100_000, False), (10, False)],
)
def test_twins_differ_in_length_by_less_than_a_quarter(west_m, are_twins):
    # From a to b is 1,000 m. Each leg is cut unevenly, so that only the sum of its parts can match.
    lengths = [100, 900, 500, 500, 500, 500, 0.8 * west_m, 0.2 * west_m, 1, 1]
    assert bool(banned(f"{TWO_WAY} x-a c-y", lengths)) == are_twins


def test_the_turns_between_segments():
    turns = network_of("a-b-c b-a b-d").turns
    assert turns.toarray().tolist() == [[0, 1, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]


@pytest.mark.parametrize(
    ("roads", "expected"),
    [
        ("a-b", [[0]]),
        ("b-c a-b c-d", [[1, 0, 2]]),
        ("a-b-c x-y", [[0, 1], [2]]),
        ("a-b-c-b-a", [[0, 1], [2, 3]]),
    ],
)
def test_plain_roads_are_listed_in_driving_order(roads, expected):
    assert [road.tolist() for road in network_of(roads).roads] == expected


@pytest.mark.parametrize("roads", ["a-b-c x-b", "a-b-c b-x", "a-b-c-a", "a-b-c-a x-y"])
def test_roads_that_join_split_or_close_are_not_plain(roads):
    assert network_of(roads).roads is None
