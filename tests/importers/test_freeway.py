"""The step that GMNS and OpenStreetMap share, on maps drawn in feet and on real ones."""

import random

import networkx as nx
import numpy as np
import pytest

from pipeline.corridor.inventory.influence_areas import Gore, Profile, cut
from pipeline.importers import osm

pytest.importorskip("osmium")
DEMAND = ("--demand-vphpl", 1000)
RAMP = {"highway": "motorway_link"}


def on(x, y=0):
    return [(x - 1000, y - 200), (x, y)], RAMP


def off(x, y=0):
    return [(x, y), (x + 1000, y - 200)], RAMP


def road(xs, lanes, y=0, **tags):
    return [
        ([(a, y), (b, y)], {"lanes": count, **tags}) for a, b, count in zip(xs, xs[1:], lanes, strict=False)
    ]


def graph(corridor):
    return nx.DiGraph(corridor.rows("from_node", "to_node"))


def test_the_manuals_example_facility_is_cut_as_the_manual_cuts_it(imported, osm_map):
    gores = [0, 5280, 10_560, 16_340, 17_980, 23_760, 26_400, 31_680]
    ramps = [on(5280), off(10_560), on(16_340), off(17_980), on(23_760), off(26_400)]
    corridor = imported("osm", osm_map(road(gores, [3, 3, 3, 4, 3, 3, 3]) + ramps), *DEMAND)
    assert corridor.rows("type", "length_ft", "lanes") == [
        ("basic", 5280, 3),
        ("merge", 1500, 3),
        ("basic", 2280, 3),
        ("diverge", 1500, 3),
        ("basic", 5280, 3),
        ("weave", 2640, 4),
        ("basic", 5280, 3),
        ("merge", 1140, 3),
        ("overlap", 360, 3),
        ("diverge", 1140, 3),
        ("basic", 5280, 3),
    ]
    assert set(corridor.segments["demand_vph"]) == {3000}
    assert corridor.segments["on_ramp_vph"].dropna().tolist() == [300] * 3


@pytest.mark.parametrize(
    ("apart", "lanes", "types"),
    [
        (4000, [3, 4, 3], "basic weave basic"),
        (6000, [3, 4, 3], "basic merge basic diverge basic"),
        (1000, [3, 3, 3], "basic merge diverge basic"),
        (4000, [3, 4, 4], "basic merge basic diverge basic"),
    ],
)
def test_a_weave_needs_an_auxiliary_lane_and_a_near_exit(imported, osm_map, apart, lanes, types):
    ways = [*road([0, 5000, 5000 + apart, 15_000], lanes), on(5000), off(5000 + apart)]
    assert " ".join(imported("osm", osm_map(ways), *DEMAND).segments["type"]) == types


def test_a_speed_change_lane_is_not_counted(imported, osm_map):
    ways = [*road([0, 5000, 6000, 12_000], [3, 4, 3]), on(5000)]
    assert set(imported("osm", osm_map(ways), *DEMAND).segments["lanes"]) == {3}


def test_pieces_cover_any_carriageway_and_every_ramp_once():
    rng = random.Random(0)
    for _ in range(500):
        bounds = np.cumsum([0] + [rng.choice([1, 40, 200, 460, 900, 4000]) for _ in range(rng.randint(1, 9))])
        kinds = [(True, False), (False, True), (True, True)]
        gores = [Gore(at, *rng.choice(kinds)) for at in bounds[1:-1] if rng.random() < 0.8]
        lanes = Profile(bounds.astype(float), np.array([rng.choice([3.0, 4.0]) for _ in bounds[1:]]))
        pieces = cut([Gore(0), *gores, Gore(bounds[-1])], lanes)
        assert [piece.start for piece in pieces] == pytest.approx([0, *(piece.end for piece in pieces[:-1])])
        assert pieces[-1].end == bounds[-1]
        assert all(piece.end > piece.start for piece in pieces)
        assert [piece.on for piece in pieces if piece.on] == [gore.at for gore in gores if gore.on]
        assert [piece.off for piece in pieces if piece.off] == [gore.at for gore in gores if gore.off]


@pytest.fixture
def interchange(osm_map):
    """I 1 both ways, a crossover in its median, and a connector from it to I 2, which heads south."""
    return osm_map(
        [
            *road([0, 4000, 6000, 12_000], [3, 3, 3], ref="I 1;US 9"),
            *road([12_000, 4000, 0], [3, 3], y=100, ref="I 1;US 9"),
            ([(4000, 0), (4000, 100)], RAMP),
            ([(8000, 5000), (8000, -2000), (8000, -8000)], {"ref": "I 2", "maxspeed": "100"}),
            ([(6000, 0), (7000, -200), (7800, -1000), (8000, -2000)], RAMP),
        ]
    )


def test_the_whole_network_has_its_connectors_but_no_crossover(imported, interchange):
    corridor = imported("osm", interchange, *DEMAND)
    assert (corridor.segments["part"] == "connector").sum() == 1
    site = {(round(row.lon, 3), round(row.lat, 3)): row.site for row in corridor.sites.itertuples()}
    assert nx.has_path(
        graph(corridor), corridor.sites.query("lon == 0 == lat")["site"].item(), site[0.022, -0.022]
    )
    assert nx.number_weakly_connected_components(graph(corridor)) == 2
    assert corridor.segments["ffs_mph"][0] == 67  # 100 km/h, and 5 mph over


def test_one_road_in_one_direction(imported, refused, interchange):
    corridor = imported("osm", interchange, "--road", "US-9", "--direction", "E", *DEMAND)
    assert corridor.rows("type", "length_ft") == [("basic", 4500), ("diverge", 1500), ("basic", 6000)]
    assert "I 1, US 9, I 2" in refused("osm", interchange, "--road", "I-3", *DEMAND)
    assert "eastbound, westbound" in refused("osm", interchange, "--road", "I-1", "--direction", "N", *DEMAND)
    assert "--demand-vphpl" in refused("osm", interchange)


def test_a_large_file_takes_another_path_to_the_same_corridor(imported, interchange, monkeypatch):
    expected = imported("osm", interchange, *DEMAND)
    monkeypatch.setattr(osm, "_FILTERED_FROM_MB", 0)
    corridor = imported("osm", interchange, *DEMAND)
    assert corridor.segments.equals(expected.segments)
    assert corridor.sites.equals(expected.sites)


def test_no_route_turns_back_on_a_two_way_road(imported, osm_map):
    corridor = imported("osm", osm_map(road([0, 4000, 8000], [4, 4], oneway="no")), *DEMAND)
    assert corridor.rows("from_node", "to_node", "lanes") == [(1, 2, 2), (3, 4, 2)]


def test_a_way_drawn_backwards(imported, osm_map):
    assert imported("osm", osm_map(road([0, 4000], [2], oneway="-1")), *DEMAND).sites["lon"].iloc[-1] == 0


def test_a_ring_closes_and_keeps_its_ramp(imported, osm_map):
    ring = [(round(9000 * np.sin(turn)), round(9000 * np.cos(turn))) for turn in np.arange(12) * np.pi / 6]
    ways = [(ring[:4], {}), (ring[3:7], {}), ([*ring[6:], ring[0]], {}), ([(-1000, 9300), ring[0]], RAMP)]
    corridor = imported("osm", osm_map(ways), "--direction", "CW", *DEMAND)
    assert nx.is_strongly_connected(graph(corridor))
    assert (corridor.segments["type"] == "merge").sum() == 1


def test_i75_has_two_carriageways_and_a_ramp_segment_for_each_gore(imported, data):
    corridor = imported("osm", data / "osm" / "i75.osm", *DEMAND)
    assert nx.number_weakly_connected_components(graph(corridor)) == 2
    # Five numbered exits and one more stop, each with an exit and an entrance on both sides.
    assert corridor.segments["type"].value_counts()[["merge", "diverge"]].tolist() == [12, 12]
    assert set(corridor.rows("lanes", "ffs_mph")) == {(3, 75)}


def test_harrisburg_is_one_network(imported, data):
    corridor = imported("osm", data / "osm" / "harrisburg.osm.pbf", *DEMAND)
    assert nx.is_weakly_connected(graph(corridor))
    assert {"merge", "diverge", "weave"} <= set(corridor.segments["type"])
    north = imported(
        "osm", data / "osm" / "harrisburg.osm.pbf", "--road", "I-83", "--direction", "N", *DEMAND
    )
    assert len(north.sites) == len(north.segments) + 1
