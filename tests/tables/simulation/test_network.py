import xml.etree.ElementTree as ET

import pytest

from pipeline.traffic.tables.simulation.geometry import RoadPart, ramp_lanes, segment
from pipeline.traffic.tables.simulation.sumo_files import detectors_xml, network_xml


def road_with(kind, length_m=600, lanes=3, on=1, off=1):
    mainline = RoadPart(400, lanes - (kind == "weave"), 60)
    return [mainline, *segment(kind, RoadPart(length_m, lanes, 60), on, off), mainline]


def connections(road):
    return {
        (each.get("from"), int(each.get("fromLane")), each.get("to"), int(each.get("toLane")))
        for each in ET.fromstring(network_xml(road)).iter("connection")
    }


@pytest.mark.parametrize("kind", ["basic", "merge", "diverge", "weave"])
@pytest.mark.parametrize(("length_m", "ramps"), [(100, 3), (600, 1), (2000, 2)])
def test_the_lanes_add_up_to_the_length_asked_for(kind, length_m, ramps):
    net = ET.fromstring(network_xml(road_with(kind, length_m, 6, ramps, ramps)))
    lengths = [float(edge[0].get("length")) for edge in net.iter("edge") if edge.get("id").startswith("s")]
    assert sum(lengths) == pytest.approx(800 + length_m, abs=0.05)
    assert min(lengths) > 0


def test_an_acceleration_lane_is_fed_by_the_ramp_and_leads_nowhere():
    assert connections(road_with("merge", lanes=2)) == {
        ("on1", 0, "s1", 0),
        *(("s0", lane, "s1", lane + 1) for lane in (0, 1)),
        *(("s1", lane + 1, "s2", lane) for lane in (0, 1)),
        *(("s2", lane, "s3", lane) for lane in (0, 1)),
    }


def test_a_two_lane_weave_is_one_through_lane_and_a_lane_from_ramp_to_ramp():
    assert connections(road_with("weave", lanes=2)) == {
        ("on1", 0, "s1", 0),
        ("s1", 0, "off1", 0),
        ("s0", 0, "s1", 1),
        ("s1", 1, "s2", 0),
    }


def test_stations_at_the_gores_see_the_ramps_vehicles():
    loops = ET.fromstring(detectors_xml(road_with("weave"), [400, 1000], "out.xml"))
    assert [(loop.get("lane"), round(float(loop.get("pos")))) for loop in loops] == [
        (f"s1_{lane}", position) for position in (0, 600) for lane in range(3)
    ]


def test_a_ramp_lane_carries_no_more_than_a_freeway_lane():
    assert [ramp_lanes(*case) for case in [(0, 3), (0.2, 5), (0.4, 3), (0.4, 6)]] == [1, 1, 2, 3]


def layout(kind, length_m, lanes=3, on=1, off=1):
    parts = segment(kind, RoadPart(length_m, lanes, 60), on, off)
    return [(round(part.length_m, 6), part.lanes, part.slow, part.joining, part.leaving) for part in parts]


def test_speed_change_lanes_are_slow_and_take_at_most_nine_tenths_of_a_segment():
    assert layout("merge", 100, on=2) == [(45, 5, 2, 2, 0), (45, 4, 1, 0, 0), (10, 3, 0, 0, 0)]
    assert layout("diverge", 100, off=2) == [(10, 3, 0, 0, 0), (45, 4, 1, 0, 0), (45, 5, 2, 0, 2)]
    assert layout("weave", 100, on=2, off=2) == [(45, 4, 3, 2, 0), (10, 3, 2, 0, 0), (45, 4, 3, 0, 2)]


def test_a_weaves_two_right_hand_lanes_are_slow_but_never_its_left_one():
    speeds = [segment("weave", RoadPart(300, lanes, 60), 1, 1)[0].lane_speeds_mph() for lanes in (2, 4)]
    assert speeds == [[45, 60], [45, 45, 60, 60]]


def test_a_deceleration_lane_opens_from_the_right_hand_lane_and_feeds_the_ramp():
    assert connections(road_with("diverge", lanes=2)) == {
        *(("s0", lane, "s1", lane) for lane in (0, 1)),
        *(("s1", lane, "s2", lane + 1) for lane in (0, 1)),
        ("s1", 0, "s2", 0),
        ("s2", 0, "off2", 0),
        *(("s2", lane + 1, "s3", lane) for lane in (0, 1)),
    }


def test_lanes_have_their_speed_length_and_place_on_a_hill():
    road = [
        RoadPart(400, 1, 30, grade_pct=1),
        RoadPart(200, 2, 50, grade_pct=5, slow=1, joining=1, leaving=1),
    ]
    net = ET.fromstring(network_xml(road))
    lanes = {
        each.get("id"): [each.get(name) for name in ("speed", "length", "shape")] for each in net.iter("lane")
    }
    assert lanes == {
        "s0_0": ["13.411", "400.00", "0.00,-3.60,0.00 400.00,-3.60,4.00"],
        "s1_0": ["16.764", "200.00", "400.00,-7.20,4.00 600.00,-7.20,14.00"],
        "s1_1": ["22.352", "200.00", "400.00,-3.60,4.00 600.00,-3.60,14.00"],
        "on1_0": ["17.882", "150.00", "250.00,-7.20,4.00 400.00,-7.20,4.00"],
        "off1_0": ["17.882", "150.00", "600.00,-7.20,14.00 750.00,-7.20,14.00"],
    }
    places = {each.get("id"): float(each.get("x")) for each in net.iter("junction")}
    ends = {each.get("id"): (places[each.get("from")], places[each.get("to")]) for each in net.iter("edge")}
    assert ends == {"s0": (0, 400), "s1": (400, 600), "on1": (250, 400), "off1": (600, 750)}


def test_a_station_lies_just_inside_its_part():
    road = [RoadPart(400, 1, 60), RoadPart(200, 1, 60, joining=1), RoadPart(100, 1, 60)]
    loops = ET.fromstring(detectors_xml(road, [399.99, 399.996, 450, 600.004, 600.008, 700], "out.xml"))
    assert [(loop.get("lane"), loop.get("pos")) for loop in loops] == [
        ("s0_0", "399.99"),
        ("s1_0", "0.01"),
        ("s1_0", "50.00"),
        ("s1_0", "199.99"),
        ("s2_0", "0.01"),
        ("s2_0", "99.99"),
    ]
