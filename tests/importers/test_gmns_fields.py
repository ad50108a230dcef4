"""The fields of the GMNS specification that change a network's meaning, on a road of two 1-mile links."""

import pandas as pd
import pytest

from pipeline.errors import InputError
from pipeline.importers import gmns
from pipeline.importers.request import Request

NODES = "node_id,x_coord,y_coord,zone_id,node_type\n1,0,0,1,\n2,1,0,,\n3,2,0,2,\n4,0,1,,\n5,1,1,,\n6,2,1,,\n"
CONFIG = "short_length,long_length,speed\nft,mi,mph"
DEMAND = "o_zone_id,d_zone_id,volume\n1,2,100"
FREEWAY = {"length": 1, "facility_type": "freeway", "lanes": 3, "free_speed": 60}
SHORTCUT = {"from_node_id": 1, "to_node_id": 3, "length": 1, "facility_type": "other", "free_speed": 60}


@pytest.fixture
def draft(folder):
    """Reads the road. `columns` change its two links, `more` are further links, and `files` are tables."""

    def read(columns=(), more=(), flags=(), **files):
        road = pd.DataFrame({"from_node_id": [1, 2], "to_node_id": [2, 3], **FREEWAY, **dict(columns)})
        links = pd.concat([road, pd.DataFrame(more)], ignore_index=True).rename_axis("link_id")
        tables = {"link": links.to_csv(), "node": NODES, "config": CONFIG} | files
        return gmns.read(Request(folder(**tables), demand_vphpl=1000, **dict(flags)), print)

    return read


def values(draft, column):
    return draft.segments[column].tolist()


def noted(draft, words):
    return any(words in note for note in draft.notes)


@pytest.mark.parametrize(
    ("shortcut", "is_taken"),
    [
        ({}, True),
        ({"allowed_uses": "walk, bike"}, False),
        ({"allowed_uses": "bus;truck"}, False),
        ({"allowed_uses": "hov2"}, False),
        ({"allowed_uses": "active"}, False),
        ({"allowed_uses": "BUS, SOV"}, True),
        ({"allowed_uses": "motorized"}, True),
        ({"allowed_uses": "p"}, True),
        ({"facility_type": "Railway"}, False),
        ({"lanes": 0}, False),
        ({"lanes": 0, "allowed_uses": "auto"}, True),
    ],
)
def test_trips_keep_to_links_that_are_open_to_cars(shortcut, is_taken, draft):
    street = SHORTCUT | {"from_node_id": 4, "to_node_id": 5, "lanes": 1}
    groups = 'use_group,uses\nactive,"walk,wheels"\nwheels,bike\nmotorized,"car,bus"'
    road = draft(more=[SHORTCUT | shortcut, street], demand=DEMAND, use_group=groups)
    assert (road.trips is None) == is_taken


def test_a_zones_trips_start_at_its_centroid_and_not_at_nodes_that_lie_in_it(draft):
    nodes = "node_id,x_coord,y_coord,zone_id,node_type\n1,0,0,1,\n2,1,0,1,\n3,2,0,2,\n4,0,1,1,Centroid"
    connector = SHORTCUT | {"from_node_id": 4, "to_node_id": 1}
    road = draft({"length": 2}, more=[connector], node=nodes, demand=DEMAND + "\n1,1,50")
    assert road.trips.to_numpy().tolist() == [[1, 3, 100]]


@pytest.mark.parametrize(("kind", "is_taken"), [("connector", False), ("local", True)])
def test_a_zone_that_only_connectors_meet_is_a_centroid(kind, is_taken, draft):
    link = SHORTCUT | {"length": 0.1, "facility_type": kind}
    through_5 = [link | {"to_node_id": 5}, link | {"from_node_id": 5}]
    road = draft(more=through_5, node=NODES.replace("5,1,1,,", "5,1,1,9,"), demand=DEMAND)
    assert (road.trips is None) == is_taken


def test_a_centroid_on_the_mainline_does_not_close_it(draft):
    road = draft(node=NODES.replace("2,1,0,,", "2,1,0,9,centroid"), demand=DEMAND)
    assert road.trips["trips"].tolist() == [100]


LINES = ["LINESTRING (0 0, 1 0)", "LINESTRING (1 0, 2 0)"]


@pytest.mark.parametrize(
    ("columns", "miles"),
    [
        ({"directed": "FALSE"}, 4),
        ({"dir_flag": 0, "geometry": LINES}, 4),
        ({"dir_flag": 0, "geometry": LINES, "directed": True}, 2),
        ({"dir_flag": 0}, 2),
        ({"dir_flag": -1, "geometry": LINES}, 2),
    ],
)
def test_which_links_run_both_ways(columns, miles, draft):
    assert draft(columns).miles == pytest.approx(miles)


def test_directed_must_be_true_or_false(draft):
    with pytest.raises(InputError, match="row 3, column directed, value 'both': Neither true nor false"):
        draft({"directed": ["true", "both"]})


@pytest.mark.parametrize(
    ("columns", "lanes", "capacity"),
    [
        ({"capacity": 2000}, 3, 6000),
        ({"capacity": [2000, 1500]}, 3, 4500),
        ({"capacity": 6900}, 3, 6900),
        ({"capacity": 6900, "lanes": None}, 3, 6900),
        ({"capacity": 2000, "lanes": 1}, 1, 2000),
        ({"capacity": 99_999, "lanes": 1}, 1, None),
        ({"capacity": 60_000}, 3, None),
    ],
)
def test_capacity_and_lanes(columns, lanes, capacity, draft):
    road = draft(columns)
    assert values(road, "lanes") == [lanes]
    assert road.segments["capacity_vph"].dropna().tolist() == ([capacity] if capacity else [])
    assert noted(road, "is not used, since it does not fit") == (capacity is None)


@pytest.mark.parametrize(("volume", "lanes"), [(7000, [3, 4]), (70_000, [3, 1])])
def test_one_odd_lane_count_is_overruled_only_by_an_hourly_volume(volume, lanes, draft):
    assert values(draft({"lanes": [3, 1], "capacity": [6900, 9200], "volume": volume}), "lanes") == lanes


@pytest.mark.parametrize(("capacity", "kept"), [(1500, [4 * 1500]), (2400, [])])
def test_a_weave_keeps_the_lower_of_its_capacity_and_the_manuals(capacity, kept, draft):
    nodes = "node_id,x_coord,y_coord\n1,0,0\n2,1,0\n3,1.3,0\n4,2.3,0\n5,0.8,-0.1\n6,1.5,-0.1"
    onward = FREEWAY | {"from_node_id": 3, "to_node_id": 4}
    ramps = [
        SHORTCUT | {"from_node_id": start, "to_node_id": end, "facility_type": "ramp"}
        for start, end in [(5, 2), (3, 6)]
    ]
    road = draft({"length": [1, 0.3], "lanes": [3, 4], "capacity": capacity}, [onward, *ramps], node=nodes)
    (weave,) = road.segments.index[road.segments["type"] == "weave"]
    assert road.segments.loc[[weave], "capacity_vph"].dropna().tolist() == kept


def test_lane_csv_counts_the_lanes_that_links_lack(draft):
    lanes = "link_id,lane_num,allowed_uses\n" + "0,1,auto\n" * 4 + "0,5,shoulder\n1,1,auto"
    assert values(draft({"lanes": [None, 3]}, lane=lanes), "lanes") == [4, 3]


PARTS = "link_id,ref_node_id,start_lr,end_lr,lanes,r_lanes_added,free_speed,capacity\n"


@pytest.mark.parametrize(
    ("rows", "segments"),
    [
        ("1,2,2280,5280,2,,50,", [(7560, 3, 60), (3000, 2, 50)]),
        ("1,3,0,3000,,-1,,", [(7560, 3, 60), (3000, 2, 60)]),
        ("1,2,3280,5280,5,,,\n1,2,0,5280,4,,,", [(5280, 3, 60), (3280, 4, 60), (2000, 5, 60)]),
        ("1,2,0,9000,2,,,", [(10_560, 3, 60)]),
    ],
)
def test_segment_csv_changes_part_of_a_link(rows, segments, draft):
    road = draft(segment=PARTS + rows)
    assert list(road.segments[["length_ft", "lanes", "ffs_mph"]].itertuples(index=False)) == segments
    assert noted(road, "Row 2 of segment.csv is not used") == (len(segments) == 1)


def test_a_part_of_an_undirected_link_lies_at_the_same_place_both_ways(draft):
    road = draft({"directed": False}, segment=PARTS + "1,3,0,3000,2,,,1500")
    narrow = road.segments[road.segments["lanes"] == 2]
    assert narrow[["length_ft", "capacity_vph"]].to_numpy().tolist() == [[3000, 3000]] * 2
    assert values(road, "lanes") in ([3, 2, 2, 3], [2, 3, 3, 2])


def test_what_is_not_used_is_named(draft):
    road = draft({"toll": [0, 2.5], "grade": 0}, link_tod="link_id,lanes\n0,2", movement="", segment="")
    for name in ("link_tod.csv", "movement.csv", "segment.csv is not read", "toll"):
        assert noted(road, name)
    assert not noted(road, "grade")


def test_columns_with_units_in_their_names_overrule_config_csv(draft):
    road = draft({"length": 1.609344, "vdf_length_mi": 1, "free_speed": 80.5, "vdf_free_speed_mph": 50})
    assert road.miles == pytest.approx(2)
    assert values(road, "ffs_mph") == [50]


def test_mph_is_not_guessed_beside_kilometres(draft):
    with pytest.raises(InputError, match=r"lengths are in km.*--speed-unit"):
        draft(config="dataset_name,long_length\nroad,km")


def beside(**columns):
    """Two further links, on a road of their own."""
    return [FREEWAY | {"from_node_id": start, "to_node_id": start + 1} | columns for start in (4, 5)]


@pytest.mark.parametrize(
    ("first", "second", "mph"),
    [
        ({"free_speed": 60}, {"free_speed": 70}, 60),
        ({"free_speed": 60, "capacity": 2000}, {"free_speed": 99}, 60),
        ({"free_speed": 35}, {"free_speed": 75}, 75),
        ({"free_speed": 50, "capacity": 900}, {"free_speed": 65, "capacity": 2000}, 65),
    ],
)
def test_the_numbered_type_that_is_the_freeway(first, second, mph, draft):
    road = draft({"facility_type": 1} | first, beside(facility_type=2, **second))
    assert values(road, "ffs_mph") == [mph]


@pytest.mark.parametrize("speeds", [(56, 105), (35, 30)])
def test_a_numbered_type_in_doubt_is_asked_for(speeds, draft):
    first = {"facility_type": 1, "free_speed": speeds[0]}
    with pytest.raises(InputError, match=rf"type 2 has free_speed {speeds[1]}.*--freeway-types"):
        draft(first, beside(facility_type=2, free_speed=speeds[1]))


def test_freeway_types_chooses(draft):
    assert draft(
        {"facility_type": 7}, beside(facility_type=8), {"freeway_types": "7, 8"}
    ).miles == pytest.approx(4)
    with pytest.raises(InputError, match="names '9', which no link has"):
        draft({"facility_type": 7}, flags={"freeway_types": "9"})


def test_with_no_types_many_slow_links_are_streets(draft):
    network = {"facility_type": None}, beside(facility_type=None, free_speed=40)
    assert values(draft(*network), "ffs_mph") == [60]
    assert values(draft(*network, {"freeway_types": "all"}), "ffs_mph") == [60, 40]


def test_a_raw_speed_limit_shows_the_unit_of_free_speed(draft):
    read = draft({"free_speed": 88, "free_speed_raw": "55 mph"}, config="long_length\nmi")
    assert noted(read, "as free_speed_raw shows") and values(read, "ffs_mph")[0] == pytest.approx(55, abs=0.5)


def test_type_1_is_in_doubt_beside_a_faster_type_with_more_capacity(draft):
    with pytest.raises(InputError, match="type 2 has free_speed 70 and capacity 2,200"):
        draft({"facility_type": [1, 2], "free_speed": [50, 70], "capacity": [1400, 2200]})
