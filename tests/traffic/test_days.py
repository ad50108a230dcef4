"""Modelled days: what is drawn, and what the samples feed. The road is made up."""

import itertools
import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.traffic import traffic_of
from pipeline.traffic.queues import days as modelled
from pipeline.traffic.queues.transmission import DayFactors
from tests.traffic import hcm_examples

ROAD = pd.DataFrame({"type": "basic", "length_mi": 1, "lanes": [3, 3, 3, 3, 2, 3], "demand_vph": 4100})
CALM = {"crash_rate": 0, "weather": {}, "month_factors": [1] * 12, "weekday_factors": [1] * 5, "profile": [1]}


def corridor(road=ROAD, **days):
    return pipeline.make_corridor(road, traffic="days", days=days, readers=3, goal="accuracy")


def times(road=ROAD, **days):
    return traffic_of(corridor(road, **days)).samples["all"].times


def test_days_are_seeded_and_a_peak_hour_gets_its_profile():
    traffic = traffic_of(corridor(count=20))
    drawn = traffic.samples["all"]
    assert drawn.times.shape == (20 * 8, 6)
    assert list(drawn.stamps) == [day for day in range(1, 21) for _ in range(8)]
    assert (times(count=20) == drawn.times).all()
    assert (times(count=20, seed=1) != drawn.times).any()
    assert traffic.method[1].startswith("A peak hour is spread over quarter-hours with 80%, 90%, 96%")


def test_with_nothing_to_draw_every_day_is_the_tables():
    tables = pipeline.segment_statistics(pipeline.make_corridor(ROAD))["mean_s"]
    assert times(**CALM, count=4) == pytest.approx(np.tile(tables, (4, 1)))


def test_weather_slows_the_road_and_crowds_it(tmp_path, monkeypatch):
    first_draws = set()

    def stormy_day(model, days, slice_run, month, demand, rng):
        first_draws.add(rng.random())
        day = DayFactors(slice_run.period, np.array([1.1]), np.array([0.8]), np.ones((1, 1)), model.steps)
        return day, np.array([0.5])

    monkeypatch.setattr(modelled, "draw_day", stormy_day)
    (tmp_path / "bridge.csv").write_text("demand_vphpl,mean_s,std_s\n10,60.1,1\n2000,80,1")
    road = pd.DataFrame([{"type": "bridge", "length_mi": 1, "lanes": 2, "demand_vph": 2000}])
    settings = {"tables": [tmp_path], "strict": True, "seed": 5, "days": CALM | {"count": 4}}
    traffic = traffic_of(pipeline.make_corridor(road, traffic="days", **settings))
    # The table gives 60 s + 1 s for each 100 vehicles in a lane, and they are 1,000 x 1.1 / 0.8.
    assert traffic.samples["all"].times == pytest.approx(np.full((4, 1), (60 + 13.75) / 0.5))
    assert first_draws == {np.random.default_rng([5, day]).random() for day in (1, 2, 3, 4)}


def test_calm_days_have_the_queue_of_the_day_as_given():
    road = pd.DataFrame({"type": "basic", "length_mi": 0.25, "lanes": 3, "capacity_vph": [None, 4000]})
    road = pd.concat([road.assign(period=1, demand_vph=5000), road.assign(period=2, demand_vph=4400)])
    readings = pd.DataFrame({"segment": 1, "period": [1, 2], "timestamp": "2025-03-03", "travel_time_s": 60})
    settings = {"period_minutes": 20, "capacity_drop": 0, "days": CALM | {"count": 4}}
    traffic = traffic_of(pipeline.make_corridor(road, travel_times=readings, traffic="days", **settings))
    assert traffic.congestion.bottlenecks.to_numpy().tolist() == [["2", "2", 1.25, 40, 1]]
    # In the queue a mile takes 222 s of delay, and about 59 s of driving.
    assert traffic.congestion.speed_mph["1"].tolist()[1:] == pytest.approx([3600 / (222 + 59)] * 3, rel=0.02)
    assert traffic.method[1] == "The periods run in order, each for 20 minutes (period_minutes)."
    overflow, readings_win = traffic.warnings
    assert "by up to 405 vehicles" in overflow  # (1,000 + 400) / 3, less the 62 that the road holds
    assert (readings_win.kind, traffic.sampled) == ("readings", "readings")


def test_separate_peak_hours_each_get_the_profile():
    road = pd.concat([ROAD.assign(period="am", demand_vph=1000), ROAD.assign(period="pm")])
    traffic = traffic_of(corridor(road, **CALM | {"count": 4, "profile": [0.5, 1]}))
    morning, evening = (traffic.samples[period].times for period in ("am", "pm"))
    assert morning.shape == evening.shape == (8, 6)
    assert morning[1].sum() < evening[0].sum() < evening[1].sum()
    assert traffic.method[1].startswith("Each period is taken as a peak hour on its own")


def test_times_are_read_between_six_levels_of_flow():
    level = np.array([0, 0.25, 0.5, 0.75, 1, 1.1, 1.35, 1.5, 3])
    times_by_level = np.tile([[10.0], [20], [30], [40], [50], [70]], len(level))
    assert modelled.time_at_level(times_by_level, level) == pytest.approx(
        [10, 15, 20, 30, 40, 45, 60, 70, 70]
    )


def test_samples_give_the_statistics_or_are_scaled_to_measured_ones():
    flowing = pd.DataFrame({"source": ["t.csv", "measured", "measured"], "mean_s": 50, "std_s": [1, 5, 60]})
    seconds = np.repeat([10.0, 12, 14], 3).reshape(3, 1, 1, 3)
    rows = modelled.summarize_samples(flowing.astype({"mean_s": float, "std_s": float}), seconds)
    assert rows.to_numpy().tolist() == [["modelled days", 12, 2], ["measured", 50, 5], ["measured", 50, 60]]
    assert seconds.reshape(3, 3).T.tolist() == [[10, 12, 14], [45, 50, 55], [5, 50, 110]]


def test_progress_is_reported_every_two_seconds(monkeypatch):
    clock = itertools.count(step=0.75)
    monkeypatch.setattr(modelled, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    said = []
    traffic_of(corridor(**CALM, count=7), progress=said.append)
    assert said == ["modelling day 3 of 7", "modelling day 6 of 7"]


def test_weather_takes_its_share_of_the_time():
    fog = {"fog": {"share": 0.1, "minutes": 15, "capacity": 1, "speed": 0.5}}
    drawn = times(**CALM | {"weather": fog, "count": 150, "profile": [1] * 20})[:, 0]
    assert (drawn > 1.9 * drawn.min()).mean() == pytest.approx(0.1, abs=0.02)


def test_incidents_come_with_vehicle_miles():
    closures = {"crash_rate": 600, "incident_shares": [0, 1, 0, 0], "count": 800}
    trips = times(ROAD.assign(lanes=2), **CALM | closures)
    expected = 4100 / 4 * 6 * 600 * 4.9 / 1e8
    assert (trips.max(axis=1) > 1.2 * trips.min()).mean() == pytest.approx(expected, rel=0.2)


def test_variation_rises_with_flow():
    light, heavy = (times(ROAD.assign(demand_vph=vph), count=60).sum(axis=1) for vph in (1500, 4300))
    assert heavy.std() / heavy.mean() > 5 * light.std() / light.mean()


def test_a_measured_segment_keeps_its_figures():
    road = ROAD.assign(mean_s=[None] * 3 + [90, None, None], std_s=[None] * 3 + [9, None, None])
    drawn = times(road, count=20)[:, 3]
    assert (drawn.mean(), drawn.std(ddof=1)) == pytest.approx((90, 9))


def test_the_samples_feed_everything_and_are_called_modelled(cli, folder):
    road = folder(segments=ROAD.to_csv(index=False), toml='traffic = "days"\nreaders = 3\n[days]\ncount = 12')
    assert "modelled days, not measured" in cli("plan", road, "--goal", "accuracy", "--out", "out").out
    assert "mean of 12 drawn days" in Path("out/report.html").read_text("utf-8")
    assert json.loads(Path("out/plan.json").read_text())["settings"]["days"]["count"] == 12
    assert cli("plan", road, "--formulation", "measured", "--json", "--no-report").json()["objective"] > 0
    assert cli("evaluate", road, "--json").json()["tested_on"] == "model"
    loaded = pipeline.load_corridor(road, goal="accuracy")
    assert pipeline.plan(loaded, pipeline.segment_statistics(loaded)).error_s == pipeline.plan(loaded).error_s


@pytest.mark.parametrize(
    ("days", "said"),
    [
        ({"cuont": 5}, "count"),
        ({"counted_month": "Novembre"}, "november"),
        ({"weather": {"fog": {"share": 0.1, "minuts": 5}}}, "minutes"),
        ({"count": 100_000, "profile": [1] * 96}, "57,600,000 slices of time x segments is past the limit"),
    ],
)
def test_bad_settings_are_explained(days, said):
    with pytest.raises(pipeline.InputError, match=said):
        times(**days)


def test_the_manuals_reliability_example():
    facility = hcm_examples.facility(hcm_examples.EXAMPLE_7_FLOWS)
    samples = traffic_of(corridor(facility, **hcm_examples.EXAMPLE_7_DAYS)).samples
    trips_s = np.concatenate([each.times.sum(axis=1) for each in samples.values()])
    index = trips_s / hcm_examples.FREE_FLOW_S
    assert np.median(index) == pytest.approx(hcm_examples.EXAMPLE_7_MEDIAN_INDEX, abs=0.05)
    assert index.mean() == pytest.approx(hcm_examples.EXAMPLE_7_MEAN_INDEX, rel=0.15)
    assert 1.5 < np.quantile(index, 0.95) < 2.1  # the manual's one draw of 240 days gave 1.67


def test_a_sample_that_never_varies_is_not_stretched_to_a_measured_deviation():
    flowing = pd.DataFrame({"source": ["measured"], "mean_s": 50.0, "std_s": 5.0})
    seconds = np.array([100 - 1e-5, 100, 100 + 1e-5]).reshape(3, 1, 1, 1)  # a tenth of the least CV
    modelled.summarize_samples(flowing, seconds)
    assert seconds.ravel() == pytest.approx([49.5, 50, 50.5])
