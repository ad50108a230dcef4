"""Drawing days of demand, weather and incidents, by chapter 11 of the Highway Capacity Manual."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pipeline.corridor.settings.days import MONTHS, WEEKDAYS, Days
from pipeline.traffic.queues.model import QueueModel
from pipeline.traffic.queues.transmission import Day

# The capacity left in each open lane, with the shoulder or 1, 2 or 3 lanes closed (exhibit 11-23).
_OPEN_LANE = {
    2: (0.81, 0.70),
    3: (0.83, 0.74, 0.51),
    4: (0.85, 0.77, 0.50, 0.52),
    5: (0.87, 0.81, 0.67, 0.50),
    6: (0.89, 0.85, 0.75, 0.52),
    7: (0.91, 0.88, 0.80, 0.63),
    8: (0.93, 0.89, 0.84, 0.66),
}
# The deviation, least and most of each kind's duration, over its mean (exhibit 11-22).
_SPREAD = np.array([[15.1, 8.7, 58], [13.8, 16, 58.2], [13.9, 30.5, 66.9], [21.9, 36, 93.3]]) / np.array(
    [[34.0], [34.6], [53.6], [67.9]]
)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The slices of one run of periods."""

    period: np.ndarray
    profile: np.ndarray  # factors of demand
    slice_minutes: float


def calendar(days: Days, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each day's month and factor of demand. Every weekday of every month comes equally often."""
    factors = np.outer(days.month_factors, days.weekday_factors)
    month = days.month_factors[MONTHS.index(days.counted_month)] if days.counted_month else None
    weekday = days.weekday_factors[WEEKDAYS.index(days.counted_weekday)] if days.counted_weekday else None
    counted = (month or np.mean(days.month_factors)) * (weekday or np.mean(days.weekday_factors))
    rounds = [rng.permutation(factors.size) for _ in range(-(-days.count // factors.size))]
    dates = np.concatenate(rounds)[: days.count]
    return dates // factors.shape[1], factors.ravel()[dates] / counted


def draw_day(
    model: QueueModel, days: Days, line: Timeline, month: int, demand: float, rng: np.random.Generator
) -> tuple[Day, np.ndarray]:
    """The day, and the weather's factor of speed in each slice."""
    slices = len(line.period)
    capacity, speed = np.ones((2, slices))
    for kind in days.weather.values():
        expected = kind.share_in(month) * slices / _slices(kind.minutes, line)
        for start in rng.integers(slices, size=rng.poisson(expected)):
            during = np.arange(start, start + _slices(kind.minutes, line)) % slices
            capacity[during] = np.minimum(capacity[during], kind.capacity)
            speed[during] = np.minimum(speed[during], kind.speed)
    incident = np.ones((slices, len(model.sources)))
    for segment, start, length, left in _incidents(model, days, line, demand, rng):
        incident[start : start + length, segment] = incident[start : start + length, segment].clip(max=left)
    return Day(line.period, demand * line.profile, capacity, incident, model.steps), speed


def _incidents(
    model: QueueModel, days: Days, line: Timeline, demand: float, rng: np.random.Generator
) -> Iterator[tuple[int, int, int, float]]:
    """They come in proportion to vehicle-miles. As in the manual, none closes the road."""
    vehicles = model.flow[line.period] * (demand * line.profile * line.slice_minutes / 60)[:, None]
    counts = rng.poisson(vehicles * model.miles * days.crash_rate * days.incidents_per_crash / 1e8)
    shares = np.array(days.incident_shares) / sum(days.incident_shares)
    for start, segment in np.argwhere(counts).repeat(counts[counts > 0], axis=0):
        lanes = max(round(model.lanes[line.period[start], segment]), 1)
        closed = min(int(rng.choice(len(shares), p=shares)), lanes - 1)
        deviation, least, most = _SPREAD[closed]
        sigma = np.sqrt(np.log1p(deviation**2))
        minutes = days.incident_minutes[closed] * np.clip(rng.lognormal(-(sigma**2) / 2, sigma), least, most)
        left = _OPEN_LANE[min(max(lanes, 2), 8)][closed] * (1 - closed / lanes)
        yield segment, start, _slices(minutes, line), left


def _slices(minutes: float, line: Timeline) -> int:
    return max(round(minutes / line.slice_minutes), 1)
