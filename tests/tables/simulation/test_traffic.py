import xml.etree.ElementTree as ET

import numpy as np
import pytest

from pipeline.traffic.tables.simulation.drivers import CAR, TRUCK, Departures, Entry, draw_trips, routes_xml
from pipeline.traffic.tables.simulation.geometry import RoadPart

ROAD = [RoadPart(400, 3, 60), RoadPart(500, 4, 60, joining=1, leaving=1), RoadPart(100, 3, 60)]


def test_trips_add_up_to_the_demand_and_its_shares():
    entries = [Entry(0, 4500, {1: 0.2}), Entry(1, 600, {1: 0.2})]
    trips = draw_trips(ROAD, entries, 3600, 10, np.random.default_rng(0))
    assert np.bincount(trips.first).tolist() == [4500, 600]
    assert (trips.last == 1).sum() == 900 + 120
    assert np.bincount(trips.lane[trips.first == 0]).tolist() == [1500] * 3
    assert trips.truck.mean() == pytest.approx(0.1, abs=0.015)
    assert (np.diff(trips.due_s) >= 0).all()


def test_demand_far_past_capacity_is_still_due_within_the_period():
    trips = draw_trips(ROAD, [Entry(0, 15_000, {})], 900, 0, np.random.default_rng(0))
    assert len(trips.due_s) == 3750
    assert 0 <= trips.due_s.min() < trips.due_s.max() <= 900
    assert trips.due_s.min() < 0.5
    assert np.diff(trips.due_s[trips.lane == 0]).min() == pytest.approx(0.9 * 900 / 1250, abs=0.001)


def test_arrivals_in_a_lane_keep_their_least_headway_and_fill_the_period():
    trips = draw_trips(ROAD, [Entry(1, 1800, {})], 3600, 0, np.random.default_rng(0))
    assert set(trips.lane) == {0}  # the ramp has one
    assert np.diff(trips.due_s).min() == pytest.approx(1.3, abs=0.01)
    assert (trips.due_s[0], trips.due_s[-1]) == pytest.approx((0, 3600), abs=5)
    assert set(trips.last) == {2}


def test_an_empty_ramp_adds_nobody():
    assert len(draw_trips(ROAD, [Entry(1, 0, {})], 900, 0, np.random.default_rng(0)).due_s) == 0


def test_those_for_the_first_exit_fill_the_right_hand_lanes_and_those_for_the_next_any():
    trips = draw_trips(
        [*ROAD, ROAD[0]], [Entry(0, 6000, {2: 0.3, 1: 0.3})], 3600, 0, np.random.default_rng(0)
    )
    assert np.bincount(trips.last).tolist() == [0, 1800, 1800, 2400]
    first_exit = np.bincount(trips.lane[trips.last == 1], minlength=3)
    assert first_exit == pytest.approx([1400, 400, 0], abs=60)
    next_exit = np.bincount(trips.lane[trips.last == 2])
    assert next_exit == pytest.approx((2000 - first_exit) * 1800 / 4200, abs=60)


def test_the_route_file_sends_each_vehicle_by_its_ramps():
    trips = Departures(
        due_s=np.array([0.5, 2.126, 3]),
        first=np.array([0, 1, 0]),
        last=np.array([2, 1, 1]),
        lane=np.array([2, 0, 1]),
        truck=np.array([False, True, False]),
    )
    routes = ET.fromstring(routes_xml(ROAD, trips))
    assert [each.attrib for each in routes.iter("vType")] == [{"id": "car", **CAR}, {"id": "truck", **TRUCK}]
    edges = {each.get("id"): each.get("edges") for each in routes.iter("route")}
    assert [
        (
            each.get("id"),
            each.get("type"),
            each.get("depart"),
            each.get("departLane"),
            edges[each.get("route")],
        )
        for each in routes.iter("vehicle")
    ] == [
        ("0", "car", "0.50", "2", "s0 s1 s2"),
        ("1", "truck", "2.13", "0", "on1 s1 off1"),
        ("2", "car", "3.00", "1", "s0 s1 off1"),
    ]
