import numpy as np
import pytest

from pipeline.traffic.tables.simulation.drivers import Entry, draw_trips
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
