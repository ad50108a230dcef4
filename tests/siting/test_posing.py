"""A corridor's costs, limits and rules as a Problem."""

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.corridor import with_settings
from pipeline.network.graph import Network
from pipeline.siting.posing import chromosome_of, counts_and_budget, make_problem
from pipeline.solve import PairSum

NO_BENEFIT = PairSum(np.zeros((4, 4)))


@pytest.fixture(scope="module")
def corridor():
    segments = pd.DataFrame({"length_m": [500, 500, 500], "mean_s": 20, "std_s": 2})
    status = ["existing", "required", "candidate", "candidate"]
    sites = pd.DataFrame({"site": [1, 2, 3, 4], "cost": [5, 6, 7, 8], "status": status})
    return pipeline.make_corridor(segments, sites)


def test_an_existing_reader_costs_nothing(corridor):
    problem = make_problem(with_settings(corridor, max_readers=3, budget=20), None, NO_BENEFIT)
    assert problem.cost.tolist() == [0, 6, 7, 8]
    assert (problem.readers, problem.max_readers, problem.budget) == (None, 3, 20)


@pytest.mark.parametrize(("settings", "readers"), [({"readers": 2}, 2), ({"new_readers": 2}, 3)])
def test_new_readers_are_added_to_the_existing(corridor, settings, readers):
    assert counts_and_budget(with_settings(corridor, **settings))["readers"] == readers


def test_rules_on_distance_need_a_setting_and_a_network(corridor):
    def texts(corridor, network):
        return [rule.text for rule in make_problem(corridor, network, NO_BENEFIT).rules]

    on_status = ["required site 2", "existing site 1"]
    ruled = with_settings(corridor, min_spacing="100 m", max_gap="1 km")
    assert texts(ruled, Network(corridor)) == [*on_status, "min_spacing = 100 m", "max_gap = 1 km"]
    assert texts(ruled, None) == on_status
    assert texts(corridor, Network(corridor)) == on_status


def test_sites_as_a_chromosome_that_can_be_changed(corridor):
    chromosome = chromosome_of(corridor, [4, "2"])
    assert chromosome.tolist() == [False, True, False, True]
    assert chromosome.flags.writeable


def test_every_unknown_site_is_named(corridor):
    with pytest.raises(pipeline.InputError) as raised:
        chromosome_of(corridor, ["x", "1", "y"])
    assert [finding.message for finding in raised.value.findings] == [
        "'x' is not a site of this corridor",
        "'y' is not a site of this corridor",
    ]
