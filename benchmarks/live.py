"""The live error of plans on two real roads, on days that they had not seen, and what had been promised.

python benchmarks/live.py

Each plan is made from the earlier days alone, and replayed on the later ones. Figures are geometric means
over the reader counts.
"""

from dataclasses import replace

import numpy as np
from real_roads import GEOMETRY, RealRoad, interstate_5, taiwan_freeway_1

import pipeline
from pipeline.scoring.live.figures import live_scorer
from pipeline.scoring.live.replay import Replay
from pipeline.scoring.live.usual import Usual
from pipeline.study import Study
from pipeline.traffic.measured.splitting import split_days


def geometric_mean(values) -> float:
    return float(np.exp(np.mean(np.log(values))))


def plain_forecast_error(replay: Replay, sites: list[str]) -> float:
    """Return the error of `usual + slope x (latest - usual latest)`, with a slope for each sign."""
    timeline = replay.timeline
    every_day = Replay(replay.study, replace(timeline, is_tested=np.ones(len(timeline), bool)), replay.signs)
    latest = np.full(replay.truth.shape, np.nan)
    latest[:, every_day.tested] = every_day.latest(sites)
    usual = Usual(timeline, refined=False)
    x = latest - usual(latest)
    y = replay.truth - usual(replay.truth)
    is_fitted = timeline.is_fitted & ~np.isnan(x + y)
    slopes = np.sum(x * y, axis=1, where=is_fitted) / (np.sum(x * x, axis=1, where=is_fitted) + 1e-9)
    squares = np.nanmean((slopes[:, None] * x - y)[:, replay.tested] ** 2, axis=1)
    return float(np.sqrt(np.average(squares, weights=replay.signs.weights)))


def rows_of(road: RealRoad, counts: list[int]) -> None:
    whole = Study(road.corridor(road.segments, road.readings))
    split = split_days(whole.traffic, road.test_from)
    later = live_scorer(whole.on(split.earlier), split.later)
    even = geometric_mean([later.even_error(count) for count in counts])

    from_readings = road.corridor(road.segments, road.earlier_readings, goal="live")
    corridors = {
        "`live`, from readings": from_readings,
        "The same, with a forecast": pipeline.change_settings(from_readings, publish="forecast"),
        "`live`, from `mean_s` and `std_s`": road.corridor(road.segments, goal="live"),
    }
    if "lanes" in road.segments:
        corridors["`live`, from geometry and flows"] = road.corridor(
            road.segments.filter(GEOMETRY), goal="live"
        )
    corridors["`accuracy`, from readings"] = pipeline.change_settings(from_readings, goal="accuracy")

    for name, corridor in corridors.items():
        plans = [pipeline.plan(pipeline.change_settings(corridor, readers=count)) for count in counts]
        promised = geometric_mean([plan.live.error_s for plan in plans])
        met = geometric_mean([later.replay.error(plan.sites, corridor.settings.publish) for plan in plans])
        print(f"| {road.name} | {name} | {promised:.0f} | {met:.0f} | {met / even:.3f} |", flush=True)
        if corridor.settings.publish == "forecast":
            met = geometric_mean([plain_forecast_error(later.replay, plan.sites) for plan in plans])
            print(f"| {road.name} | Those sites, with one slope a sign | | {met:.0f} | {met / even:.3f} |")
    baselines = {
        "Even spacing": even,
        "A reader at every site": later.every_site_error,
        "No readers, a timetable": later.timetable_error,
    }
    for name, met in baselines.items():
        print(f"| {road.name} | {name} | | {met:.0f} | {met / even:.3f} |")


if __name__ == "__main__":
    print("| Road | Plan | Promised (s) | Met (s) | Over even spacing's |\n| --- | --- | --: | --: | --: |")
    rows_of(interstate_5(), [4, 6, 8])
    rows_of(taiwan_freeway_1(), [5, 7, 10])
