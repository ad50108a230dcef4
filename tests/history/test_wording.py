"""The exact words and JSON of outcomes and runs, from records that are written out by hand."""

import pytest

from pipeline.operations.history import wording
from pipeline.operations.history.outcome import (
    Difference,
    Failure,
    NoiseTest,
    Outcome,
    RecordedRun,
    outcome_record,
    run_record,
)

PLAN = {
    "goal": "benefit",
    "sites": ["a", "b"],
    "objective": 2.0,
    "optimal": True,
    "gap": 0.0,
    "settings": {"min_gain": 0.5, "max_moves": 1},
    "warnings": ["Mind the gap."],
}
THE_PLAN = "The plan: sites a, b; benefit 2.000, proven the best."
NO_DIFFERENCE = {
    "added": [],
    "dropped": [],
    "old_objective": 2.0,
    "new_objective": 2.0,
    "unlimited_objective": None,
    "broken_rules": [],
    "inputs": {"sites.csv": "changed"},
    "settings": {},
    "decided_on": None,
    "old_cost": None,
    "new_cost": None,
    "unlimited_cost": None,
    "noise": None,
}
NEW = Outcome("/road", "I-5", "new", PLAN)
UNCHANGED = Outcome("/road", "I-5", "unchanged", PLAN)


def replanned(status="kept", plan=PLAN, **difference):
    return Outcome("/road", "I-5", status, plan, Difference(**NO_DIFFERENCE | difference))


def failed(message="Bad row.", plan=PLAN):
    return Outcome("/road", "I-5", "failed", plan, failure=Failure(message, 2, {}))


def run_on_day(day, *outcomes, finished="later", error=None):
    return RecordedRun(day, f"2025-03-0{day}T03:00:00+00:00", finished, error, list(outcomes))


def headings(*runs):
    return [line for line in wording.run_lines(runs) if not line.startswith(" ")]


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, THE_PLAN),
        ({"optimal": False, "gap": 0.25}, "The plan: sites a, b; benefit 2.000, gap 25.00%."),
        ({"optimal": False, "gap": None}, "The plan: sites a, b; benefit 2.000."),
        ({"sites": ["a"]}, "The plan: site a; benefit 2.000, proven the best."),
        ({"sites": []}, "The plan: 0 sites; benefit 2.000, proven the best."),
        ({"goal": "accuracy"}, "The plan: sites a, b; error 2 s, proven the best."),
    ],
)
def test_a_plan_in_a_sentence(changes, sentence):
    assert wording.sentences(Outcome("/road", "I-5", "new", PLAN | changes)) == [sentence]


def test_a_plan_saved_before_there_were_goals_is_one_of_benefit():
    plan = {key: value for key, value in PLAN.items() if key != "goal"}
    assert wording.sentences(Outcome("/road", "I-5", "new", plan)) == [THE_PLAN]


def test_long_lists_are_cut_at_25_sites_and_20_causes():
    names = [str(number) for number in range(1, 31)]
    outcome = replanned(plan=PLAN | {"sites": names}, inputs=dict.fromkeys(names, "added"))
    _, causes, plan = wording.sentences(outcome)
    assert causes.endswith("20 added and 10 more.")
    assert "24, 25 and 5 more;" in plan


@pytest.mark.parametrize(
    ("added", "dropped", "sentence"),
    [
        (["a", "b"], [], "Add sites a, b."),
        ([], ["c"], "Drop site c."),
        (["a"], ["c", "d"], "Add site a; drop sites c, d."),
    ],
)
def test_a_change_names_its_moves_and_its_gain(added, dropped, sentence):
    assert wording.sentences(replanned("changed", added=added, dropped=dropped, old_objective=1.6)) == [
        sentence,
        "On the new data the old plan's benefit is 1.600 and the new plan's 2.000 (+25.00%).",
        "Inputs: sites.csv changed.",
        THE_PLAN,
    ]


def test_a_forced_change_names_the_rules_and_gives_no_share_of_nothing():
    outcome = replanned("changed", added=["a"], broken_rules=["readers = 2"], old_objective=0.0)
    assert wording.sentences(outcome)[1:3] == [
        "The old plan is no longer allowed: readers = 2.",
        "On the new data the old plan's benefit is 0.000 and the new plan's 2.000.",
    ]


@pytest.mark.parametrize(
    ("goal", "new", "ending"),
    [
        ("benefit", 2.5, "2.000 and the best new plan's 2.500 (+25.00%), too little for min_gain = 0.5."),
        ("benefit", 2.0, "2.000, and no better plan was found."),
        ("accuracy", 1.5, "2 s and the best new plan's 1.5 s (-25.00%), too little for min_gain = 0.5."),
        ("accuracy", 2.5, "2 s, and no better plan was found."),
    ],
)
def test_a_kept_plan_says_why(goal, new, ending):
    assert wording.sentences(replanned(plan=PLAN | {"goal": goal}, new_objective=new))[0].endswith(ending)


def test_what_max_moves_costs_and_the_settings_that_changed():
    outcome = replanned(unlimited_objective=4.0, settings={"name": [None, "Peña"], "seed": [0, 4]})
    assert wording.sentences(outcome)[1:3] == [
        "Without max_moves = 1 it could reach 4.000.",
        'Inputs: sites.csv changed, name from unset to "Peña", seed from 0 to 4.',
    ]


def test_rounding_that_an_earlier_release_recorded_is_shown_as_0():
    plan = PLAN | {"goal": "accuracy", "objective": 1e-7}
    outcome = replanned("changed", plan, added=["a"], old_objective=3.37e-7, new_objective=0.0)
    _, scores, _, the_plan = wording.sentences(outcome)
    assert scores == "On the new data the old plan's error is 0 s and the new plan's 0 s."
    assert "error 0 s" in the_plan


def test_a_decision_on_cost_that_recorded_no_costs_does_not_deny_a_cheaper_plan():
    plan = PLAN | {"goal": "accuracy", "settings": PLAN["settings"] | {"max_error": "5 s"}}
    [reason, *_] = wording.sentences(replanned(plan=plan, new_objective=3.0))
    assert reason.endswith("error is 2 s, and no change saved enough for min_gain = 0.5.")


def test_a_plan_kept_for_noise_gives_the_test_and_does_not_blame_min_gain():
    plan = PLAN | {"goal": "accuracy", "settings": {"min_confidence": 0.95}}
    noise = NoiseTest("within_noise", days=5, gain_s=-0.2, gain_margin_s=0.4)
    assert wording.sentences(replanned(plan=plan, new_objective=1.0, noise=noise))[:3] == [
        "On the new data the old plan's error is 2 s and the best new plan's 1 s (-50.00%).",
        "On days left out of the planning, planning again raised the error by 0.2 s; "
        "noise could account for a gain of 0.4 s.",
        "The plan stays, since the gain is within the noise between days (5 days, min_confidence = 0.95).",
    ]


def test_a_failure_says_what_stands():
    assert wording.sentences(failed("One.\nTwo.")) == [
        "One.",
        "Two.",
        "The last good plan stays: sites a, b.",
    ]
    assert wording.sentences(failed(plan=None)) == ["Bad row.", "It has no plan yet."]


def test_the_tally_is_in_order_of_status():
    assert wording.tally([UNCHANGED, NEW, UNCHANGED]) == "1 new, 2 unchanged"
    assert wording.tally([]) == "no corridors"


def test_runs_list_their_news_and_only_count_the_unchanged():
    runs = [run_on_day(1, NEW, UNCHANGED), *(run_on_day(day, UNCHANGED) for day in (2, 3, 4))]
    assert list(wording.run_lines(runs)) == [
        "Run 1, 2025-03-01 03:00:00 UTC: 1 new, 1 unchanged",
        "  new       I-5 (/road)",
        "            " + THE_PLAN,
        "Runs 2 to 4, 2025-03-02 03:00:00 UTC to 2025-03-04 03:00:00 UTC: 1 unchanged",
    ]


def test_runs_that_ended_differently_have_their_own_entries():
    runs = [run_on_day(1, error="no server"), run_on_day(2), run_on_day(3, finished=None)]
    assert headings(*runs) == [
        "Run 1, 2025-03-01 03:00:00 UTC: no corridors (stopped: no server)",
        "Run 2, 2025-03-02 03:00:00 UTC: no corridors",
        "Run 3, 2025-03-03 03:00:00 UTC: no corridors (not finished)",
    ]


@pytest.mark.parametrize(
    ("first", "second", "entries"),
    [
        ([failed()], [failed()], 1),
        ([failed()], [failed("Another.")], 2),
        ([NEW, UNCHANGED], [NEW, UNCHANGED], 2),
    ],
)
def test_only_runs_that_planned_nothing_and_say_the_same_share_an_entry(first, second, entries):
    assert len(headings(run_on_day(1, *first), run_on_day(2, *second))) == entries


def test_the_artifact_holds_the_sentences_and_the_warnings():
    paragraphs = wording.outcome_markdown(7, NEW).strip().split("\n\n")
    assert paragraphs == ["# I-5: new", THE_PLAN, "Run 7 of /road.", "**Warning:** Mind the gap."]
    assert "It has no plan yet." in wording.outcome_markdown(7, failed(plan=None))


def test_the_event_holds_neither_the_whole_plan_nor_an_error():
    assert wording.event_payload(7, replanned()) == {
        "corridor": "I-5",
        "path": "/road",
        "status": "kept",
        "sites": ["a", "b"],
        "objective": 2.0,
        "gap": 0.0,
        "difference": NO_DIFFERENCE,
        "run": 7,
        "summary": "On the new data the old plan's benefit is 2.000, and no better plan was found. "
        f"Inputs: sites.csv changed. {THE_PLAN}",
    }


def test_a_key_is_the_folders_name_and_the_start_of_its_hash():
    assert wording.key_of("plan", "abc") == "plan-abc-ba7816bf"  # SHA-256's published test vector
    assert wording.key_of("plan", "/data/I-5 North").startswith("plan-i-5-north-")
    assert wording.key_of("plan", "x" * 100).split("-")[1] == "x" * 60


def test_json_repeats_a_plan_that_was_carried_over_only_if_asked():
    assert outcome_record(NEW)["plan"] == PLAN
    assert outcome_record(UNCHANGED)["plan"] is None
    assert outcome_record(UNCHANGED, always_plan=True)["plan"] == PLAN


def test_the_json_of_a_run_whose_corridor_never_had_a_plan():
    corridor = {"corridor": "I-5", "path": "/road", "status": "failed", "sites": [], "error": "Bad row."}
    corridor |= dict.fromkeys(["objective", "gap", "difference", "plan"])
    assert run_record(run_on_day(1, failed(plan=None))) == {
        "run": 1,
        "started": "2025-03-01T03:00:00+00:00",
        "finished": "later",
        "error": None,
        "corridors": [corridor],
    }


def test_a_proof_is_followed_by_the_leading_warnings_and_the_artifact_gives_each_once():
    doubt = "Half of the road counts for nothing."
    plan = PLAN | {"warnings": [doubt, "Mind the gap."], "leading_warnings": [doubt]}
    for outcome in (Outcome("/road", "I-5", "new", plan), replanned(plan=plan)):
        assert wording.sentences(outcome)[-2:] == [THE_PLAN, f"Warning: {doubt}"]
        artifact = wording.outcome_markdown(1, outcome)
        assert artifact.count("counts for nothing") == 1
        assert "Mind the gap" in artifact
