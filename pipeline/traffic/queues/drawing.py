"""Drawing days of demand, weather and incidents, by chapter 11 of the Highway Capacity Manual."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.corridor.settings.days import MONTHS, WEEKDAYS, Days
from pipeline.traffic.queues.model import QueueModel
from pipeline.traffic.queues.transmission import DayFactors

_MILES_OF_CRASH_RATE = 1e8  # a crash rate is in 100 million vehicle-miles

# By the road's lanes: the capacity left in each open lane, with the shoulder or 1, 2 or 3 lanes closed
# (exhibit 11-23).
_OPEN_LANE_CAPACITY = {
    2: (0.81, 0.70),
    3: (0.83, 0.74, 0.51),
    4: (0.85, 0.77, 0.50, 0.52),
    5: (0.87, 0.81, 0.67, 0.50),
    6: (0.89, 0.85, 0.75, 0.52),
    7: (0.91, 0.88, 0.80, 0.63),
    8: (0.93, 0.89, 0.84, 0.66),
}


@dataclass(frozen=True)
class _Duration:
    """How long one kind of incident lasts, in minutes."""

    mean: float
    std: float
    least: float
    most: float


# With the shoulder or 1, 2 or 3 lanes closed (exhibit 11-22).
_DURATIONS = (
    _Duration(mean=34.0, std=15.1, least=8.7, most=58.0),
    _Duration(mean=34.6, std=13.8, least=16.0, most=58.2),
    _Duration(mean=53.6, std=13.9, least=30.5, most=66.9),
    _Duration(mean=67.9, std=21.9, least=36.0, most=93.3),
)


@dataclass(frozen=True, eq=False)
class SliceRun:
    """The slices of time in one run of periods."""

    period: np.ndarray  # the position of each slice's period
    profile: np.ndarray  # each slice's factor of demand
    slice_minutes: float

    def slices_in(self, minutes: float) -> int:
        """Return the whole number of slices that an event of this length takes, which is at least one."""
        return max(round(minutes / self.slice_minutes), 1)


def draw_calendar(days: Days, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return each day's month (January is 0) and factor of demand.

        factor = month's factor x weekday's factor / the same product for the day the flows were counted

    The sample is stratified: each weekday of each month comes once before any comes again.
    """
    factors = np.outer(days.month_factors, days.weekday_factors)
    counted_month = _factor_of(days.counted_month, MONTHS, days.month_factors)
    counted_weekday = _factor_of(days.counted_weekday, WEEKDAYS, days.weekday_factors)
    rounds = [rng.permutation(factors.size) for _ in range(math.ceil(days.count / factors.size))]
    month, weekday = np.unravel_index(np.concatenate(rounds)[: days.count], factors.shape)
    return month, factors[month, weekday] / (counted_month * counted_weekday)


def _factor_of(name: str | None, names: Sequence[str], factors: Sequence[float]) -> float:
    """Return the factor of a month or weekday, or the average of all if none is named."""
    if name is None:
        return float(np.mean(factors))
    return factors[names.index(name)]


def draw_weather(
    days: Days, slice_run: SliceRun, month: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the weather's factors of capacity and of speed in each slice.

    Spells of each kind come as a Poisson process, at the rate that gives the kind its share of the time.
    A spell that runs past the end goes on at the start, so that all slices are alike. The worst spell counts.
    """
    slices = len(slice_run.period)
    capacity = np.ones(slices)
    speed = np.ones(slices)
    for kind in days.weather.values():
        length = slice_run.slices_in(kind.minutes)
        spells = rng.poisson(kind.share_in(month) * slices / length)
        for start in rng.integers(slices, size=spells):
            during = np.arange(start, start + length) % slices
            capacity[during] = np.minimum(capacity[during], kind.capacity)
            speed[during] = np.minimum(speed[during], kind.speed)
    return capacity, speed


def draw_incidents(
    model: QueueModel, days: Days, slice_run: SliceRun, demand: float, rng: np.random.Generator
) -> np.ndarray:
    """Return the share of capacity that incidents leave, slices x segments. The worst incident counts.

    The number that start in a slice and segment is Poisson, with the mean
        vehicle-miles x crash_rate / 100,000,000 x incidents_per_crash.
    As in the manual, none closes the whole road.
    """
    vehicles = (
        model.flow[slice_run.period] * (demand * slice_run.profile * slice_run.slice_minutes / 60)[:, None]
    )
    expected = vehicles * model.miles * days.crash_rate * days.incidents_per_crash / _MILES_OF_CRASH_RATE
    counts = rng.poisson(expected)
    severity_shares = np.array(days.incident_shares) / sum(days.incident_shares)

    left = np.ones(counts.shape)
    for start, segment in np.argwhere(counts):
        lanes = max(round(model.lanes[slice_run.period[start], segment]), 1)
        for _ in range(counts[start, segment]):
            severity = int(rng.choice(len(severity_shares), p=severity_shares))
            closed = min(severity, lanes - 1)
            minutes = draw_incident_minutes(closed, days.incident_minutes[closed], rng)
            during = slice(start, start + slice_run.slices_in(minutes))
            left[during, segment] = np.minimum(left[during, segment], capacity_left(lanes, closed))
    return left


def capacity_left(lanes: int, closed: int) -> float:
    """Return the share of capacity left beside an incident: the open lanes' share, times what each keeps.

    With no lane closed, the incident is on the shoulder.
    """
    listed_lanes = min(max(lanes, min(_OPEN_LANE_CAPACITY)), max(_OPEN_LANE_CAPACITY))
    open_share = 1 - closed / lanes
    return _OPEN_LANE_CAPACITY[listed_lanes][closed] * open_share


def draw_incident_minutes(closed: int, mean_minutes: float, rng: np.random.Generator) -> float:
    """Draw a lognormal duration, with the manual's spread and range in proportion to `mean_minutes`.

    A lognormal with the mean 1 and the deviation cv has sigma^2 = ln(1 + cv^2) and mu = -sigma^2 / 2.
    """
    published = _DURATIONS[closed]
    sigma = np.sqrt(np.log1p((published.std / published.mean) ** 2))
    factor = rng.lognormal(-(sigma**2) / 2, sigma)
    factor = np.clip(factor, published.least / published.mean, published.most / published.mean)
    return float(mean_minutes * factor)


def draw_day(
    model: QueueModel, days: Days, slice_run: SliceRun, month: int, demand: float, rng: np.random.Generator
) -> tuple[DayFactors, np.ndarray]:
    """Return a day for the queue model, and the weather's factor of speed in each of its slices."""
    weather_capacity, weather_speed = draw_weather(days, slice_run, month, rng)
    day = DayFactors(
        period=slice_run.period,
        demand=demand * slice_run.profile,
        weather=weather_capacity,
        incident=draw_incidents(model, days, slice_run, demand, rng),
        steps=model.steps,
    )
    return day, weather_speed
