"""From a road to its table of costs and its chain, against values worked by hand."""

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.goals.accuracy import search_error
from pipeline.goals.accuracy.search_error import PeriodMatrices, section_costs
from pipeline.goals.road_chain import road_chain
from pipeline.solve.paths.objective import PathSum
from pipeline.study import Study


@pytest.mark.parametrize("short_road", [250, 0])
def test_the_costs_of_three_independent_segments(short_road, monkeypatch):
    # With variances v and trips of one segment each, a measured section costs sum(v) - sum(v^2) / sum(v).
    monkeypatch.setattr(search_error, "_SHORT_ROAD", short_road)
    period = PeriodMatrices(covariance=np.diag([1.0, 3.0, 4.0]), usage=np.eye(3))
    costs = section_costs([period, period], reader_positions=np.array([0, 2, 3]))
    one_period = [
        [0, 0, 4, 8, 8],
        [0, 0, 4 - 10 / 4, 8 - 26 / 8, 8],
        [0, 0, 0, 0, 4],
        [0, 0, 0, 0, 0],
        [0, 0, 0, 0, 0],
    ]
    assert np.triu(costs, 1) == pytest.approx(2 * np.array(one_period))


def network_of(edges, sites):
    segments = pd.DataFrame(edges, columns=["from_node", "to_node"]).assign(length_mi=1, mean_s=60, std_s=6)
    return Study(pipeline.make_corridor(segments, pd.DataFrame({"site": sites, "cost": 1}))).network


def one_plus_squared_length(road, reader_positions):
    stops = np.array([0, *reader_positions, len(road)])
    return 1.0 + (stops - stops[:, None]) ** 2


def test_a_chain_takes_any_goals_costs():
    network = network_of([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"), ("x", "y")], sites=["d", "b"])
    objective = PathSum(road_chain(network, one_plus_squared_length))
    assert objective(np.array([False, False])) == -(17 + 2)
    assert objective(np.array([True, True])) == -(2 + 5 + 2 + 2)


def test_roads_that_part_are_no_chain():
    network = network_of([("a", "b"), ("b", "c"), ("b", "d")], sites=["a", "c"])
    assert road_chain(network, one_plus_squared_length) is None
