"""Vehicles followed through a timeline, each meeting a segment as it is when it gets there.

A vehicle's *position* is its time on a clock that counts intervals: 7.5 is the middle of interval 7. One
vehicle is followed for each of many intervals at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pipeline.scoring.live.signs import Leg, Signs
from pipeline.scoring.live.timeline import Timeline

_LEAST_READ = 0.5  # of a trip's time: with less, the trip is mostly our own filling of holes


class _Progress(NamedTuple):
    """How far the drivers of a sign have come."""

    position: np.ndarray
    unread: np.ndarray | float  # the intervals that they have spent on filled holes


class Driver:
    """Follows a vehicle for each of some intervals, within the run of that interval."""

    def __init__(self, timeline: Timeline, intervals: np.ndarray) -> None:
        self._timeline = timeline
        self._intervals = intervals
        self._first = timeline.first[intervals]
        self._last = timeline.last[intervals]

    def trip_times(self, signs: Signs, dtype: type = np.float64) -> np.ndarray:
        """Return signs x intervals: the seconds taken by a driver who passes in the next interval's middle.

        They are NaN for a trip that ends after its run does, or that lacks readings for most of its time.
        """
        start = self._intervals + 1.5
        seconds: np.ndarray = np.empty((len(signs), len(start)), dtype)

        # Sorted, a route shares its beginning with the one before it, and only the rest is driven.
        driven: Sequence[Leg] = ()
        progress = [_Progress(start, 0.0)]
        for sign in sorted(range(len(signs)), key=signs.legs.__getitem__):
            legs = signs.legs[sign]
            shared = _shared_length(driven, legs)
            del progress[shared + 1 :]
            for leg in legs[shared:]:
                progress.append(self._drive(leg, progress[-1]))
            driven = legs

            arrival, unread = progress[-1]
            taken = arrival - start
            is_known = (arrival <= self._last + 1) & (unread <= (1 - _LEAST_READ) * taken)
            seconds[sign] = np.where(is_known, taken * self._timeline.step_s, np.nan)
        return seconds

    def intervals_back_from_end(
        self, path: Sequence[int], arrival: float
    ) -> Iterator[tuple[int, np.ndarray]]:
        """Yield each segment from the path's last to its first, with the intervals whose times are met there.

        The vehicles reach the path's end at the share `arrival` of each interval. Before a run begins, the
        road is taken to be as it was in the run's first interval.
        """
        timeline = self._timeline
        position = self._intervals + arrival
        for segment in reversed(path):
            steps = timeline.steps[segment]
            interval = self._not_before_run(position)
            if not timeline.from_readers:  # the time that counts is that at the entry
                interval = self._not_before_run(position - steps.take(interval))
            position = position - steps.take(interval)
            yield segment, interval

    def _drive(self, leg: Leg, progress: _Progress) -> _Progress:
        timeline = self._timeline
        steps = timeline.steps[leg.segment]
        interval = self._not_after_run(progress.position)
        if timeline.from_readers:
            # The time that counts is that at the exit, which two rounds of fixed-point iteration find.
            for _ in range(2):
                interval = self._not_after_run(progress.position + steps.take(interval))
        taken = steps.take(interval)
        if leg.share != 1:
            taken *= leg.share
        unread = progress.unread
        if timeline.is_read is not None:
            unread = unread + taken * ~timeline.is_read[leg.segment].take(interval)
        return _Progress(progress.position + taken, unread)

    def _not_after_run(self, position: np.ndarray) -> np.ndarray:
        return np.minimum(position.astype(np.intp), self._last)

    def _not_before_run(self, position: np.ndarray) -> np.ndarray:
        return np.maximum(position.astype(np.intp), self._first)


def _shared_length(one: Sequence[Leg], other: Sequence[Leg]) -> int:
    """Return how many legs two routes begin with alike."""
    if other[: len(one)] == one:
        return len(one)
    return next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), len(other))
