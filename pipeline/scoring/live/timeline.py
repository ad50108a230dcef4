"""Every segment's travel time, interval after interval."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

DAY_S = 86_400
_WARM_UP_S = 900  # until then, the vehicles that reach a reader set out before the readings begin


@dataclass(frozen=True, eq=False)
class Timeline:
    """Intervals of one length, in order. A *run* is some that follow on each other, like one morning's.

    Attributes:
        times: Segments x intervals, in seconds, with every hole filled.
        is_read: Segments x intervals: False where a hole was filled. None if there were none.
        step_s: The length of an interval.
        number: Each interval's place on a clock that counts intervals.
        day: The number of each interval's day.
        time_of_day: The intervals of its day that come before each. All 0 where no time of day is known.
        is_weekend: Whether each is on a Saturday or a Sunday.
        period: The position of each one's period in `periods`.
        periods: The weights of the periods that have intervals.
        is_fitted: Whether means, slopes and usual times are fitted to each interval.
        is_tested: Whether errors are scored on it.
        basis: What the errors then are: on "later days", a "fit", an "estimate" or a "model".
        from_readers: Whether readers measured the times, so that each stands at its segment's end and has
            their noise. Otherwise a time is that of the vehicles that enter the segment.
        method: Where the times come from, in sentences.
    """

    times: np.ndarray
    is_read: np.ndarray | None
    step_s: float
    number: np.ndarray
    day: np.ndarray
    time_of_day: np.ndarray
    is_weekend: np.ndarray
    period: np.ndarray
    periods: dict[str, float]
    is_fitted: np.ndarray
    is_tested: np.ndarray
    basis: str
    from_readers: bool = False
    method: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.number)

    def fitted_to_all(self) -> Timeline:
        """Return the timeline with no days kept back."""
        everywhere = np.ones(len(self), bool)
        return replace(self, is_fitted=everywhere, is_tested=everywhere)

    def trusting_unread_road(self) -> Timeline:
        """Return the timeline in which a segment with no readings at all counts as read.

        Its times are made up from the road beside it, so no error is quoted on them. But a search that left
        out its trips would take it for steady, and give it no readers.
        """
        if self.is_read is None:
            return self
        return replace(self, is_read=self.is_read | ~self.is_read.any(axis=1, keepdims=True))

    @cached_property
    def steps(self) -> np.ndarray:
        """The times, counted in intervals."""
        return self.times / self.step_s

    @cached_property
    def first(self) -> np.ndarray:
        """The first interval of each interval's run."""
        return run_ends(self.number)[0]

    @cached_property
    def last(self) -> np.ndarray:
        """The last interval of each interval's run."""
        return run_ends(self.number)[1]

    @cached_property
    def previous(self) -> np.ndarray:
        """The interval before each. The first of a run stands for its own."""
        return np.maximum(np.arange(len(self)) - 1, self.first)

    @cached_property
    def is_scored(self) -> np.ndarray:
        """Whether a sign can be scored at each interval's end: past its run's warm-up, and not its last.

        The warm-up takes at most a quarter of a run.
        """
        intervals = np.arange(len(self))
        warm_up = np.minimum(_WARM_UP_S // self.step_s, (self.last - self.first + 1) // 4)
        return (intervals >= self.first + warm_up) & (intervals < self.last)

    @cached_property
    def mean(self) -> np.ndarray:
        """Segments x periods: the mean time over the fitted intervals."""
        fitted = [self.is_fitted & (self.period == period) for period in range(len(self.periods))]
        return np.column_stack([self.times[:, intervals].mean(axis=1) for intervals in fitted])

    @property
    def period_weights(self) -> np.ndarray:
        return np.array(list(self.periods.values()))

    def weights(self, intervals: np.ndarray) -> np.ndarray:
        """Return weights for these intervals that sum to 1, and give each period its own share."""
        period = self.period[intervals]
        weights = self.period_weights[period] / np.bincount(period)[period]
        return np.asarray(weights / weights.sum())


def run_ends(number: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the first and the last position of each position's run of consecutive numbers."""
    starts_run = np.append(True, np.diff(number) != 1)
    run = starts_run.cumsum() - 1
    firsts = np.flatnonzero(starts_run)
    lasts = np.append(firsts[1:], len(number)) - 1
    return firsts[run], lasts[run]
