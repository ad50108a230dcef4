"""traffic = "days": queues on many drawn days (a Monte Carlo study), which give samples as readings do."""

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
from pipeline.traffic.queues.clock import Clock, clock_of
from pipeline.traffic.queues.congestion import Congestion, bottlenecks, minutes_holding, queues_off_the_road
from pipeline.traffic.queues.drawing import SliceRun, draw_calendar, draw_day
from pipeline.traffic.queues.inputs import complete_segments
from pipeline.traffic.queues.model import QueueModel
from pipeline.traffic.queues.one_day import modelled_traffic, queue_method, speeds, with_flows
from pipeline.traffic.queues.weather import road_free_flow_mph, with_weather_at
from pipeline.traffic.source import MEASURED, MODELLED_DAYS, Traffic
from pipeline.traffic.tables.lookup import from_tables

_SLICE_MINUTES = 15.0  # the Highway Capacity Manual's analysis period
_PROGRESS_EVERY_S = 2.0
_FLOW_LEVELS = np.array([0.0, 0.5, 0.75, 1.0, 1.2, 1.5])  # of the given flows, at which the tables are read
_LEAST_CV = 1e-6  # samples that vary less than this are not stretched to a measured deviation
_LEAST_SHARE_OF_MEAN = 0.1  # keeps a stretched sample above 0


def from_days(corridor: Corridor, progress: Callable[[str], None]) -> Traffic:
    """Return the traffic of many drawn days, with a sample for each slice of time on each day."""
    segments, warnings = complete_segments(corridor)
    clock = clock_of(corridor)
    runs = slice_runs(corridor, clock)
    model = QueueModel(corridor, segments, slice_s=60 * runs[0].slice_minutes)
    count = corridor.settings.days.count
    slices_a_day = sum(len(slice_run.period) for slice_run in runs)
    model.enforce_limits(count * slices_a_day, "Lower count under [days], or use fewer periods")
    flowing = from_tables(corridor, corridor.segments)

    drawn = _DrawnDays(corridor, model, runs, slices_a_day)
    _run_on_threads(drawn.run, count, progress)

    seconds = drawn.seconds.reshape(count, len(corridor.periods), -1, model.segment_count)
    statistics = summarize_samples(flowing.statistics, seconds)
    road = model.network.segments
    congestion = Congestion(
        speed_mph=speeds(corridor, road, seconds.mean(axis=0)),
        bottlenecks=bottlenecks(road, drawn.load, drawn.minutes_holding),
        days=count,
    )
    warnings += queues_off_the_road(list(road["segment"]), np.median(drawn.waiting, axis=0), model.is_source)
    traffic = modelled_traffic(flowing, statistics, congestion, warnings, _method(corridor, clock))
    if traffic.samples:
        message = "Readings are given, so errors and `measured` rest on those, and not on the modelled days."
        return traffic.with_warning(Notice(message, "readings"))
    return replace(traffic, samples=_samples_by_period(corridor, seconds), sampled=MODELLED_DAYS)


class _DrawnDays:
    """The results of all days, a row each. A day writes its own row alone, so days can run at once."""

    def __init__(self, corridor: Corridor, model: QueueModel, runs: list[SliceRun], slices: int) -> None:
        self._model = model
        self._timelines = runs
        self._settings = with_weather_at(corridor.settings.days, _free_flow_mph(corridor))
        self._seed = _seed_of(corridor)
        self._times_by_level = _times_by_level(corridor)
        self._months, self._demands = draw_calendar(self._settings, np.random.default_rng(self._seed))

        count = self._settings.count
        self.seconds = np.empty((count, slices, model.segment_count))
        self.load = np.zeros((count, model.segment_count))  # the most demand over capacity
        self.minutes_holding = np.zeros((count, model.segment_count))
        self.waiting = np.zeros((count, model.segment_count))  # the most vehicles that could not enter

    def run(self, number: int) -> None:
        """Draw and model one day. A time is the tables' time / the weather's factor of speed + the delay."""
        model = self._model
        # Each day has its own random numbers, so the order in which threads take the days does not matter.
        rng = np.random.default_rng([self._seed, number + 1])
        month = self._months[number]
        seconds = []
        for slice_run in self._timelines:
            day, weather_speed = draw_day(model, self._settings, slice_run, month, self._demands[number], rng)
            result = model.run(day)
            # Bad weather crowds the road as more traffic would.
            level = ratio(result.flow / day.weather[:, None], model.flow[day.period])
            flowing_s = time_at_level(self._times_by_level[:, day.period], level)
            seconds.append(flowing_s / weather_speed[:, None] + result.delay)

            self.load[number] = np.maximum(self.load[number], model.load(day).max(axis=0))
            self.minutes_holding[number] += minutes_holding(result.holding, slice_run.slice_minutes)
            self.waiting[number] = np.maximum(self.waiting[number], result.waiting.max(axis=0))
        self.seconds[number] = np.concatenate(seconds)


def _run_on_threads(run_day: Callable[[int], None], count: int, progress: Callable[[str], None]) -> None:
    """Run the days 0 to count - 1 on all cores, and report every few seconds how far they are."""
    pool = ThreadPoolExecutor(os.cpu_count())
    report_due = time.monotonic() + _PROGRESS_EVERY_S
    try:
        for done, _ in enumerate(pool.map(run_day, range(count)), start=1):
            if time.monotonic() > report_due:
                progress(f"modelling day {done:,} of {count:,}")
                report_due = time.monotonic() + _PROGRESS_EVERY_S
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the rest


def _free_flow_mph(corridor: Corridor) -> float:
    assert corridor.segments is not None
    return road_free_flow_mph(corridor.segments)


def _seed_of(corridor: Corridor) -> int:
    own_seed = corridor.settings.days.seed
    return corridor.settings.seed if own_seed is None else own_seed


def slice_runs(corridor: Corridor, clock: Clock) -> list[SliceRun]:
    """Return the slices of each run of periods. A peak hour is spread over the profile's quarter-hours."""
    if clock.peak_hours:
        profile = np.array(corridor.settings.days.profile)
        return [SliceRun(np.repeat(run, len(profile)), profile, _SLICE_MINUTES) for run in clock.runs]
    (run,) = clock.runs
    slices = clock.slices(_SLICE_MINUTES)
    period = np.repeat(run, slices)
    return [SliceRun(period, np.ones(len(period)), clock.minutes / slices)]


def _times_by_level(corridor: Corridor) -> np.ndarray:
    """Return the tables' mean times in seconds, _FLOW_LEVELS x periods x segments."""
    lenient = with_settings(corridor, strict=False)  # these flows are not the user's, so may be off the grid
    times = [from_tables(lenient, with_flows(corridor, level)).statistics["mean_s"] for level in _FLOW_LEVELS]
    return np.array(times).reshape(len(_FLOW_LEVELS), len(corridor.periods), -1)


def time_at_level(times_by_level: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Interpolate linearly along the first dimension, which has _FLOW_LEVELS. Past the last, it stands."""
    position = np.interp(level, _FLOW_LEVELS, np.arange(len(_FLOW_LEVELS)))
    below = np.minimum(position.astype(int), len(_FLOW_LEVELS) - 2)
    low = np.take_along_axis(times_by_level, below[None], axis=0)[0]
    high = np.take_along_axis(times_by_level, below[None] + 1, axis=0)[0]
    return np.asarray(low + (high - low) * (position - below))


def summarize_samples(flowing: pd.DataFrame, seconds: np.ndarray) -> pd.DataFrame:
    """Return `flowing` with the mean and deviation of `seconds`: days x periods x slices x segments.

    A measured segment keeps its own figures, and its samples are changed in place to match them:
        sample = own mean + (sample - mean) x own deviation / deviation
    """
    days_and_slices = (0, 2)
    mean = seconds.mean(axis=days_and_slices, keepdims=True)
    std = seconds.std(axis=days_and_slices, ddof=1, keepdims=True)
    is_measured = (flowing["source"] == MEASURED).to_numpy()
    if is_measured.any():
        own_mean = flowing["mean_s"].to_numpy().reshape(mean.shape)
        own_std = flowing["std_s"].to_numpy().reshape(mean.shape)
        scaled = own_mean + (seconds - mean) * own_std / np.maximum(std, _LEAST_CV * mean)
        scaled = np.maximum(scaled, _LEAST_SHARE_OF_MEAN * own_mean)
        np.copyto(seconds, scaled, where=is_measured.reshape(mean.shape))
    return flowing.assign(
        mean_s=flowing["mean_s"].where(is_measured, mean.ravel()),
        std_s=flowing["std_s"].where(is_measured, std.ravel()),
        source=flowing["source"].where(is_measured, MODELLED_DAYS),
    )


def _samples_by_period(corridor: Corridor, seconds: np.ndarray) -> dict[str, Samples]:
    """Return `seconds` (days x periods x slices x segments) as samples, stamped with their day's number."""
    days, _, slices, segments = seconds.shape
    stamps = pd.Index(np.repeat(np.arange(1, days + 1), slices))
    return {
        period: Samples(seconds[:, position].reshape(len(stamps), segments), stamps)
        for position, period in enumerate(corridor.periods)
    }


def _method(corridor: Corridor, clock: Clock) -> list[str]:
    """Return paragraphs on how the days were drawn, how the periods were timed, and the queue model."""
    days = corridor.settings.days
    drawing = (
        f"The days are modelled, not measured: {days.count:,} weekdays (seed {_seed_of(corridor)}) of "
        f"demand, weather and incidents ({days.crash_rate:g} crashes in 100 million vehicle-miles, "
        f"and {days.incidents_per_crash:g} incidents to a crash), drawn by chapter 11 of the "
        "Highway Capacity Manual and the settings under [days]."
    )
    if days.has_default_weather:
        drawing += f" The weather's factors are for a free-flow speed of {_free_flow_mph(corridor):g} mph."
    timing = []
    is_one_peak_hour = clock.peak_hours and len(clock.runs) == 1
    if not is_one_peak_hour:
        timing.append(clock.text)
    if clock.peak_hours:
        profile = ", ".join(f"{factor:.0%}" for factor in days.profile)
        timing.append(f"A peak hour is spread over quarter-hours with {profile} of its flow.")
    return [drawing, " ".join(timing), queue_method(corridor)]
