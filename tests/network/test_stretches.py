"""The longest drive that passes no reader."""

import pytest

from pipeline.network import stretches
from pipeline.network.stretches import Stretch, beginnings, longest_stretch, paths_from
from tests.network.sketches import TWO_WAY, network_of


def paths(roads, start, goes_on=lambda node, length: True):
    found = paths_from(network_of(roads, lengths=1).graph, start, goes_on)
    return {"".join([*path, end]): length for path, end, length in found}


def test_stretches_begin_at_sites_and_where_roads_start():
    assert beginnings(network_of("a-b-c-d x-c").graph, {"c"}) == ["a", "c", "x"]


def test_every_way_is_tried():
    assert paths("a-b-d-e a-c-d", "a") == {"ab": 1, "abd": 2, "abde": 3, "ac": 1, "acd": 2, "acde": 3}


def test_a_path_ends_where_it_is_told_to():
    assert paths("a-b-c-d", "a", lambda node, length: length < 2) == {"ab": 1, "abc": 2}


def test_a_path_closes_a_ring_only_where_it_began():
    assert set(paths("a-b-c-a-x", "a")) == {"ab", "abc", "abca", "ax"}
    assert set(paths("x-a-b-c-a", "x")) == {"xa", "xab", "xabc"}


def test_a_path_makes_no_u_turn():
    assert set(paths("a-b-a", "a")) == {"ab"}
    assert set(paths(f"{TWO_WAY} x-a c-y", "e")) == {"eb", "ebf", "ebfc", "ebfcy"}


@pytest.mark.parametrize(
    ("roads", "lengths", "readers", "expected"),
    [
        ("a-b-c-d", [5, 1, 2], "b", Stretch("a", "b", 5)),
        ("a-b-c-d", [2, 1, 2], "b", Stretch("b", "d", 3)),
        ("a-b-c-d", [1, 4, 2], "bc", Stretch("b", "c", 4)),
        ("a-b a-b-c", [1, 7, 2], "ac", Stretch("a", "c", 9)),
        ("b-c-a-b", [1, 2, 3], "c", Stretch("c", "c", 6)),
        ("b-c-a-b x-y", [1, 2, 3, 4], "x", Stretch("a", "a", 6)),
    ],
)
def test_the_longest_stretch(roads, lengths, readers, expected):
    found = longest_stretch(network_of(roads, lengths).graph, readers)
    assert found == expected
    assert found.exact


@pytest.mark.parametrize(
    ("more_roads", "more_lengths", "readers", "expected"),
    [
        ("", [], "", Stretch("a", "h", 17)),
        ("", [], "g", Stretch("a", "g", 14)),
        ("h-a", [2], "a", Stretch("a", "a", 19)),
        ("h-i-g", [1, 1], "", Stretch("a", "i", 18, exact=False)),
    ],
)
def test_with_too_many_paths_loops_are_left_out(more_roads, more_lengths, readers, expected, monkeypatch):
    monkeypatch.setattr(stretches, "_EXTRA_PATHS", 0)
    # Two diamonds in a row, whose longer sides are tried last.
    network = network_of(
        f"a-b-d a-c-d d-e-g d-f-g g-h {more_roads}", [1, 1, 2, 3, 1, 1, 4, 5, 3, *more_lengths]
    )
    assert longest_stretch(network.graph, readers) == expected


def test_a_loop_is_exact_while_its_paths_can_all_be_tried():
    network = network_of("a-b-d a-c-d d-e-g d-f-g g-h-i-g", lengths=1)
    assert longest_stretch(network.graph, []) == Stretch("a", "i", 6, exact=True)
