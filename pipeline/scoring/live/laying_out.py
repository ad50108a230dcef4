"""Samples with stamps, period by period, to one Timeline on a regular grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline.files import limits
from pipeline.scoring.live.holes import fill_from_neighbours, fill_short_holes
from pipeline.scoring.live.timeline import DAY_S, Timeline
from pipeline.study import Study

_SHORT_HOLE_S = 1_800  # a longer one in all the readings at once ends a run
_FIRST_WEEKDAY = 3  # 1 January 1970 was a Thursday, and Monday is 0
_SATURDAY = 5


class Stamped(NamedTuple):
    """One period's samples, with the second since 1970 at which each interval starts on the road's clock."""

    period: str
    times: np.ndarray  # intervals x segments
    seconds: np.ndarray
    is_later: bool  # whether they are kept back for testing


def lay_out(study: Study, parts: Sequence[Stamped], step_s: float) -> Timeline:
    """Return the parts as one timeline. Samples that fall in one interval are averaged."""
    parts, method = _within_limits(parts, step_s)
    weights = study.traffic.weights
    parts = sorted(parts, key=lambda part: weights[part.period])  # a shared interval goes to the heaviest
    numbers = [_interval_numbers(part.seconds, step_s) for part in parts]
    longest_hole = int(_SHORT_HOLE_S // step_s)
    number = _with_short_gaps_closed(np.unique(np.concatenate(numbers)), longest_hole)

    total = np.zeros((len(number), len(study.network.segments)))
    count = np.zeros(total.shape, np.int16)
    owner = np.full(len(number), -1)
    for position, (part, own_numbers) in enumerate(zip(parts, numbers, strict=True)):
        intervals = number.searchsorted(own_numbers)
        _add_rows(total, intervals, np.nan_to_num(part.times))
        _add_rows(count, intervals, ~np.isnan(part.times))
        owner[intervals] = position
    # An interval that closes a gap belongs with the one before it.
    owner = owner[np.maximum.accumulate(np.where(owner >= 0, np.arange(len(number)), 0))]

    times = np.ascontiguousarray((total / np.where(count > 0, count, np.nan)).T)
    is_read = np.ascontiguousarray(count.T > 0)
    present = {parts[position].period for position in np.unique(owner)}
    periods = {name: weight for name, weight in weights.items() if name in present}
    period = np.array([list(periods).index(part.period) if part.period in periods else -1 for part in parts])
    period = period[owner]
    if not is_read.all():
        fill_short_holes(times, number, longest_hole)
        means = np.column_stack([study.traffic.moments(name)[0] for name in periods])
        fill_from_neighbours(times, means[:, period], study.network.turns)

    per_day = _intervals_per_day(step_s)
    day = number // per_day
    is_later = np.array([part.is_later for part in parts])[owner]
    return Timeline(
        times=times,
        is_read=None if is_read.all() else is_read,
        step_s=step_s,
        number=number,
        day=day,
        time_of_day=number % per_day,
        is_weekend=(day + _FIRST_WEEKDAY) % 7 >= _SATURDAY,
        period=period,
        periods={name: weight / sum(periods.values()) for name, weight in periods.items()},
        is_fitted=~is_later,
        is_tested=is_later if is_later.any() else ~is_later,
        basis="fit",
        method=method,
    )


def _intervals_per_day(step_s: float) -> int:
    return int(np.ceil(DAY_S / step_s))


def _interval_numbers(seconds: np.ndarray, step_s: float) -> np.ndarray:
    """Count intervals from each midnight, so that a time of day is the same interval on every day."""
    day, seconds_of_day = np.divmod(seconds, DAY_S)
    leeway = 30  # seconds: a stamp of 07:59:58 means 08:00
    return (day * _intervals_per_day(step_s) + (seconds_of_day + leeway) // step_s).astype(np.int64)


def _within_limits(parts: Sequence[Stamped], step_s: float) -> tuple[Sequence[Stamped], tuple[str, ...]]:
    """Return the parts, with only some of their days if all would be too many, and a sentence if so."""
    intervals = np.unique(np.concatenate([_interval_numbers(part.seconds, step_s) for part in parts]))
    most = min(limits.LIVE_INTERVALS, limits.LIVE_CELLS // parts[0].times.shape[1])
    if len(intervals) <= most:
        return parts, ()
    days = np.unique(intervals // _intervals_per_day(step_s))
    count = max(len(days) * most // len(intervals), 1)
    kept = days[np.linspace(0, len(days) - 1, count).round().astype(int)]
    thinned = []
    for part in parts:
        rows = np.isin(part.seconds // DAY_S, kept)
        thinned.append(part._replace(times=part.times[rows], seconds=part.seconds[rows]))
    return thinned, (f"Of the {len(days):,} days, {count:,} are used, evenly spread.",)


def _with_short_gaps_closed(numbers: np.ndarray, longest: int) -> np.ndarray:
    """Return ascending numbers together with those in each gap of at most `longest`."""
    missing = np.diff(numbers) - 1
    added = [
        numbers[:-1][(missing >= offset) & (missing <= longest)] + offset for offset in range(1, longest + 1)
    ]
    return np.sort(np.concatenate([numbers, *added]))


def _add_rows(total: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
    if len(np.unique(rows)) == len(rows):
        total[rows] += values
    else:
        np.add.at(total, rows, values)  # far slower, but right where rows repeat
