"""A study's Timeline: from readings, from modelled days, or else drawn from means and deviations."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pipeline.errors import InputError, counted, part_text
from pipeline.files import limits
from pipeline.scoring.live.estimate import estimated_timeline
from pipeline.scoring.live.laying_out import Stamped, lay_out
from pipeline.scoring.live.timeline import DAY_S, Timeline
from pipeline.study import Study
from pipeline.traffic.measured.samples import Samples, as_times
from pipeline.traffic.source import MODELLED_DAYS

UPDATE_S = 300  # signs are taken to change every five minutes, unless the readings are coarser
_LONGEST_STEP_S = 3_600
_FEWEST_DAYS_TO_SPLIT = 6  # a timetable from under three days would be mostly chance
_FEWEST_INTERVALS = 2  # to fit and to score on, in each period
_BETWEEN_RUNS_S = 7_200
_WEEK_S = 7 * DAY_S


def timeline_of(study: Study, later: Mapping[str, Samples] | None = None) -> Timeline | None:
    """Return the times to replay, or None if there are only the tables' or the corridor is too large.

    Errors are tested on the `later` samples. Without them, the later half of the readings is kept back
    where there are days enough.
    """
    if len(study.network.segments) > limits.LIVE_SEGMENTS:
        return None
    traffic = study.traffic
    try:
        samples = {period: traffic.samples[period] for period in traffic.weights if traffic.samples}
    except InputError:  # there are too many readings to lay out
        samples = {}
    if samples and traffic.sampled == MODELLED_DAYS:
        return _modelled(study, samples, later or {})
    if traffic.basis == "readings":
        return _read(study, samples, later or {}) or estimated_timeline(study, UPDATE_S)
    if traffic.basis == "deviations":
        return estimated_timeline(study, UPDATE_S)
    return None


def _read(study: Study, samples: Mapping[str, Samples], later: Mapping[str, Samples]) -> Timeline | None:
    """Return the readings as a timeline, or None if they do not run through the day."""
    parts = []
    for is_later, by_period in ((False, samples), (True, later)):
        for period, each in by_period.items():
            stamps = as_times(each.stamps)
            if stamps is None:
                return None
            parts.append(Stamped(period, each.times, stamps.as_unit("s").asi8, is_later))

    step_s = _step_of(np.concatenate([part.seconds for part in parts]))
    if step_s is None:
        return None
    timeline = lay_out(study, parts, step_s)
    if not later:
        timeline = _with_later_half_kept_back(timeline)
    if not _has_enough_intervals(timeline):
        return None
    return replace(
        timeline,
        basis="fit" if timeline.is_fitted.all() else "later days",
        from_readers=study.corridor.settings.readings_from == "readers",
        method=(*timeline.method, _days_sentence(timeline, study.traffic.readings_share)),
    )


def _step_of(seconds: np.ndarray) -> float | None:
    """Return the commonest time between stamps, in whole minutes. Finer readings are averaged."""
    minutes = np.diff(np.unique(np.round(seconds / 60)))
    if not len(minutes):
        return None
    steps, counts = np.unique(minutes, return_counts=True)
    step_s = max(60 * float(steps[counts.argmax()]), UPDATE_S)
    return step_s if step_s <= _LONGEST_STEP_S else None


def _with_later_half_kept_back(timeline: Timeline) -> Timeline:
    days = np.unique(timeline.day)
    if len(days) < _FEWEST_DAYS_TO_SPLIT:
        return timeline
    is_later = timeline.day >= days[len(days) // 2]
    split = replace(timeline, is_fitted=~is_later, is_tested=is_later)
    return split if _has_enough_intervals(split) else timeline


def _has_enough_intervals(timeline: Timeline) -> bool:
    """Every period needs intervals to fit to, and some period needs intervals to score on."""
    fitted = np.bincount(timeline.period[timeline.is_fitted], minlength=len(timeline.periods))
    scored = (timeline.is_tested & timeline.is_scored).sum()
    return bool(fitted.min() >= _FEWEST_INTERVALS and scored >= _FEWEST_INTERVALS)


def _days_sentence(timeline: Timeline, share_read: float) -> str:
    """Say which days the error is on, and on what share of the road if not all of it has readings."""
    fitted = counted(len(np.unique(timeline.day[timeline.is_fitted])), "day")
    readings = "readings" if share_read == 1 else f"readings on {part_text(share_read)} of the road"
    if timeline.is_fitted.all():
        what = "is a fit to" if share_read == 1 else "rests on"
        return f"That {what} {fitted} of {readings}, too few to keep any back, so it may flatter."
    tested = counted(len(np.unique(timeline.day[timeline.is_tested])), "day")
    return f"That is a replay of the last {tested} of {readings}, with usual times from the {fitted} before."


def _modelled(study: Study, samples: Mapping[str, Samples], later: Mapping[str, Samples]) -> Timeline | None:
    """Return the modelled days as a timeline, with straight lines between their quarter-hours."""
    from pipeline.traffic.queues.clock import clock_of
    from pipeline.traffic.queues.days import slice_runs

    # The model's runs of slices are laid end to end, with a gap after each.
    runs = slice_runs(study.corridor, clock_of(study.corridor))
    slice_s = 60 * runs[0].slice_minutes
    gap = np.full(math.ceil(_BETWEEN_RUNS_S / slice_s), -1)
    period_of_slice = np.concatenate([part for run in runs for part in (run.period, gap)])
    # Modelled days are whole weeks apart, so that all are of one weekday.
    day_s = _WEEK_S * math.ceil(len(period_of_slice) * slice_s / _WEEK_S)

    parts = []
    for is_later, by_period in ((False, samples), (True, later)):
        for period, each in by_period.items():
            slices = np.flatnonzero(period_of_slice == list(study.corridor.periods).index(period))
            seconds = each.stamps.to_numpy() * day_s + np.resize(slices, len(each.stamps)) * slice_s
            parts.append(Stamped(period, each.times, seconds, is_later))

    step_s = slice_s / max(round(slice_s / UPDATE_S), 1)
    timeline = lay_out(study, parts, step_s)
    if not _has_enough_intervals(timeline):
        return None
    method = "That is on modelled days, not measured ones, and it can be twice the road's own figure."
    return replace(timeline, is_read=None, basis="model", method=(method,))
