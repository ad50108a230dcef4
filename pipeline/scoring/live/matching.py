"""How many vehicles two readers match, and the noise of a mean over so few.

Matches in an interval are Poisson. For a section that takes y seconds, the mean of n has the variance

    ((vehicle_spread x y)² + 2 x 5²) / n

since vehicles differ, and each of the two readers times a vehicle to within 5 s. The replay draws whether an
interval has any match, and then a normal error with the mean of that variance over n.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from pipeline.network.junction_flows import ratio, turning_flows
from pipeline.scoring.live.timeline import Timeline
from pipeline.study import Study

READER_TIMING_S = 5.0
_UNKNOWN_FLOW_VPH = 3_600.0  # with the default match rate, this gives 15 matches in five minutes
_MANY = 100.0  # matches: above this, the mean of 1 / n is very nearly 1 / (expected - 1)
_STARTING_POINTS = 65_521  # each section reads one long row of draws from a point of its own


class Matching:
    """The readers' matches on a study's flows."""

    def __init__(self, study: Study, timeline: Timeline) -> None:
        settings = study.corridor.settings
        self._timeline = timeline
        self._spread = settings.vehicle_spread
        self._matches_per_vph = settings.match_rate * timeline.step_s / 3600

        random = np.random.default_rng(0)
        self._normal = random.standard_normal(len(timeline) + _STARTING_POINTS)
        self._uniform = random.random(len(timeline) + _STARTING_POINTS)

        segments = study.corridor.segments
        assert segments is not None
        turn_from, turn_to = study.network.turns.nonzero()
        self._turn = {
            pair: turn for turn, pair in enumerate(zip(turn_from.tolist(), turn_to.tolist(), strict=True))
        }
        self._flow = np.full((len(timeline.periods), len(study.network.segments)), _UNKNOWN_FLOW_VPH)
        self._share_turning = np.ones((len(timeline.periods), len(turn_from)))
        self.knows_flows = bool(segments["demand_vph"].notna().all())
        if not self.knows_flows:
            return
        for position, period in enumerate(timeline.periods):
            flows = turning_flows(study.network, segments[segments["period"] == period])
            self._flow[position] = flows.flow
            if len(turn_from):
                self._share_turning[position] = ratio(flows.turns[turn_from, turn_to], flows.flow[turn_from])

    def expected_matches(self, path: Sequence[int]) -> np.ndarray:
        """Return periods x segments of the path: the mean matches in an interval, from there to its end.

        Only vehicles that drive the whole way are matched, and each exit takes its share of them.
        """
        turns = [self._turn[pair] for pair in pairwise(path)]
        staying = np.ones((len(self._flow), len(path)))
        staying[:, :-1] = self._share_turning[:, turns]
        staying_to_end = staying[:, ::-1].cumprod(axis=1)[:, ::-1]
        return np.asarray(self._flow[:, list(path)] * staying_to_end * self._matches_per_vph)

    def variance_of_one(self, mean_square_s: np.ndarray) -> np.ndarray:
        """Return the variance of one matched vehicle's time, given the mean square of the section's."""
        return np.asarray(self._spread**2 * mean_square_s + 2 * READER_TIMING_S**2)

    def as_measured(self, section: Sequence[int], seconds: np.ndarray, intervals: np.ndarray) -> np.ndarray:
        """Return a section's `seconds` in some ascending intervals as its readers give them.

        With no match the last time stands, and until a run has had one, the section's mean. The draws depend
        on the section and the interval alone, so two plans that share a section meet the same luck there.
        """
        timeline = self._timeline
        if timeline.from_readers:
            return seconds
        period = timeline.period.take(intervals)
        expected = self.expected_matches(section)[:, 0]
        draws = intervals + hash((section[0], section[-1])) % _STARTING_POINTS
        variance = self.variance_of_one(seconds**2) * mean_reciprocal(expected).take(period)
        measured = seconds + np.sqrt(variance) * self._normal.take(draws)

        is_matched = self._uniform.take(draws) >= np.exp(-expected).take(period)
        if is_matched.all():
            return np.asarray(measured)
        last_match = np.maximum.accumulate(np.where(is_matched, np.arange(len(intervals)), -1))
        has_had_one = (last_match >= 0) & (intervals[last_match] >= timeline.first[intervals])
        mean = timeline.mean[list(section)].sum(axis=0)
        return np.where(has_had_one, measured[last_match], mean[period])


def mean_reciprocal(expected: np.ndarray) -> np.ndarray:
    """Return the mean of 1 / n over a Poisson count n that is not 0, given the expected count."""
    grid, values = _mean_reciprocals()
    return np.where(expected > _MANY, 1 / np.maximum(expected - 1, 1), np.interp(expected, grid, values))


@cache
def _mean_reciprocals() -> tuple[np.ndarray, np.ndarray]:
    """Tabulate it up to _MANY. The chance of n is in proportion to expected^n / n!."""
    expected = np.geomspace(1e-3, _MANY, 400)
    counts = np.arange(1, 2 * _MANY)
    chances = np.cumprod(expected[:, None] / counts, axis=1)
    return expected, (chances / counts).sum(axis=1) / chances.sum(axis=1)
