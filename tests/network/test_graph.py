"""The graph of a corridor, and the rule for turns."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from pipeline.network.graph import Network
from pipeline.network.u_turns import plain_roads
from tests.network.sketches import network_of, sketch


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


def test_two_roads_that_merge_into_one_are_not_plain():
    turns = np.zeros((3, 3))
    turns[[0, 1], 2] = 1
    assert plain_roads(csr_array(turns)) is None
