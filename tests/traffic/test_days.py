"""Modelled days: what is drawn, and what the samples feed. The road is made up."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipeline
from pipeline.traffic import traffic_of

HCM = Path(__file__).resolve().parents[3] / "shared/data/hcm"
ROAD = pd.DataFrame({"type": "basic", "length_mi": 1, "lanes": [3, 3, 3, 3, 2, 3], "demand_vph": 4100})
CALM = {"crash_rate": 0, "weather": {}, "month_factors": [1] * 12, "weekday_factors": [1] * 5, "profile": [1]}


def corridor(road=ROAD, **days):
    return pipeline.make_corridor(road, traffic="days", days=days, readers=3, goal="accuracy")


def times(road=ROAD, **days):
    return traffic_of(corridor(road, **days)).samples["all"].times


def test_days_are_seeded_and_a_peak_hour_gets_its_profile():
    assert times().shape == (240 * 8, 6)
    assert (times() == times()).all() and (times() != times(seed=1)).any()
    assert "80%, 90%, 96%" in " ".join(traffic_of(corridor()).provenance)


def test_with_nothing_to_draw_every_day_is_the_tables():
    tables = pipeline.segment_statistics(pipeline.make_corridor(ROAD))["mean_s"]
    assert times(**CALM) == pytest.approx(np.tile(tables, (240, 1)))


def test_weather_takes_its_share_of_the_time():
    fog = {"fog": {"share": 0.1, "minutes": 15, "capacity": 1, "speed": 0.5}}
    drawn = times(**CALM | {"weather": fog, "count": 3000})[:, 0]
    assert (drawn > 1.9 * drawn.min()).mean() == pytest.approx(0.1, abs=0.02)


def test_incidents_come_with_vehicle_miles():
    closures = {"crash_rate": 300, "incident_shares": [0, 1, 0, 0], "count": 3000}
    trips = times(ROAD.assign(lanes=2), **CALM | closures)
    expected = 4100 / 4 * 6 * 300 * 4.9 / 1e8
    assert (trips.max(axis=1) > 1.2 * trips.min()).mean() == pytest.approx(expected, rel=0.2)


def test_variation_rises_with_flow():
    light, heavy = (times(ROAD.assign(demand_vph=vph)).sum(axis=1) for vph in (1500, 4300))
    assert heavy.std() / heavy.mean() > 5 * light.std() / light.mean()


def test_a_measured_segment_keeps_its_figures():
    drawn = times(ROAD.assign(mean_s=[None] * 3 + [90, None, None], std_s=[None] * 3 + [9, None, None]))[:, 3]
    assert (drawn.mean(), drawn.std(ddof=1)) == pytest.approx((90, 9))


def test_the_samples_feed_everything_and_are_called_modelled(cli, folder):
    road = folder(segments=ROAD.to_csv(index=False), toml='traffic = "days"\nreaders = 3\n[days]\ncount = 60')
    assert "modelled days, not measured" in cli("plan", road, "--goal", "accuracy", "--out", "out").out
    assert "mean of 60 drawn days" in Path("out/report.html").read_text("utf-8")
    assert json.loads(Path("out/plan.json").read_text())["settings"]["days"]["count"] == 60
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
        ({"count": 100_000, "profile": [1] * 96}, "past the limit"),
    ],
)
def test_bad_settings_are_explained(days, said):
    with pytest.raises(pipeline.InputError, match=said):
        times(**days)


@pytest.mark.skipif(not HCM.is_dir(), reason="the manual's examples are not in the repository")
def test_the_manuals_reliability_example():
    days = {"counted_month": "November", "counted_weekday": "Tuesday", "incidents_per_crash": 7}
    samples = traffic_of(corridor(pd.read_csv(HCM / "example7_segments.csv"), **days)).samples
    index = np.concatenate([each.times.sum(axis=1) for each in samples.values()]) / 360
    assert np.median(index) == pytest.approx(1.03, abs=0.05) and index.mean() == pytest.approx(1.3, rel=0.15)
    assert 1.5 < np.quantile(index, 0.95) < 2.1
