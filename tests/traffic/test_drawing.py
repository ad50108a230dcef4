"""Drawing demand, weather and incidents. The exhibits are the Highway Capacity Manual's, 7th edition."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from pipeline.corridor.settings.days import Days
from pipeline.traffic.queues.drawing import (
    SliceRun,
    capacity_left,
    draw_calendar,
    draw_day,
    draw_incident_minutes,
    draw_incidents,
    draw_weather,
)

HOUR = SliceRun(period=np.zeros(4, int), profile=np.array([1, 2, 1, 1.0]), slice_minutes=15)
TWO_SEGMENTS = SimpleNamespace(
    flow=np.array([[4000.0, 2000.0]]), miles=np.array([0.5, 3.0]), lanes=np.array([[3.0, 1.0]]), steps=60
)


class Scripted:
    """A random generator that gives the answers it was told, and remembers what it was asked."""

    def __init__(self, counts=(), starts=(), severities=(), factor=1.0):
        self.counts = iter(counts)
        self.starts = iter(starts)
        self.severities = iter(severities)
        self.factor = factor
        self.means = []

    def poisson(self, mean):
        self.means.append(mean)
        return next(self.counts)

    def integers(self, high, size):
        return [next(self.starts) for _ in range(size)]

    def choice(self, count, p):
        self.shares = p
        return next(self.severities)

    def lognormal(self, mu, sigma):
        self.distribution = stats.lognorm(sigma, scale=np.exp(mu))
        return self.factor


def test_every_weekday_of_every_month_comes_once_before_any_comes_again():
    days = Days(
        count=70,
        month_factors=tuple(np.arange(1, 13) / 2),
        weekday_factors=(1, 2, 3, 4, 5),
        counted_month="april",
        counted_weekday="wednesday",
    )
    months, demands = draw_calendar(days, np.random.default_rng(0))
    assert len(months) == 70
    weekdays = (demands / ((months + 1) / 4) * 3).round(9)
    assert set(zip(months[:60], weekdays[:60], strict=True)) == {
        (m, w) for m in range(12) for w in range(1, 6)
    }


def test_flows_with_no_date_are_those_of_the_average_day():
    _, demands = draw_calendar(Days(count=60), np.random.default_rng(0))
    assert demands.mean() == pytest.approx(1)


def test_the_worst_spell_of_weather_counts_and_one_past_the_end_goes_on_at_the_start():
    rain = {"share": 0.1, "minutes": 30, "capacity": 0.9, "speed": 0.6}
    fog = {"share": (0.5, 0.2, *[0] * 10), "minutes": 5, "capacity": 0.7, "speed": 0.8}
    rng = Scripted(counts=[1, 2], starts=[3, 0, 1])
    capacity, speed = draw_weather(Days(weather={"rain": rain, "fog": fog}), HOUR, month=1, rng=rng)
    assert rng.means == pytest.approx([0.1 * 4 / 2, 0.2 * 4 / 1])
    assert capacity.tolist() == [0.7, 0.7, 1, 0.9]
    assert speed.tolist() == [0.6, 0.8, 1, 0.6]


EXHIBIT_11_23 = {
    2: [0.81, 0.70],
    3: [0.83, 0.74, 0.51],
    4: [0.85, 0.77, 0.50, 0.52],
    5: [0.87, 0.81, 0.67, 0.50],
    6: [0.89, 0.85, 0.75, 0.52],
    7: [0.91, 0.88, 0.80, 0.63],
    8: [0.93, 0.89, 0.84, 0.66],
}


@pytest.mark.parametrize("lanes", EXHIBIT_11_23)
def test_closed_lanes_carry_nothing_and_open_ones_the_published_share(lanes):
    for closed, in_an_open_lane in enumerate(EXHIBIT_11_23[lanes]):
        assert capacity_left(lanes, closed) * lanes == pytest.approx((lanes - closed) * in_an_open_lane)


def test_roads_beyond_the_exhibit_take_its_nearest_row():
    assert capacity_left(lanes=1, closed=0) == 0.81
    assert capacity_left(lanes=10, closed=1) == pytest.approx(0.9 * 0.89)


@pytest.mark.parametrize(
    ("closed", "mean", "std", "least", "most"),
    [
        (0, 34, 15.1, 8.7, 58),
        (1, 34.6, 13.8, 16, 58.2),
        (2, 53.6, 13.9, 30.5, 66.9),
        (3, 67.9, 21.9, 36, 93.3),
    ],
)
def test_durations_have_the_spread_and_range_of_exhibit_11_22(closed, mean, std, least, most):
    rng = Scripted(factor=0.0)
    assert draw_incident_minutes(closed, mean, rng) == pytest.approx(least)
    assert draw_incident_minutes(closed, 2 * mean, Scripted(factor=9.0)) == pytest.approx(2 * most)
    assert (rng.distribution.mean(), rng.distribution.std()) == pytest.approx((1, std / mean))


def test_incidents_come_with_vehicle_miles_close_lanes_and_never_the_road():
    days = Days(crash_rate=200, incidents_per_crash=5, incident_shares=(5, 3, 1, 1))
    counts = np.array([[2, 0], [0, 0], [0, 1], [0, 0]])
    rng = Scripted(counts=[counts], severities=[1, 2, 3])
    left = draw_incidents(TWO_SEGMENTS, days, HOUR, demand=1.2, rng=rng)
    vehicle_miles = 1.2 * np.array([[500, 1500], [1000, 3000], [500, 1500], [500, 1500]])
    assert rng.means[0] == pytest.approx(vehicle_miles / 100_000)
    assert rng.shares == pytest.approx([0.5, 0.3, 0.1, 0.1])
    assert left[:, 0] == pytest.approx([0.51 / 3] * 4)  # two of three lanes for 53.6 minutes hide the other
    assert left[:, 1] == pytest.approx([1, 1, 0.81, 0.81])  # a single lane keeps its incident on the shoulder


def test_a_day_has_its_demand_on_the_profile_and_an_incident_ends():
    counts = np.array([[1, 0], [0, 0], [0, 0], [0, 0]])
    rng = Scripted(counts=[counts], severities=[1])
    day, speed = draw_day(TWO_SEGMENTS, Days(weather={}), HOUR, month=0, demand=1.5, rng=rng)
    assert day.demand.tolist() == [1.5, 3, 1.5, 1.5]
    assert day.incident[:, 0] == pytest.approx([0.74 * 2 / 3, 0.74 * 2 / 3, 1, 1])
    assert day.weather.tolist() == speed.tolist() == [1, 1, 1, 1]
