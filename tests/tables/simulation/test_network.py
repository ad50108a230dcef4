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
