"""Under max_error every allowed plan is good enough, so re-optimization weighs cost and not error."""

import pytest


@pytest.fixture
def outcome(run, tmp_path):
    """Re-optimizes a road from site 1 to site 3, given the costs of sites 2 and 3.

    Nearly all of the variation lies between sites 1 and 2. So site 1 with either of the others keeps within
    max_error, and no plan without site 1 does. Site 1 costs 10.
    """
    road = tmp_path / "road"
    road.mkdir()
    (road / "corridor.toml").write_text('goal = "accuracy"\nmax_error = "5 s"\nmin_gain = 0.1')

    def reoptimize(cost_of_2, cost_of_3, second_std_s=1):
        (road / "segments.csv").write_text(f"length_mi,mean_s,std_s\n3,200,50\n3,200,{second_std_s}\n")
        (road / "sites.csv").write_text(f"site,cost\n1,10\n2,{cost_of_2}\n3,{cost_of_3}\n")
        return run(road)[0]

    return reoptimize


def test_a_cheaper_plan_is_taken_whichever_has_the_smaller_error(outcome):
    assert outcome(10, 11).plan["sites"] == ["1", "2"]
    there = outcome(10, 8)  # from 20 to 18: exactly min_gain
    assert (there.status, there.plan["sites"], there.plan["cost"]) == ("changed", ["1", "3"], 18)
    back = outcome(5, 8)
    assert (back.status, back.plan["sites"], back.plan["optimal"]) == ("changed", ["1", "2"], True)


@pytest.mark.parametrize(("before", "after"), [((10, 11), (10, 8.1)), ((11, 10), (8.1, 10))])
def test_too_small_a_saving_keeps_the_plan_which_is_then_not_called_the_best(outcome, before, after):
    sites = outcome(*before).plan["sites"]
    kept = outcome(*after)  # from 20 to 18.1
    assert (kept.status, kept.plan["sites"], kept.plan["cost"]) == ("kept", sites, 20)
    assert (kept.plan["optimal"], kept.plan["upper_bound"], kept.plan["gap"]) == (False, None, None)


def test_a_plan_that_no_longer_keeps_within_max_error_changes_though_that_costs_more(outcome):
    outcome(10, 11)
    changed = outcome(10, 11, second_std_s=50)
    assert (changed.status, changed.plan["sites"]) == ("changed", ["1", "2", "3"])
    assert changed.difference.broken_rules == ["max_error = 5 s"]
