"""The usual value of anything at each time of day: its mean over the fitted days."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from pipeline.scoring.live.timeline import Timeline

_SMOOTHED_S = 900  # a forecast's usual time also draws on the times of day this near to its own
_FEWEST_DAYS = 2  # of weekdays and of weekend days, for each to have usual times of their own
_ROUNDING = 1e-3  # a difference of two counts that is below this is 0


class Usual:
    """Means by period and time of day. No interval's own day counts toward its usual value.

    That keeps a fit to few days honest: with its own day counted, a timetable of one day has no error.
    A `refined` mean, as a forecast uses, is smoothed over the time of day and tells weekends apart.
    """

    def __init__(self, timeline: Timeline, refined: bool) -> None:
        self._timeline = timeline
        self.weekends_apart = refined and _has_both_kinds_of_day(timeline)
        reach = int(_SMOOTHED_S // timeline.step_s) if refined else 0

        # Keys that differ by 1 are neighbouring times of day, and all others lie further than `reach` apart.
        width = timeline.time_of_day.max() + reach + 1
        kind = 2 * timeline.period + (timeline.is_weekend & self.weekends_apart)
        self.slot = kind * width + timeline.time_of_day
        slot_on_day = timeline.day * (self.slot.max() + reach + 1) + self.slot
        self._all_days = _Window(self.slot, reach)
        self._own_day = _Window(slot_on_day, reach)
        self._period = _Window(timeline.period, 0)

    def __call__(self, values: np.ndarray, own_day_too: bool = False) -> np.ndarray:
        """Return the usual value for each of `values`, which are any rows x intervals, NaN where unknown.

        Where no other day has that time, the period's mean stands in.
        """
        by_interval = np.ascontiguousarray(values.T)
        is_counted = ~np.isnan(by_interval) & self._timeline.is_fitted[:, None]
        known = np.where(is_counted, by_interval, 0)
        counts = is_counted.astype(values.dtype)

        total = self._all_days.sums(known)
        count = self._all_days.sums(counts)
        if not own_day_too:
            total -= self._own_day.sums(known)
            count -= self._own_day.sums(counts)
        lacking = count < _ROUNDING
        if lacking.any():
            np.copyto(total, self._period.sums(known), where=lacking)
            np.copyto(count, self._period.sums(counts), where=lacking)
        with np.errstate(invalid="ignore"):  # 0 / 0 where the period has no value either
            return np.ascontiguousarray((total / count).T)


class _Window:
    """Sums over the intervals whose key is within `reach` of each one's own, with triangular weights."""

    def __init__(self, key: np.ndarray, reach: int) -> None:
        keys, self._group = np.unique(key, return_inverse=True)
        intervals = np.arange(len(key))
        self._gather = csr_array((np.ones(len(key), np.float32), (self._group, intervals)))

        offsets = np.arange(-reach, reach + 1)
        wanted = keys[:, None] + offsets
        found = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        group, offset = np.nonzero(keys[found] == wanted)
        weights = 1 - np.abs(offsets[offset]) / (reach + 1)
        self._smooth = csr_array(
            (weights.astype(np.float32), (group, found[group, offset])), (len(keys), len(keys))
        )

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Return the sums for `values`, which are intervals x any columns."""
        return np.asarray(self._smooth @ (self._gather @ values)).take(self._group, axis=0)


def _has_both_kinds_of_day(timeline: Timeline) -> bool:
    weekend_days = np.unique(timeline.day[timeline.is_fitted & timeline.is_weekend])
    weekdays = np.unique(timeline.day[timeline.is_fitted & ~timeline.is_weekend])
    return min(len(weekend_days), len(weekdays)) >= _FEWEST_DAYS
