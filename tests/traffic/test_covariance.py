"""Assumed, sampled and shrunk covariances, worked by hand."""

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.network.graph import Network
from pipeline.traffic.covariance import AssumedCorrelation, sample_moments, shrunk

NAN = np.nan
ASSUMED = np.array([[1, 0.25], [0.25, 1]])


@pytest.fixture(scope="module")
def fading():
    """A road of 1, 3 and 1 miles; a segment on its own; and a road of two segments of 2 miles."""
    rows = [("a", "b", 1), ("b", "c", 3), ("c", "d", 1), ("p", "q", 1), ("x", "y", 2), ("y", "z", 2)]
    road = pd.DataFrame(rows, columns=["from_node", "to_node", "length_mi"]).assign(mean_s=60, std_s=5)
    return AssumedCorrelation(Network(pipeline.make_corridor(road)))


def test_the_assumed_correlation_falls_by_e_in_two_miles_and_joins_no_separate_roads(fading):
    miles_apart = np.full((6, 6), np.inf)
    miles_apart[:3, :3] = [[0, 2, 4], [2, 0, 2], [4, 2, 0]]
    miles_apart[3, 3] = 0
    miles_apart[4:, 4:] = [[0, 2], [2, 0]]
    assert fading.correlation() == pytest.approx(np.exp(-miles_apart / 2))


def test_the_parts_of_a_cut_segment_lie_at_its_middle():
    road = pd.DataFrame({"length_mi": [1, 1, 2], "mean_s": 60, "std_s": 5})
    network = Network(pipeline.make_corridor(road))
    network.segments = network.segments.assign(cut_from=["a", "a", "b"], cut_share=[0.5, 0.5, 1])
    assert AssumedCorrelation(network).correlation()[0] == pytest.approx([1, 1, np.exp(-1)])


def test_the_draws_are_a_fixed_autoregression_down_the_road(fading):
    noise = np.random.default_rng(0).standard_normal((6, 200))
    correlation = np.exp(-1)
    draws = fading.draws()
    assert draws[[0, 3, 4]] == pytest.approx(noise[[0, 3, 4]])
    assert draws[2] == pytest.approx(correlation * draws[1] + np.sqrt(1 - correlation**2) * noise[2])


def moments(times):
    return sample_moments(np.array(times, float), np.array([10.0, 20.0]), np.array([2.0, 4.0]), ASSUMED)


@pytest.mark.parametrize(
    ("times", "mean", "covariance"),
    [
        ([[1, 10], [3, 4]], [2, 7], [[1, -3], [-3, 9]]),
        ([[1, 10]], [10, 20], [[4, 2], [2, 16]]),  # too few: all stands in
        ([[1, NAN], [7, 5]], [4, 20], [[9, 3], [3, 16]]),  # the second segment and the correlation stand in
        ([[1, 2], [2, 4], [3, 6], [NAN, 4]], [2, 4], [[2 / 3, (4 / 3) ** 0.5], [(4 / 3) ** 0.5, 2]]),
    ],
)
def test_sample_moments_use_what_was_read_and_assume_the_rest(times, mean, covariance):
    found_mean, found_covariance = moments(times)
    assert found_mean == pytest.approx(mean)
    assert found_covariance == pytest.approx(np.array(covariance))


def test_pairs_that_contradict_each_other_are_reconciled():
    # Each pair has the correlation -1, which three cannot have. The nearest that they can is -1/2.
    rise = np.array([-3.0, 0, 3])
    gap = np.full(3, NAN)
    times = np.vstack([np.c_[rise, -rise, gap], np.c_[gap, rise, -rise], np.c_[-rise, gap, rise]])
    _, covariance = sample_moments(times, np.zeros(3), np.ones(3), np.eye(3))
    assert covariance == pytest.approx(np.array([[6, -3, -3], [-3, 6, -3], [-3, -3, 6]]))


def test_a_pair_of_segments_is_shrunk_as_worked_by_hand():
    # Per square metre the variances are 9 and 1. With the weights (1, 1) and (0.5, 2) they become 5 and 2.6.
    covariance = np.array([[9.0, -3.0], [-3.0, 4.0]])
    between = 0.25 * (5 * 10.4) ** 0.5
    target = np.array([[5, between], [between, 2.6 * 2**2]])
    length = np.array([1.0, 2.0])
    assert shrunk(covariance, 4, ASSUMED, length) == pytest.approx((covariance + target) / 2)
    assert shrunk(covariance, 12, ASSUMED, length) == pytest.approx(0.75 * covariance + 0.25 * target)


def test_the_goal_accuracy_minimizes_the_error_of_the_shrunk_readings():
    # The readers time segment a, which leaves the trip the error of b + c. On the four days that were read,
    # those two cancel exactly. So all of the error comes from the target, which has half of the weight.
    road = pd.DataFrame({"segment": ["a", "b", "c"], "length_mi": 2, "mean_s": 100, "std_s": 1})
    seconds = {"a": [100, 100, 100, 100], "b": [90, 110, 90, 110], "c": [110, 90, 110, 90]}
    readings = pd.DataFrame(seconds).assign(timestamp=pd.date_range("2025-03-03 08:00", periods=4))
    readings = readings.melt("timestamp", var_name="segment", value_name="travel_time_s")
    sites = pd.DataFrame({"site": [1, 2], "cost": 1})
    trips = pd.DataFrame({"origin": [1], "destination": [4], "trips": [1]})
    corridor = pipeline.make_corridor(
        road, sites, travel_times=readings, trips=trips, goal="accuracy", readers=2
    )

    near = np.exp(-0.5)  # the root of the correlation of neighbours
    smooth_b = 100 * (1 + near) / (1 + 2 * near)
    smooth_c = 100 * (1 + near) / (1 + near + near**2)
    target_of_sum = smooth_b + smooth_c + 2 * np.exp(-1) * np.sqrt(smooth_b * smooth_c)
    assert pipeline.plan(corridor).objective == pytest.approx(np.sqrt(target_of_sum / 2))
