"""The live error as a sum over sections, which is what the search minimizes.

Times here are deviations: from the period's mean or, under a forecast, from the usual time of day. Let x be
the segments' times as readers at every node would give them, without noise, and A the signs' routes. A sign's
miss has two parts:

    truth - shown = d + A u,    d = truth - A x,    u = x - the segments' estimates

No plan changes d, which is how the road moves on while the driver drives it. With W = A'A and g = A'd, both
weighted by the signs, the mean squared miss is exactly

    E[d²]  +  2 E[g'u]  +  E[u'Wu]

The first two terms are sums over segments. In the third, the search takes different sections' u to be
independent. A stretch with no reader at one of its ends has u = x, and so costs the sum over it of

    Q = W * E[xx'] + diagonal(2 E[g * x] + its share of E[d²])

A section whose readers give y, late and noisy, has u = x - b y, with b its segments' slopes. That adds

    b'Wb E[y²]  -  2 (b'W E[x y] + b' E[g y])

The replay leaves out trips whose time is unknown, which are often the slowest. So in the third term a
segment's x is multiplied by c, the root of the share of its signs that are scored in that interval, and y by
the mean of c over its section.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.network.junction_flows import ratio
from pipeline.scoring.live.driving import Driver
from pipeline.scoring.live.estimate import FADE_S
from pipeline.scoring.live.matching import Matching, mean_reciprocal
from pipeline.scoring.live.signs import Signs
from pipeline.scoring.live.timeline import Timeline
from pipeline.scoring.live.usual import Usual
from pipeline.study import Study

_SIGNS_AT_A_TIME = 400


@dataclass(frozen=True, eq=False)
class _Period:
    """One period's part of the intervals that the search uses."""

    position: int
    columns: slice
    weight: float
    covariance: np.ndarray  # segments x segments, from which the slopes come


class SectionErrors:
    """The terms of the sum, from at most `most_intervals` of a timeline's intervals, evenly spread.

    Attributes:
        unmeasured: Q, segments x segments, in square seconds.
    """

    def __init__(self, study: Study, timeline: Timeline, signs: Signs, most_intervals: int) -> None:
        self._timeline = timeline
        self._matching = Matching(study, timeline)
        self._forecasting = study.corridor.settings.publish == "forecast"

        self._intervals = _spread_intervals(timeline, most_intervals)
        self._driver = Driver(timeline, self._intervals)
        self._weights = timeline.weights(self._intervals)
        self._periods = _periods(timeline, self._intervals, self._weights)
        if self._forecasting:
            self._usual = Usual(timeline, refined=True)(timeline.times)
        else:
            self._usual = timeline.mean[:, timeline.period]
        alone = np.zeros(1, int)
        x = np.vstack([self._late_deviations([segment], alone) for segment in range(len(timeline.times))])

        routes = signs.routes
        self._usage = (routes.T @ routes.multiply(signs.weights[:, None])).toarray()
        self._g, floor, self._counted = self._what_no_plan_changes(signs, x)
        with_g = (x * self._g) @ self._weights
        self._x = x * self._counted
        self.unmeasured = self._usage * ((self._x * self._weights) @ self._x.T)
        self.unmeasured[np.diag_indices(len(floor))] += 2 * with_g + floor

    def changes(self, path: Sequence[int], starts: np.ndarray, owned: np.ndarray | None = None) -> np.ndarray:
        """Return what timing each section `path[start:]` adds to its unmeasured cost, in square seconds.

        On a network, `owned` says which of the path's segments take their estimate from this section.
        """
        segments = np.asarray(path)
        usage = self._usage[np.ix_(segments, segments)]
        in_section = np.arange(len(segments))[:, None] >= starts
        estimated = in_section if owned is None else in_section & owned[:, None]
        y = self._late_deviations(path, starts)
        counted = self._counted[segments] if owned is None else self._counted[segments] * owned[:, None]
        counted_y = y * _suffix_sums(counted)[starts] / estimated.sum(axis=0)[:, None]
        matches = self._matching.expected_matches(path)[:, starts]

        square = np.zeros(len(starts))  # b'Wb E[y²]
        cross = np.zeros(len(starts))  # b'W E[x y] + b' E[g y]
        for period in self._periods:
            own_y = counted_y[:, period.columns]
            slopes = self._slopes(period, segments, starts, in_section) * estimated
            used = (usage @ slopes) * estimated
            with_x = self._x[segments, period.columns] @ own_y.T
            with_g = self._g[segments, period.columns] @ y[:, period.columns].T

            mean_s = self._timeline.mean[segments, period.position] @ in_section
            mean_square = (own_y**2).mean(axis=1)
            noise, freshness = self._noise_and_freshness(matches[period.position], mean_s**2 + mean_square)
            square += period.weight * (used * slopes).sum(axis=0) * (mean_square + noise)
            cross += (
                period.weight * freshness * (used * with_x + slopes * with_g).sum(axis=0) / own_y.shape[1]
            )

        if self._forecasting:  # a forecast scales y by the best slope, cross / square
            return np.asarray(-(cross.clip(0) ** 2) / np.where(square > 0, square, np.inf))
        return square - 2 * cross

    def _what_no_plan_changes(self, signs: Signs, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return g, E[d²] shared out among each sign's segments, and c. g and c are segments x intervals."""
        times = x + self._usual[:, self._intervals]
        g = np.zeros(times.shape)
        scored = np.zeros(times.shape)
        floor = np.zeros(len(times))
        for first in range(0, len(signs), _SIGNS_AT_A_TIME):
            some = signs.only(range(first, min(first + _SIGNS_AT_A_TIME, len(signs))))
            segments = np.unique(some.routes.indices)
            routes = some.routes[:, segments].toarray()
            d = self._driver.trip_times(some) - routes @ times[segments]
            if self._forecasting:
                d -= self._usual_change(routes, segments)

            # A trip whose time is unknown counts as 0, and the sign's other trips count for more.
            is_known = ~np.isnan(d)
            d[~is_known] = 0.0
            weights = some.weights / np.maximum(is_known @ self._weights, 1e-12)
            scored[segments] += (routes.T * weights) @ is_known
            g[segments] += (routes.T * weights) @ d
            floor[segments] += (routes.T / routes.sum(axis=1)) @ (weights * (d**2 @ self._weights))
        return g, floor, np.sqrt(ratio(scored, (signs.routes.T @ signs.weights)[:, None]))

    def _usual_change(self, routes: np.ndarray, segments: np.ndarray) -> np.ndarray:
        """Return the part of d that a forecast knows of: the usual change from one interval to the next."""
        usual = self._usual[segments]
        return np.asarray(routes @ (usual[:, self._intervals + 1] - usual[:, self._intervals]))

    def _late_deviations(self, path: Sequence[int], starts: np.ndarray) -> np.ndarray:
        """Return y without its noise, as sections x intervals, for a vehicle that arrives mid-interval."""
        times = self._timeline.times
        y = np.empty((len(path), len(self._intervals)))
        total = np.zeros(len(self._intervals))
        met = self._driver.intervals_back_from_end(path, arrival=0.5)
        for position, (segment, intervals) in zip(reversed(range(len(path))), met, strict=True):
            usual = self._usual[segment][intervals if self._forecasting else self._intervals]
            total += times[segment][intervals] - usual
            y[position] = total
        return np.asarray(y[starts])

    def _slopes(
        self, period: _Period, segments: np.ndarray, starts: np.ndarray, in_section: np.ndarray
    ) -> np.ndarray:
        """Return segments x sections: cov(segment, section) / var(section), and 0 outside the section."""
        covariance = period.covariance[np.ix_(segments, segments)]
        with_section = _suffix_sums(covariance)[starts].T * in_section
        variance = with_section.sum(axis=0)
        return np.asarray(with_section / np.where(variance > 0, variance, np.inf))

    def _noise_and_freshness(
        self, matches: np.ndarray, mean_square_s: np.ndarray
    ) -> tuple[np.ndarray | float, np.ndarray | float]:
        """Return the variance that few matches add to y, and the share of its covariances that is left.

        With the chance p of no match, the time shown is k intervals old with the chance (1 - p) p^k. If a
        covariance fades by the factor r an interval, the share left is (1 - p) / (1 - p r).
        """
        if self._timeline.from_readers:
            return 0.0, 1.0
        noise = self._matching.variance_of_one(mean_square_s) * mean_reciprocal(matches)
        no_match = np.exp(-matches)
        fading = np.exp(-self._timeline.step_s / FADE_S)
        return noise, (1 - no_match) / (1 - no_match * fading)


def _suffix_sums(rows: np.ndarray) -> np.ndarray:
    """Return, for each row, the sum of it and all the rows after it."""
    return np.asarray(rows[::-1].cumsum(axis=0)[::-1])


def _spread_intervals(timeline: Timeline, most: int) -> np.ndarray:
    """Return at most about so many scored intervals, period after period."""
    scored = np.flatnonzero(timeline.is_scored)
    scored = scored[np.argsort(timeline.period[scored], kind="stable")]
    if len(scored) <= most:
        return scored
    return np.asarray(scored[np.linspace(0, len(scored) - 1, most).round().astype(int)])


def _periods(timeline: Timeline, intervals: np.ndarray, weights: np.ndarray) -> list[_Period]:
    periods = []
    positions, firsts, counts = np.unique(timeline.period[intervals], return_index=True, return_counts=True)
    for position, first, count in zip(positions, firsts, counts, strict=True):
        columns = slice(first, first + count)
        deviations = timeline.times[:, timeline.period == position] - timeline.mean[:, [position]]
        covariance = deviations @ deviations.T / deviations.shape[1]
        periods.append(_Period(position, columns, weights[columns].sum(), covariance))
    return periods
