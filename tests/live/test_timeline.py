"""Readings of any step, with holes and cut to periods, and what stands in where there are none."""

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.files import limits
from pipeline.scoring.live.matching import Matching, mean_reciprocal
from pipeline.scoring.live.sources import timeline_of
from pipeline.scoring.live.usual import Usual
from pipeline.study import Study
from tests.live import roads

GEOMETRY = pd.DataFrame({"type": "basic", "length_mi": [2, 2], "lanes": 2, "demand_vph": [3600, 3600]})


def timeline(times, when, **settings):
    return timeline_of(Study(roads.corridor([1] * np.shape(times)[1], times, when, **settings)))


def test_the_worked_examples_of_the_manual():
    history = [[90, 120], [110, 180]] * 2
    trips = pd.DataFrame({"from_node": [1, 2, 1], "to_node": [2, 3, 3], "trips": 1})

    def evaluated(later_day):
        times = [*history, *later_day]
        settings = {"signs": [(1, 2), (1, 3)], "trips": trips, "readings_from": "readers"}
        return pipeline.evaluate(roads.corridor([1.5, 2], times, roads.stamps(2, 4), **settings), ["1", "3"])

    assert evaluated([[130, 160]] * 4).error_s == pytest.approx(np.sqrt((20**2 + 20**2) / 3))
    live = evaluated([[120, 150]] * 2 + [[140, 190]] * 2).live
    # The sign over A is scored once more, an interval later, when the readers have 320 s.
    assert live.signs["error_s"].tolist() == pytest.approx([np.sqrt((35**2 + 22.5**2) / 2), 60])


def test_a_trip_that_runs_past_the_last_reading_is_not_scored():
    road = roads.corridor([8], np.full((16, 1), 500.0), roads.stamps(2, 8), signs=[(1, 2)])
    scored = ~np.isnan(roads.scorer(road).replay.truth[0])
    # Two intervals warm up. The driver after the fifth leaves at 5.5 and arrives at 7.2, and the next at 8.2.
    assert scored.tolist() == [False, False, True, True, True, False, False, False] * 2


def test_a_sign_that_outlasts_the_readings_is_named_and_left_out():
    road = roads.corridor(
        [1, 40], np.tile([60.0, 2400], (8, 1)) + np.arange(8)[:, None], roads.stamps(1, 8), [(1, 2), (1, 3)]
    )
    result = pipeline.plan(pipeline.change_settings(road, readers=2))
    assert result.live.signs["error_s"].isna().tolist() == [False, True]
    assert result.live.error_s == pytest.approx(result.live.signs["error_s"][0])
    assert any("leaves out 1 sign (1-3)" in each for each in result.warnings)


def test_short_holes_are_bridged_and_long_ones_follow_the_neighbours():
    times = np.column_stack([60 + np.arange(20.0), np.full(20, 30.0), np.full(20, 50.0)])
    times[2:8, 0] = np.nan  # half an hour
    times[10:17, 1] = np.nan  # longer
    times[10:17, 2] = 100
    line = timeline(times, roads.stamps(1, 20))
    assert line.times[0] == pytest.approx(60 + np.arange(20))
    ratios = [70 / np.nanmean(times[:, 0]), 100 / times[:, 2].mean()]
    assert line.times[1, 10] == pytest.approx(30 * np.mean(ratios))
    assert (line.is_read == ~np.isnan(times.T)).all()


def test_a_trip_mostly_on_filled_holes_is_not_scored():
    times = np.tile([60.0, 40.0], (12, 1))
    times[5, 0] = times[8, 1] = np.nan
    truth = roads.scorer(roads.corridor([1, 1], times, roads.stamps(1, 12), [(1, 3)])).replay.truth[0]
    assert np.isnan(truth[4]) and truth[7] == pytest.approx(100)


@pytest.mark.parametrize(("missing", "runs"), [(6, 1), (7, 2)])
def test_over_half_an_hour_with_no_readings_at_all_ends_a_run(missing, runs):
    when = roads.stamps(1, 24).delete(range(8, 8 + missing))
    assert len(set(timeline(np.full((len(when), 1), 60.0), when).first)) == runs


def test_random_holes_change_the_error_little():
    miles = [1, 2, 1, 2, 1]
    times = roads.congested(miles, 12, 36)
    holed = np.where(np.random.default_rng(0).random(times.shape) < 0.2, np.nan, times)
    whole, part = (roads.scorer(roads.corridor(miles, each, roads.stamps(12, 36))) for each in (times, holed))
    assert part.error(["1", "4", "6"]) == pytest.approx(whole.error(["1", "4", "6"]), rel=0.1)


@pytest.mark.parametrize(
    ("minutes", "step_s", "warned"), [(1, 300, False), (10, 600, False), (15, 900, True), (60, 3600, True)]
)
def test_any_step_is_replayed_and_a_coarse_one_is_said(minutes, step_s, warned):
    miles = [2, 2]
    road = roads.corridor(miles, roads.congested(miles, 2, 15), roads.stamps(2, 15, minutes))
    scorer = roads.scorer(road)
    assert scorer.replay.timeline.step_s == step_s and scorer.replay.timeline.basis == "fit"
    assert any("too coarse" in each for each in scorer.warnings) == warned


def test_finer_readings_are_averaged():
    line = timeline(60 + np.arange(20.0)[:, None], roads.stamps(1, 20, minutes=1))
    assert line.times[0].tolist() == [62, 67, 72, 77]


@pytest.mark.parametrize(
    "style", ["%m/%d/%Y %H:%M", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M %p", "%Y-%m-%dT%H:%M-07:00"]
)
def test_the_time_of_day_is_read_however_it_is_written(style):
    line = timeline(np.full((8, 1), 60.0), roads.stamps(2, 4, 60, start="11:00").strftime(style))
    assert line.time_of_day.tolist() == [11, 12, 13, 14] * 2 and len(set(line.day)) == 2


@pytest.mark.parametrize(
    ("days", "basis", "tested"), [(5, "fit", 5), (6, "later days", 3), (7, "later days", 4)]
)
def test_the_later_days_are_kept_back_where_there_are_enough(days, basis, tested):
    line = timeline(np.full((6 * days, 1), 60.0), roads.stamps(days, 6))
    assert (line.basis, line.is_tested.sum()) == (basis, 6 * tested)
    assert line.is_tested[-1] and line.is_fitted[0]
    assert line.is_weekend[::6].tolist() == [False] * 5 + [True] * (days - 5)


def test_periods_that_follow_on_make_one_run_and_keep_their_weights():
    rows = roads.readings(np.full((12, 1), 60.0), roads.stamps(1, 12)).assign(period=["a"] * 4 + ["b"] * 8)
    road = pipeline.make_corridor(
        pd.DataFrame({"length_mi": [1]}), travel_times=rows, periods={"a": 3, "b": 1}
    )
    line = timeline_of(Study(road))
    assert set(line.first) == {0}
    assert line.weights(np.arange(12)) == pytest.approx([0.75 / 4] * 4 + [0.25 / 8] * 8)


def test_of_too_many_days_some_are_used_and_that_is_said(monkeypatch):
    monkeypatch.setattr(limits, "LIVE_INTERVALS", 20)
    line = timeline(np.full((54, 1), 60.0), roads.stamps(9, 6))
    assert (np.unique(line.day) - line.day[0]).tolist() == [0, 4, 8]
    assert "Of the 9 days, 3 are used" in line.method[0]


def test_past_the_limit_on_segments_there_is_no_live_error(monkeypatch):
    monkeypatch.setattr(limits, "LIVE_SEGMENTS", 5)
    assert pipeline.plan(roads.queue_road(readers=3)).live is None
    with pytest.raises(pipeline.InputError, match="6 segments under the goal live"):
        pipeline.plan(roads.queue_road(goal="live"))


def test_one_reading_a_day_gives_an_estimate_from_its_moments():
    times = 60 + np.arange(10.0)[:, None]
    line = timeline(times, roads.stamps(10, 1))
    assert line.basis == "estimate"
    assert (line.times.mean(), line.times.std()) == pytest.approx((64.5, times.std()))


def test_the_estimate_fades_in_time_and_with_distance():
    segments = pd.DataFrame({"length_mi": [1] * 30, "mean_s": 60, "std_s": 3})
    line = timeline_of(Study(pipeline.make_corridor(segments)))
    deviations = (line.times - 60).reshape(30, -1, 48) / 3
    assert (deviations[:, :, 6:] * deviations[:, :, :-6]).mean() == pytest.approx(np.exp(-30 / 60), abs=0.04)
    assert (deviations[2:] * deviations[:-2]).mean() == pytest.approx(np.exp(-1), abs=0.04)
    assert set(line.last - line.first) == {47}


def test_the_tables_give_no_live_error_so_the_goal_live_models_days():
    road = pipeline.make_corridor(GEOMETRY, readers=2, days={"count": 8})
    assert pipeline.plan(road).live is None
    plan = pipeline.plan(pipeline.change_settings(road, goal="live"))
    assert plan.live.basis == "model" and "every 5 minutes" in plan.live.method[1]
    with pytest.raises(pipeline.InputError, match="--traffic days"):
        pipeline.plan(pipeline.change_settings(road, goal="live", traffic="tables"))


def test_modelled_quarter_hours_are_joined_by_straight_lines():
    segments = pd.concat(GEOMETRY.assign(segment=["x", "y"], period=name) for name in ("am", "pm"))
    study = Study(pipeline.make_corridor(segments, traffic="days", days={"count": 4}))
    line = timeline_of(study)
    first_evening = line.times[:, 22:44]
    assert first_evening[:, ::3] == pytest.approx(study.traffic.samples["pm"].times[:8].T)
    assert first_evening[:, 1] == pytest.approx((2 * first_evening[:, 0] + first_evening[:, 3]) / 3)
    assert set(line.last - line.first) == {21} and len(line) == 4 * 2 * 22


def test_readings_of_under_half_the_road_are_not_replayed():
    rows = roads.readings(60 + np.arange(12.0)[:, None], roads.stamps(1, 12))
    for lengths, basis in (([2, 2], "fit"), ([2, 2.1], None)):
        line = timeline_of(
            Study(pipeline.make_corridor(GEOMETRY.assign(length_mi=lengths), travel_times=rows))
        )
        assert (line and line.basis) == basis


def test_only_vehicles_that_drive_the_whole_section_are_matched():
    flows = {"demand_vph": [2400, 1200, 1200], "off_ramp_vph": [1200, 0, 0], "on_ramp_vph": [0, 0, 600]}
    for columns, matches in ((flows, [5, 5, 7.5]), ({}, [15, 15, 15])):
        study = Study(roads.queue_road(miles=[1, 1, 1], columns_too=columns))
        assert Matching(study, timeline_of(study)).expected_matches([0, 1, 2])[0] == pytest.approx(matches)


def test_the_mean_of_one_over_the_matches():
    counts = np.random.default_rng(0).poisson(3, 200_000)
    expected = [1, np.mean(1 / counts[counts > 0]), 1 / 1000]
    assert mean_reciprocal(np.array([0, 3, 1000.0])) == pytest.approx(expected, rel=0.005)


def test_the_usual_time_leaves_out_its_own_day():
    line = timeline(np.full((9, 1), 60.0), roads.stamps(3, 3))
    values = np.array([[1, 2, 3, 5, 6, np.nan, 9, 13, np.nan]])
    usual = Usual(line, refined=False)
    assert usual(values)[0] == pytest.approx([7, 9.5, 39 / 7, 5, 7.5, 3, 3, 4, 3])
    assert usual(values, own_day_too=True)[0, :3] == pytest.approx([5, 7, 3])


def test_a_forecasts_usual_time_is_smoothed_and_knows_weekends():
    line = timeline(np.full((9 * 14, 1), 60.0), roads.stamps(14, 9)).fitted_to_all()
    spike = np.tile([0, 0, 0, 0, 16, 0, 0, 0, 0.0], 14) + 100 * line.is_weekend
    usual = Usual(line, refined=True)(spike[None])[0].reshape(14, 9)
    assert usual[0, 3:6] == pytest.approx([3, 4, 3]) and usual[0, 0] == 0
    assert usual[5] == pytest.approx(usual[0] + 100)
