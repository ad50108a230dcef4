"""The replay against a plain simulation, in which every vehicle drives the road and some are matched."""

import itertools
from collections import defaultdict

import numpy as np
import pytest

from tests.live import roads

MILES = [2, 1.5, 3, 1, 2.5, 2]
DAYS, INTERVALS, STEP = 20, 36, 300
TIMES = roads.congested(MILES, DAYS, INTERVALS).reshape(DAYS, INTERVALS, len(MILES))
SIGNS = [(0, 3), (1, 5), (2, 6), (4, 6), (0, 6)]  # nodes, counted from 0
HEADWAY = 6  # seconds, so 600 vehicles an hour


def drive(day, node, clock):
    """Return when a vehicle that passes a node at `clock` passes it and each later one."""
    passes = {node: clock}
    for segment in range(node, len(MILES)):
        clock += TIMES[day, min(max(int(clock // STEP), 0), INTERVALS - 1), segment]
        passes[segment + 1] = clock
    return passes


@pytest.fixture(scope="module")
def vehicles():
    return [
        [drive(day, 0, start) for start in range(-1500, INTERVALS * STEP, HEADWAY)] for day in range(DAYS)
    ]


def section_times(day_of_vehicles, first, second, rng=None, match_rate=1.0, spread=0.0):
    """Return the mean of the vehicles matched in each interval. With none, the last time stands."""
    matched = defaultdict(list)
    for passes in day_of_vehicles:
        seconds = passes[second] - passes[first]
        if rng is not None:
            if rng.random() > match_rate:
                continue
            seconds = seconds * rng.normal(1, spread) + rng.normal(0, 5) - rng.normal(0, 5)
        matched[passes[second] // STEP].append(seconds)
    latest = [TIMES[:, :, first:second].sum(axis=2).mean()]
    for interval in range(INTERVALS):
        latest.append(np.mean(matched[interval]) if matched[interval] else latest[-1])
    return latest[1:]


def simulated_error(vehicles, readers, **noise):
    """Return the live error on the later half of the days, with means and slopes from the earlier half."""
    history = TIMES[: DAYS // 2].reshape(-1, len(MILES))
    squares = defaultdict(list)
    for day in range(DAYS // 2, DAYS):
        estimate = np.tile(history.mean(axis=0), (INTERVALS, 1))
        for first, second in itertools.pairwise(readers):
            latest = section_times(vehicles[day], first, second, **noise)
            for segment in range(first, second):
                line = np.polyfit(history[:, first:second].sum(axis=1), history[:, segment], 1)
                estimate[:, segment] = np.polyval(line, latest)
        for (start, end), interval in itertools.product(SIGNS, range(3, INTERVALS)):
            passes = drive(day, start, (interval + 1.5) * STEP)
            if passes[end] <= INTERVALS * STEP:
                squares[start, end].append(
                    (estimate[interval, start:end].sum() - passes[end] + passes[start]) ** 2
                )
    return np.sqrt(np.mean([np.mean(each) for each in squares.values()]))


def replayed_error(times, readers, **settings):
    road = roads.corridor(
        MILES,
        times.reshape(-1, len(MILES)),
        roads.stamps(DAYS, INTERVALS),
        signs=[(start + 1, end + 1) for start, end in SIGNS],
        columns_too={"demand_vph": 3600 / HEADWAY},
        **settings,
    )
    return roads.scorer(road).error([str(node + 1) for node in readers])


@pytest.mark.parametrize("readers", [[], [0, 6], [1, 3, 5], list(range(7))])
def test_with_every_vehicle_matched(readers, vehicles):
    expected = simulated_error(vehicles, readers)
    assert replayed_error(TIMES, readers, match_rate=1, vehicle_spread=0) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("match_rate", "spread"), [(0.1, 0.3), (0.01, 0.1)])
def test_with_few_vehicles_that_differ(match_rate, spread, vehicles):
    """The first case is mostly noise. In the second, most intervals have no match at all."""
    readers = [0, 2, 4, 6]
    expected = simulated_error(
        vehicles, readers, rng=np.random.default_rng(0), match_rate=match_rate, spread=spread
    )
    assert expected > 1.3 * simulated_error(vehicles, readers)
    replayed = replayed_error(TIMES, readers, match_rate=match_rate, vehicle_spread=spread)
    assert replayed == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("readers", [[0, 6], list(range(7))])
def test_readings_that_readers_stamped_at_each_segments_end(readers, vehicles):
    stamped = [[section_times(day, node, node + 1) for node in range(len(MILES))] for day in vehicles]
    replayed = replayed_error(np.transpose(stamped, (0, 2, 1)), readers, readings_from="readers")
    assert replayed == pytest.approx(simulated_error(vehicles, readers), rel=0.06)
