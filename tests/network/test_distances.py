"""Positions along the road, names of places, and the drawing of a network."""

import numpy as np
import pandas as pd
import pytest

from pipeline.network import drawing
from pipeline.network.distances import measure_road
from pipeline.network.drawing import node_positions
from pipeline.network.graph import Network
from tests.network.sketches import sketch


def in_km(roads, km=1, **details):
    return sketch(roads, np.multiply(km, 1000), **details)


def measured(corridor):
    return measure_road(Network(corridor), corridor.sites)


def with_mileposts(roads, posts, metric=False):
    """`posts` gives each node's route, direction and milepost."""
    table = pd.DataFrame.from_dict(posts, orient="index", columns=["route", "direction", "milepost"])
    return sketch(roads, mileposts=table, metric=metric)


def drawn(corridor, coordinates=None):
    sites = corridor.sites.set_index("site")
    for site, point in (coordinates or {}).items():
        sites.loc[site, ["lon", "lat"]] = point
    return node_positions(measured(corridor), sites.reset_index())


def apart(points, pair):
    return np.hypot(*(points.loc[pair[0]] - points.loc[pair[1]]))


def test_one_road_is_measured_from_its_start():
    road = measured(in_km("b-c a-b", [2, 1], sites={"X": "cb", "Y": "a"}))
    assert road.along.to_dict() == {"a": 0, "b": 1, "c": 3}
    assert road.segments[["length", "branch", "order", "start", "end", "road"]].to_numpy().tolist() == [
        [2, 0, 1, 1, 3, ""],
        [1, 0, 0, 0, 1, ""],
    ]
    assert road.length == 3
    assert road.sites_along(["Y", "X"]).tolist() == [0, 3]
    assert road.distance(1_234_500) == "1,234.50 km"


def test_miles_are_kept():
    road = measured(sketch("a-b", 3218.688, metric=False))
    assert road.length == pytest.approx(2)
    assert road.distance(804.672) == "0.50 mi"


@pytest.mark.parametrize(
    ("roads", "km", "branches", "along"),
    [
        ("b-x a-b-c-d", [3, 1, 2, 2], [1, 0, 0, 0], {"x": 4, "d": 5}),  # a branch leaves
        ("x-c a-b-c-d", [1, 1, 2, 2], [1, 0, 0, 0], {"x": 2, "c": 3}),  # a branch joins
        ("a-x-c a-b-c", [1, 1, 2, 3], [1, 1, 0, 0], {"x": 1, "c": 5}),  # a bypass counts on from its start
        ("a-b-c b-x b-y", [1, 9, 2, 3], [0, 0, 2, 1], {"x": 3, "y": 4}),  # the longer branch is first
        ("a-b-c b-x p-q", [1, 9, 5, 2], [0, 0, 1, 2], {"x": 6, "p": 0}),
        ("a-b-c b-x p-q", [1, 9, 2, 5], [0, 0, 2, 1], {"x": 3, "q": 5}),
        ("a-b-c-a", [1, 2, 3], [0, 0, 0], {"a": 0, "c": 3}),
        (
            "a-b-c-a x-b",
            [1, 2, 3, 1],
            [0, 0, 0, 0],
            {"x": 0, "b": 1, "a": 6},
        ),  # a ring is entered by its ramp
        ("a-b-c-a x-y", [1, 2, 3, 1], [1, 1, 1, 0], {"a": 0, "y": 1}),
    ],
)
def test_branches_count_on_from_where_they_meet(roads, km, branches, along):
    road = measured(in_km(roads, km))
    assert road.segments["branch"].tolist() == branches
    assert road.along[list(along)].to_dict() == along


def test_the_other_direction_counts_back_beside_the_first():
    # Westbound has 4 km between the two sites, which are 8 km apart eastbound. It is true to scale outside.
    road = measured(in_km("a-b-c v-w-x-y-z", [3, 5, 1, 1, 3, 2], sites={"West": "ay", "East": "cw"}))
    assert road.along.to_dict() == {"z": 0, "a": 2, "y": 2, "b": 5, "x": 8, "c": 10, "w": 10, "v": 11}
    assert road.segments["start"].tolist() == [2, 5, 11, 10, 8, 2]
    assert road.segments["end"].tolist() == [5, 10, 10, 8, 2, 0]
    assert road.has_one_axis
    assert road.pieces == 1


def test_a_branch_of_the_other_direction_counts_back_too():
    road = measured(in_km("a-b w-x-y x-z", [9, 4, 5, 1], sites={"West": "ay", "East": "bw"}))
    assert road.along[["x", "z"]].tolist() == [5, 4]


def test_the_other_direction_never_counts_up_where_its_sites_are_out_of_order():
    road = measured(
        in_km("a-b-c-d w-x-y-z", [2, 2, 2, 1, 1, 1], sites={"A": "az", "B": "bx", "C": "cy", "D": "dw"})
    )
    assert road.along[list("wxyz")].tolist() == [6, 2, 2, 0]


def test_two_directions_may_share_their_nodes():
    road = measured(in_km("a-b-c-b-a", [1, 2, 2.2, 1.1]))
    assert road.segments["start"].tolist() == pytest.approx([0, 1, 3, 1])
    assert road.segments["branch"].tolist() == [0, 0, 1, 1]


def test_a_road_that_shares_sites_but_runs_the_same_way_keeps_its_own_scale():
    road = measured(in_km("a-b x-y", [5, 2], sites={"First": "ax", "Second": "by"}))
    assert road.along[["x", "y"]].tolist() == [0, 2]


@pytest.mark.parametrize(
    ("roads", "has_one_axis", "pieces"),
    [("a-b-c", True, 1), ("a-b-c-a", True, 1), ("a-b-c b-x", False, 1), ("a-b x-y", False, 2)],
)
def test_the_shape_of_the_road(roads, has_one_axis, pieces):
    road = measured(in_km(roads))
    assert road.has_one_axis == has_one_axis
    assert road.pieces == pieces


def test_three_roads_are_three_pieces_though_two_share_a_site():
    assert measured(in_km("a-b p-q x-y", sites={"Both": "ap"})).pieces == 3


def test_places_without_mileposts_go_by_name_then_site_then_node():
    corridor = in_km("a-b-c-d", sites={"Pole": "a", "Gantry": "b", "c": "c"})
    corridor.sites["name"] = ["Main St", "", ""]
    road = measured(corridor)
    assert [road.place(node) for node in "abcd"] == ["Main St", "Gantry", "c", "d"]
    assert road.names == {"a": "Main St", "b": "Gantry"}


def test_mileposts_are_the_positions():
    posts = {"a": ("I-5", "SB", 12.3456), "b": ("I-5", "SB", 11.0), "c": ("I-5", "SB", 10.5)}
    corridor = with_mileposts("a-b-c", posts)
    corridor.sites["name"] = ["", "Main St", "Oak St PM 3.2"]
    road = measured(corridor)
    assert road.segments[["start", "end", "road"]].to_numpy().tolist() == [
        [12.3456, 11, "I-5 SB"],
        [11, 10.5, "I-5 SB"],
    ]
    assert road.has_one_axis
    assert [road.place(node) for node in "abc"] == ["MP 12.35", "Main St (MP 11)", "Oak St PM 3.2"]


def test_with_several_routes_a_place_names_its_route():
    posts = {"a": ("A1", "", 1.0), "b": ("A1", "", 2.0), "x": ("A2", "", 7.0), "y": ("A2", "", 9.0)}
    road = measured(with_mileposts("a-b x-y", posts, metric=True))
    assert road.place("x") == "A2 km 7"
    assert road.segments["road"].tolist() == ["A1", "A2"]
    assert road.segments["branch"].tolist() == [0, 1]
    assert not road.has_one_axis


def test_nodes_between_known_points_lie_in_proportion_to_the_shortest_lengths():
    points, is_geographic = drawn(in_km("a-b-c-d b-a", [1, 3, 5, 7]), {"a": (10, 40), "c": (14, 48)})
    assert is_geographic
    assert points.loc[list("abcd")].to_numpy() == pytest.approx(
        np.array([[10, 40], [11, 42], [14, 48], [14, 48]])
    )


def test_known_points_are_kept():
    points, _ = drawn(in_km("a-b"), {"a": (1, 2), "b": (3, 4)})
    assert points.to_numpy().tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize("last_point", [(np.nan, np.nan), (3, np.nan)])
def test_a_map_needs_two_known_points_on_every_road(last_point):
    _, is_geographic = drawn(in_km("a-b x-y"), {"a": (1, 2), "b": (3, 4), "x": (5, 6), "y": last_point})
    assert not is_geographic


@pytest.mark.parametrize("pivots", [3, 150])
@pytest.mark.parametrize("rounds", [0, 60])
def test_a_plain_road_is_drawn_straight_and_to_scale(pivots, rounds, monkeypatch):
    monkeypatch.setattr(drawing, "_PIVOTS", pivots)
    monkeypatch.setattr(drawing, "_ROUNDS", rounds)
    points, _ = drawn(in_km("a-b-c-d-e", [1, 2, 4, 3]))
    assert points["x"].tolist() == pytest.approx([0, 1, 3, 7, 10], abs=1e-5)
    assert points["y"].tolist() == pytest.approx([0] * 5, abs=1e-5)


def test_a_triangle_has_its_sides_and_its_first_node_at_the_lower_left():
    points, _ = drawn(in_km("a-b-c-a", [3, 4, 5]))
    assert [apart(points, pair) for pair in ("ab", "bc", "ca")] == pytest.approx([3, 4, 5], rel=1e-3)
    assert (points.loc["a"] < points.mean()).all()


def test_a_ring_of_four_is_the_square_of_least_stress():
    # A node is 1 from two neighbours, which count as pivots and as edges, and 2 from the opposite node.
    # The stress 4 (s - 1)^2 + (s sqrt(2) - 2)^2 / 4 is least at this side s.
    side = (8 + np.sqrt(2)) / 9
    points, _ = drawn(in_km("a-b-c-d-a"))
    assert [apart(points, pair) for pair in ("ab", "bc", "cd", "da")] == pytest.approx([side] * 4)
    assert apart(points, "ac") == pytest.approx(side * np.sqrt(2))


def test_separate_roads_are_stacked_a_tenth_of_a_width_apart():
    points, _ = drawn(in_km("a-b p-q x-y", [20, 10, 5]))
    expected = [[0, 0], [20, 0], [0, 2], [10, 2], [0, 3], [5, 3]]
    assert points.to_numpy() == pytest.approx(np.array(expected), abs=1e-5)
