"""Under min_confidence, a reader moves only for a gain that is beyond the noise between days."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_1samp

import pipeline
from pipeline.goals import study_of
from pipeline.operations.history.decision import decide
from pipeline.operations.history.held_out import error_on, folds_of
from pipeline.operations.history.noise import jackknife_margin, margin_of_mean
from pipeline.operations.history.store import open_history
from pipeline.operations.history.wording import sentences
from pipeline.planning.choice import Choice
from pipeline.traffic.measured.samples import Samples

SEGMENTS = pd.DataFrame({"segment": ["a", "b", "c"], "length_mi": 2.0, "mean_s": 200.0, "std_s": 10.0})
EACH_SEGMENT_ALONE = pd.DataFrame({"from_node": [1, 2, 3], "to_node": [2, 3, 4], "trips": 1})
ROUND_A = ["1", "2"]
ROUND_C = ["3", "4"]
INTERVALS = 36
WAVE = np.sin(np.linspace(0, 2 * np.pi, INTERVALS, endpoint=False))

# How far the times of the segments a and c swing on each day, in seconds. Those of b never do.
ONE_BAD_DAY_ON_C = {"a": [40, -40, 40, -40, 40], "c": [0, 0, 150, 0, 0]}
C_IS_ALWAYS_WORSE = {"a": [10, -10, 10, -10, 10], "c": [-80, 80, 90, -80, 70]}


def readings(swings):
    tables = []
    for day in range(len(swings["a"])):
        stamps = pd.date_range(f"2025-03-{3 + day:02} 07:00", periods=INTERVALS, freq="5min")
        for segment in SEGMENTS["segment"]:
            swing = swings[segment][day] if segment in swings else 0
            columns = {"timestamp": stamps, "segment": segment, "travel_time_s": 200 + swing * WAVE}
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables)


def choice_on(swings, sites=None, **settings):
    corridor = pipeline.make_corridor(
        SEGMENTS, sites, travel_times=readings(swings), trips=EACH_SEGMENT_ALONE, **settings
    )
    return Choice.of(study_of(corridor))


def test_the_margin_is_where_the_t_test_just_passes():
    differences = np.array([3.0, -1.0, 4.0, 1.0, 5.0])
    at_the_margin = differences - differences.mean() + margin_of_mean(differences, 0.95)
    assert ttest_1samp(at_the_margin, 0, alternative="greater").pvalue == pytest.approx(0.05)


def test_the_jackknife_of_a_mean_is_its_usual_standard_error():
    # 1, 2 and 6 have the variance 7. Without each in turn their mean is 4, 3.5 and 1.5.
    # Printed tables give t = 2.920.
    assert jackknife_margin([4, 3.5, 1.5], 0.95) == pytest.approx(2.920 * np.sqrt(7 / 3), rel=1e-4)


def test_the_error_on_another_day_by_hand():
    study = choice_on(ONE_BAD_DAY_ON_C, goal="accuracy", readers=2).study
    [period] = study.traffic.weights
    day = Samples(np.array([[250, np.nan, 230.0]]), pd.DatetimeIndex(["2025-04-01 07:00"]))
    error_of = error_on(study, {period: day}, live=False)
    # One trip in three misses by the 30 s on c, or by the 50 s on a.
    assert error_of(ROUND_A) == pytest.approx(30 / np.sqrt(3))
    assert error_of(ROUND_C) == pytest.approx(50 / np.sqrt(3))


def test_many_days_are_left_out_in_seven_blocks_and_each_once():
    folds = list(folds_of(choice_on({"a": [10] * 16}, goal="accuracy", readers=2)))
    assert [fold.days for fold in folds] == [3, 3, 2, 2, 2, 2, 2]
    for fold in folds:
        [kept] = fold.study.traffic.samples.values()
        assert kept.days == 16 - fold.days


@pytest.mark.parametrize("goal", ["accuracy", "live"])
def test_one_bad_day_moves_readers_only_without_the_setting(goal):
    choice = choice_on(ONE_BAD_DAY_ON_C, goal=goal, readers=2)
    assert decide(choice, ROUND_A).is_changed
    tested = decide(choice.under(min_confidence=0.95), ROUND_A)
    assert (tested.is_changed, tested.noise.verdict, tested.noise.days) == (False, "within_noise", 5)
    assert tested.noise.gain_s < 0  # without the bad day nothing moves, and on the others a move loses


@pytest.mark.parametrize("goal", ["accuracy", "live"])
def test_a_gain_on_every_day_moves_readers(goal):
    choice = choice_on(C_IS_ALWAYS_WORSE, goal=goal, readers=2, min_confidence=0.95)
    decision = decide(choice, ROUND_A)
    assert (choice.sites(decision.adopted), decision.noise.verdict) == (ROUND_C, "beyond_noise")


def test_a_plan_that_misses_enough_stays_only_if_that_is_noise():
    by_chance = decide(choice_on(ONE_BAD_DAY_ON_C, goal="live", min_confidence=0.95), ROUND_A)
    assert by_chance.last.broken_rules
    assert not by_chance.is_changed
    assert decide(choice_on(C_IS_ALWAYS_WORSE, goal="live", min_confidence=0.95), ROUND_A).is_changed


def test_noise_excuses_no_limit_of_the_users():
    for limit in ({"max_error": "20 s"}, {"readers": 3}):
        choice = choice_on(ONE_BAD_DAY_ON_C, goal="accuracy", min_confidence=0.95, **limit)
        decision = decide(choice, ROUND_A)
        assert (decision.is_changed, decision.noise) == (True, None)


def test_a_saving_is_taken_unless_it_hangs_on_which_days_were_read():
    every_site = ["1", "2", "3", "4"]
    # With readers round c alone, the error is about the swing on a over the root of 6: 4 s, or 17 s.
    steady = choice_on(C_IS_ALWAYS_WORSE, goal="accuracy", max_error="18 s", min_confidence=0.95)
    noise = decide(steady, every_site).noise
    assert (noise.verdict, noise.saving, noise.saving_margin) == ("beyond_noise", 2, 0)

    swings = {"a": [0, 50, 50, 50, 50], "c": [80, 80, -80, -80, 80]}
    borderline = choice_on(swings, goal="accuracy", min_confidence=0.95, max_error="1 s")
    just_enough = borderline.score(np.array([False, False, True, True])) * 1.01
    noise = decide(borderline.under(max_error=f"{just_enough:.2f} s"), ["2", "3", "4"]).noise
    # Without the calm day a third reader is needed. The costs 3, 2, 2, 2 and 2 have the standard error 0.8.
    assert (noise.verdict, noise.saving) == ("within_noise", 1)
    assert noise.saving_margin == pytest.approx(2.132 * 0.8, rel=1e-3)


def test_two_days_are_too_few_and_the_history_says_so(run, tmp_path):
    road = tmp_path / "road"
    road.mkdir()
    SEGMENTS.to_csv(road / "segments.csv", index=False)
    EACH_SEGMENT_ALONE.to_csv(road / "trips.csv", index=False)
    for swings in ({"a": [80, 80]}, {"a": [0, 0], "c": [80, 80]}):
        readings(swings).to_csv(road / "travel_times.csv", index=False)
        [outcome] = run(road, goal="accuracy", readers=2, min_confidence=0.95)
    assert (outcome.status, outcome.plan["sites"]) == ("kept", ROUND_A)
    assert "at least 3 days to tell a gain from noise, and 2 days could be tested" in sentences(outcome)[1]
    with open_history(run.folder) as history:
        assert history.current()[0].difference == outcome.difference


def test_a_change_that_cannot_be_tested_is_made_and_says_so(corridor, run):
    run(corridor(ab=1.0))
    [changed] = run(corridor(cd=1.0), min_confidence=0.95)
    assert changed.status == "changed"
    assert sentences(changed)[2].startswith("The change was not tested for min_confidence = 0.95")
