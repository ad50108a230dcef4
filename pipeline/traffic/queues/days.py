"""traffic = "days": queues on many drawn days, which give samples as readings do."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor, with_settings
from pipeline.errors import Notice
from pipeline.network.junction_flows import ratio
from pipeline.traffic.measured.samples import Samples
from pipeline.traffic.queues.congestion import Congestion, bottlenecks, minutes_holding, queues_off_the_road
from pipeline.traffic.queues.drawing import Timeline, calendar, draw_day
from pipeline.traffic.queues.inputs import Clock, clock_of, complete_segments
from pipeline.traffic.queues.model import QueueModel
from pipeline.traffic.queues.one_day import modelled_traffic, queue_method, speeds, with_flows
from pipeline.traffic.source import MODELLED_DAYS, Traffic
from pipeline.traffic.tables.lookup import from_tables

_SLICE_MINUTES = 15.0
_PROGRESS_S = 2.0
_LEVELS = np.array([0.0, 0.5, 0.75, 1.0, 1.2, 1.5])  # of the given flows, at which the tables are read


def from_days(corridor: Corridor, progress: Callable[[str], None]) -> Traffic:
    (segments, doubts), clock = complete_segments(corridor), clock_of(corridor)
    settings, lines = corridor.settings.days, _timelines(corridor, clock)
    model = QueueModel(corridor, segments, 60 * lines[0].slice_minutes)
    slices = sum(len(line.period) for line in lines)
    model.enforce_limits(settings.count * slices, "Lower count under [days], or use fewer periods")
    flowing, lenient = from_tables(corridor, corridor.segments), with_settings(corridor, strict=False)
    curves = np.array(
        [from_tables(lenient, with_flows(corridor, level)).statistics["mean_s"] for level in _LEVELS]
    ).reshape(len(_LEVELS), *model.flow.shape)
    seed = corridor.settings.seed if settings.seed is None else settings.seed
    months, demands = calendar(settings, np.random.default_rng(seed))
    seconds = np.empty((settings.count, slices, len(model.sources)))
    load, held, waiting = np.zeros((3, settings.count, len(model.sources)))

    def run(number: int) -> None:
        rng, times = np.random.default_rng([seed, number + 1]), []
        for line in lines:
            day, speed = draw_day(model, settings, line, months[number], demands[number], rng)
            outcome = model.run(day)
            level = ratio(outcome.flow / day.weather[:, None], model.flow[day.period])
            times.append(_read_off(curves[:, day.period], level) / speed[:, None] + outcome.delay)
            load[number] = np.maximum(load[number], model.load(day).max(axis=0))
            held[number] += minutes_holding(outcome.holding, line.slice_minutes)
            waiting[number] = np.maximum(waiting[number], outcome.waiting.max(axis=0))
        seconds[number] = np.concatenate(times)

    pool, due = ThreadPoolExecutor(os.cpu_count()), time.monotonic() + _PROGRESS_S
    try:
        for done, _ in enumerate(pool.map(run, range(settings.count)), 1):
            if time.monotonic() > due:
                progress(f"modelling day {done:,} of {settings.count:,}")
                due = time.monotonic() + _PROGRESS_S
    finally:
        pool.shutdown(cancel_futures=True)

    by_period = seconds.reshape(settings.count, len(corridor.periods), -1, len(model.sources))
    statistics, road = _as_measured(flowing.statistics, by_period), model.network.segments
    congestion = Congestion(
        speeds(corridor, road, by_period.mean(axis=0)), bottlenecks(road, load, held), settings.count
    )
    doubts += queues_off_the_road(list(road["segment"]), np.median(waiting, axis=0), model.sources)
    traffic = modelled_traffic(flowing, statistics, congestion, doubts, _method(corridor, clock, seed))
    if traffic.samples:
        said = "Readings are given, so errors and `measured` rest on those, and not on the modelled days."
        return traffic.with_warning(Notice(said, "readings"))
    stamps = pd.Index(np.repeat(np.arange(1, settings.count + 1), by_period.shape[2]))
    samples = {
        period: Samples(by_period[:, position].reshape(len(stamps), -1), stamps)
        for position, period in enumerate(corridor.periods)
    }
    return replace(traffic, samples=samples, sampled=MODELLED_DAYS)


def _timelines(corridor: Corridor, clock: Clock) -> list[Timeline]:
    if clock.peak_hours:
        profile = np.array(corridor.settings.days.profile)
        return [Timeline(np.repeat(run, len(profile)), profile, _SLICE_MINUTES) for run in clock.runs]
    slices = clock.slices(_SLICE_MINUTES)
    period = np.repeat(clock.runs[0], slices)
    return [Timeline(period, np.ones(len(period)), clock.minutes / slices)]


def _read_off(curves: np.ndarray, level: np.ndarray) -> np.ndarray:
    place = np.interp(level, _LEVELS, np.arange(len(_LEVELS)))[None]
    below = np.minimum(place.astype(int), len(_LEVELS) - 2)
    low, high = (np.take_along_axis(curves, index, axis=0) for index in (below, below + 1))
    return np.asarray(low + (high - low) * (place - below))[0]


def _as_measured(flowing: pd.DataFrame, seconds: np.ndarray) -> pd.DataFrame:
    """The samples' statistics. A measured segment keeps its own, and its samples are scaled to them."""
    mean, std = seconds.mean(axis=(0, 2), keepdims=True), seconds.std(axis=(0, 2), ddof=1, keepdims=True)
    measured = (flowing["source"] == "measured").to_numpy()
    own_mean, own_std = (flowing[name].to_numpy().reshape(mean.shape) for name in ("mean_s", "std_s"))
    if measured.any():
        scaled = own_mean + (seconds - mean) * own_std / np.maximum(std, 1e-6 * mean)
        np.copyto(seconds, np.maximum(scaled, 0.1 * own_mean), where=measured.reshape(mean.shape))
    return flowing.assign(
        mean_s=flowing["mean_s"].where(measured, mean.ravel()),
        std_s=flowing["std_s"].where(measured, std.ravel()),
        source=flowing["source"].where(measured, MODELLED_DAYS),
    )


def _method(corridor: Corridor, clock: Clock, seed: int) -> list[str]:
    days = corridor.settings.days
    profile = ", ".join(f"{factor:.0%}" for factor in days.profile)
    timing = f"A peak hour is spread over quarter-hours with {profile} of its flow." * clock.peak_hours
    return [
        f"The days are modelled, not measured: {days.count:,} weekdays (seed {seed}) of demand, weather and "
        f"incidents ({days.crash_rate:g} crashes in 100 million vehicle-miles, "
        f"and {days.incidents_per_crash:g} "
        "incidents to a crash), drawn by chapter 11 of the Highway Capacity Manual and the settings "
        "under [days].",
        " ".join(filter(None, ["" if clock.peak_hours and len(clock.runs) == 1 else clock.text, timing])),
        queue_method(corridor),
    ]
