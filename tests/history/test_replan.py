import itertools
import pickle
import random

import pytest

from pipeline.operations.history.replan import replan
from pipeline.operations.history.wording import sentences
from pipeline.planning.choice import Choice


def test_a_small_gain_keeps_the_plan_with_its_true_benefit_and_gap(corridor, run):
    run(corridor(ab=1.0, cd=0.5))
    [kept] = run(corridor(ab=2.0, cd=2.01))
    assert (kept.status, kept.plan["sites"], kept.plan["objective"]) == ("kept", ["a", "b"], 2.0)
    assert (kept.plan["upper_bound"], kept.plan["optimal"]) == (2.01, False)
    assert kept.plan["gap"] == pytest.approx(0.005)
    difference = kept.difference
    assert (difference.added, difference.dropped) == ([], [])
    assert (difference.old_objective, difference.new_objective) == (2.0, 2.01)


def test_small_gains_that_add_up_change_the_plan_in_the_end(corridor, run):
    statuses = [run(corridor(ab=1.0, cd=cd))[0].status for cd in (0.9, 1.004, 1.008, 1.012)]
    assert statuses == ["new", "kept", "kept", "changed"]


@pytest.mark.parametrize(
    ("min_gain", "rival", "status"),
    [(0.1, 1.1, "changed"), (0.1, 1.099, "kept"), (0, 1.0, "kept"), (0, 1.000001, "changed")],
)
def test_the_edge_of_min_gain(corridor, run, min_gain, rival, status):
    run(corridor(cd=1.0))
    assert run(corridor(cd=1.0, ab=rival), min_gain=min_gain)[0].status == status


def test_a_change_names_the_sites_the_benefits_and_the_causes(corridor, run):
    run(corridor(ab=1.0))
    [changed] = run(corridor(toml="readers = 2\nseed = 4", ab=0.8, bc=1.5))
    difference = changed.difference
    assert (changed.status, difference.added, difference.dropped) == ("changed", ["c"], ["a"])
    assert (difference.old_objective, difference.new_objective) == (0.8, 1.5)
    assert difference.inputs == {"benefits.csv": "changed", "corridor.toml": "changed"}
    assert difference.settings == {"seed": [0, 4]}


def test_a_plan_that_breaks_a_rule_is_not_kept_however_good(corridor, run):
    run(corridor(toml="budget = 3", ab=1.0, bc=0.5))
    [changed] = run(corridor(toml="budget = 2\nmin_gain = 9", ab=1.0, bc=0.5))
    assert (changed.status, changed.plan["sites"]) == ("changed", ["a", "b"])
    assert changed.difference.broken_rules == ["budget = 2.00"]


def test_a_site_that_is_gone_is_dropped_even_where_the_rest_keep_the_rules(corridor, run):
    run(corridor(toml="max_readers = 3", ab=1.0, bc=0.5))
    [changed] = run(corridor(toml="max_readers = 3", sites="ab", ab=1.0))
    assert (changed.status, changed.difference.dropped) == ("changed", ["c"])
    assert changed.difference.broken_rules == ["site c is gone"]


def test_reordered_sites_are_no_change(corridor, run):
    run(corridor(ab=1.0))
    [kept] = run(corridor(sites="fedcba", ab=1.0))
    assert (kept.status, kept.plan["sites"], kept.plan["optimal"]) == ("kept", ["b", "a"], True)


def test_max_moves_holds_the_plan_back_and_says_what_that_costs(corridor, run):
    run(corridor(ab=1.0))
    [changed] = run(corridor(ab=1.0, bc=2.0, ef=4.0), max_moves=1)
    assert (changed.plan["sites"], changed.difference.unlimited_objective) == (["b", "c"], 4.0)
    assert (changed.plan["optimal"], changed.plan["gap"]) == (False, 1.0)


@pytest.mark.parametrize("sites", ["acdef", "cdef"])
def test_max_moves_that_cannot_be_met_fails_and_names_itself(corridor, run, sites):
    run(corridor(ab=1.0))
    [failed] = run(corridor(sites=sites, cd=1.0), max_moves=0)
    assert (failed.status, failed.failure.exit_code, failed.plan["sites"]) == ("failed", 3, ["a", "b"])
    assert "max_moves" in failed.failure.message


@pytest.mark.parametrize("seed", range(12))
def test_decisions_agree_with_brute_force(corridor, run, seed):
    rng = random.Random(seed)
    pairs = ["".join(pair) for pair in itertools.combinations("abcdef", 2)]
    before, after = ({pair: rng.random() for pair in pairs} for _ in range(2))
    moves = rng.randrange(4)
    min_gain = rng.choice([0, 0.05, 0.5])
    last = set(run(corridor(toml="readers = 3", **before))[0].plan["sites"])

    def benefit(sites):
        return sum(value for pair, value in after.items() if set(pair) <= sites)

    allowed = [set(each) for each in itertools.combinations("abcdef", 3) if len(last - set(each)) <= moves]
    best = max(allowed, key=benefit)
    expected = best if benefit(best) > benefit(last) * (1 + min_gain) else last
    [outcome] = run(corridor(toml="readers = 3", **after), max_moves=moves, min_gain=min_gain)
    assert set(outcome.plan["sites"]) == expected
    assert outcome.status == ("kept" if expected == last else "changed")
    assert outcome.plan["objective"] == pytest.approx(benefit(expected))
    assert outcome.difference.old_objective == pytest.approx(benefit(last))


def test_a_job_needs_no_disk(corridor, run):
    folder = corridor(ab=1.0)
    run(folder)
    folder.rename(folder.with_name("elsewhere"))
    assert replan(pickle.loads(pickle.dumps(run.planned[0]))).plan["sites"] == ["a", "b"]


def test_under_accuracy_a_plan_changes_when_its_error_can_fall(run, tmp_path):
    road = tmp_path / "road"
    road.mkdir()
    (road / "corridor.toml").write_text('goal = "accuracy"\nreaders = 3\nmax_moves = 1')

    def outcome(*deviations):
        (road / "segments.csv").write_text(
            "length_mi,mean_s,std_s\n" + "".join(f"3,200,{each}\n" for each in deviations)
        )
        return run(road)[0]

    assert outcome(50, 50, 1, 1, 1).plan["sites"][:2] == ["1", "2"]
    assert outcome(50, 51, 1, 1, 1).status == "kept"
    moved = outcome(1, 50, 50, 50, 50)
    assert moved.status == "changed" and len(moved.difference.dropped) == 1
    assert (
        moved.difference.unlimited_objective < moved.difference.new_objective < moved.difference.old_objective
    )


@pytest.mark.parametrize(("rival", "status"), [(1100.0, "changed"), (1099.0, "kept")])
def test_min_gain_is_a_share_of_the_old_benefit(corridor, run, rival, status):
    run(corridor(cd=1000.0))
    assert run(corridor(cd=1000.0, ab=rival), min_gain=0.1)[0].status == status


def test_a_difference_in_the_last_digits_is_a_tie(corridor, run):
    run(corridor(cd=1000.0))
    [kept] = run(corridor(cd=1000.0, ab=1000.0000001), min_gain=0)
    assert (kept.status, kept.plan["optimal"], kept.plan["gap"]) == ("kept", True, 0)


def test_a_gain_that_max_moves_puts_out_of_reach_keeps_the_plan(corridor, run):
    run(corridor(ab=1.0))
    [kept] = run(corridor(ab=1.0, ef=4.0), max_moves=1)
    assert (kept.status, kept.plan["sites"], kept.plan["upper_bound"]) == ("kept", ["a", "b"], 4.0)
    assert (kept.difference.new_objective, kept.difference.unlimited_objective) == (1.0, 4.0)
    assert sentences(kept)[0].endswith("no better plan was found within max_moves = 1.")


def test_max_moves_that_holds_nothing_back_is_not_blamed(corridor, run):
    run(corridor(ab=1.0))
    [changed] = run(corridor(bc=2.0), max_moves=1)
    assert (changed.plan["sites"], changed.plan["optimal"]) == (["b", "c"], True)
    assert (changed.difference.old_objective, changed.difference.unlimited_objective) == (0, None)


def test_a_dearer_plan_keeps_its_bound_where_cost_is_not_the_aim(corridor, run):
    run(corridor(ab=1.0))
    folder = corridor(ab=1.0, cd=1.005)
    (folder / "sites.csv").write_text("site,cost\na,9\nb,9\nc,1\nd,1\n")
    [kept] = run(folder)
    assert (kept.status, kept.plan["upper_bound"]) == ("kept", 1.005)


def test_a_solver_that_proves_nothing_does_not_call_a_kept_plan_the_best(corridor, run):
    toml = 'readers = 2\nsolver = "paper-ga"\n[paper_ga]\npopulation = 4\ngenerations = 2'
    run(corridor(toml=toml, sites="ab", ab=1.0))
    [kept] = run(corridor(toml=toml, sites="ab", ab=0.0))
    assert (kept.status, kept.plan["optimal"], kept.difference.new_objective) == ("kept", False, 0)


def test_a_new_file_is_named_as_added(corridor, run):
    folder = corridor(ab=1.0)
    (folder / "corridor.toml").unlink()
    run(folder, readers=2)
    assert run(corridor(ab=1.0))[0].difference.inputs == {"corridor.toml": "added"}


def test_a_benefit_that_is_rounding_beside_the_others_is_no_gain(corridor, run):
    toml = "budget = 2\nmin_gain = 0"
    run(corridor(toml=toml, ab=1.0))
    folder = corridor(toml=toml, ab=1e-17, cd=3e-17, ef=1.0)
    (folder / "sites.csv").write_text("site,cost\na,1\nb,1\nc,1\nd,1\ne,9\nf,9\n")
    [kept] = run(folder)
    assert (kept.status, kept.difference.old_objective, kept.difference.new_objective) == ("kept", 0, 0)


def test_benefits_in_a_tiny_unit_still_change_the_plan(corridor, run):
    run(corridor(ab=1e-17))
    assert run(corridor(ab=1e-17, cd=3e-17))[0].status == "changed"


def test_an_error_that_is_rounding_is_no_gain_whatever_the_goal_makes_of_it(run, tmp_path, monkeypatch):
    road = tmp_path / "road"
    road.mkdir()
    (road / "corridor.toml").write_text('goal = "accuracy"\nreaders = 2')
    (road / "segments.csv").write_text("length_mi,mean_s,std_s\n3,200,50\n3,200,0\n3,200,0\n")
    old_sites = run(road)[0].plan["sites"]

    monkeypatch.setattr(Choice, "score", lambda choice, plan: 3.37e-7 * (choice.sites(plan) == old_sites))
    (road / "segments.csv").write_text("length_mi,mean_s,std_s\n3,200,0\n3,200,0\n3,200,50\n")
    [kept] = run(road)
    assert (kept.status, kept.difference.old_objective, kept.difference.new_objective) == ("kept", 0, 0)
    assert (kept.plan["optimal"], kept.difference.unlimited_objective) == (True, None)
