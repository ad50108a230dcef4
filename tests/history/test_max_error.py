"""Under max_error every allowed plan is good enough, so re-optimization weighs cost and not error."""

import pytest

from pipeline.operations.history.wording import event_payload, sentences


@pytest.fixture
def outcome(run, tmp_path):
    """Re-optimizes a road from site 1 to site 3, given the costs of sites 2 and 3.

    Nearly all of the variation lies between sites 1 and 2. So site 1 with either of the others keeps within
    max_error, and no plan without site 1 does. Site 1 costs 10.
    """
    road = tmp_path / "road"
    road.mkdir()
    (road / "corridor.toml").write_text('goal = "accuracy"\nmax_error = "5 s"\nmin_gain = 0.1')

    def reoptimize(cost_of_2, cost_of_3, second_std_s=1, **settings):
        (road / "segments.csv").write_text(f"length_mi,mean_s,std_s\n3,200,50\n3,200,{second_std_s}\n")
        (road / "sites.csv").write_text(f"site,cost\n1,10\n2,{cost_of_2}\n3,{cost_of_3}\n")
        return run(road, **settings)[0]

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


def test_a_change_gives_the_costs_that_decided_it(outcome):
    outcome(10, 11)
    event = event_payload(2, outcome(10, 5))
    difference = event["difference"]
    assert (difference["decided_on"], difference["old_cost"], difference["new_cost"]) == ("cost", 20, 15)
    assert "The old plan costs 20.00 and the new plan 15.00 (-25.00%)." in event["summary"]


def test_a_cheaper_plan_that_was_not_taken_is_named(outcome):
    outcome(10, 11)
    assert sentences(outcome(10, 9))[0] == (
        "The old plan costs 20.00 and the cheapest new plan 19.00 (-5.00%), too little for min_gain = 0.1."
    )
    assert sentences(outcome(10, 12))[0] == "The old plan costs 20.00, and no cheaper plan was found."


def test_max_moves_says_what_saving_it_held_back(outcome):
    outcome(10, 11)
    kept = outcome(10, 0, max_moves=0)
    assert (kept.status, kept.difference.unlimited_cost) == ("kept", 10)
    assert 0 < kept.difference.unlimited_objective <= 5
    costs, _, unlimited, *_ = sentences(kept)
    assert costs == "The old plan costs 20.00, and no cheaper plan was found within max_moves = 0."
    assert unlimited.startswith("Without max_moves = 0 it could cost 10.00, with the error at ")
