"""Leaving some days' readings out of a study, and scoring readers on those days.

This is k-fold cross-validation. Each fold holds out a block of consecutive days, since neighbouring days
tend to be alike.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.planning.choice import Choice
from pipeline.scoring.afterwards import trip_error
from pipeline.scoring.live.figures import live_scorer
from pipeline.scoring.variation import exact_variation
from pipeline.study import Study
from pipeline.traffic.measured.samples import FEWEST_READINGS, Samples, as_dates

_MOST_FOLDS = 7  # each costs a search, and with so many a week's days are left out one at a time

ErrorOf = Callable[[Sequence[str]], float]  # takes sites, and returns their error in seconds


class Fold(NamedTuple):
    """A study that lacks some days, and the error of any sites on those days."""

    study: Study
    held_out_error: ErrorOf
    days: int  # how many are held out


def is_scored_on_readings(choice: Choice) -> bool:
    """Return whether the goal is an error that the corridor's readings give day by day."""
    study = choice.study
    if choice.goal.tested_by == "replay":
        scorer = study.once(live_scorer)
        return scorer is not None and scorer.replay.timeline.basis in ("fit", "later days")
    return choice.goal.tested_by == "afterwards" and study.traffic.basis == "readings"


def folds_of(choice: Choice) -> Iterator[Fold]:
    """Yield a fold for each block of days, for a choice that `is_scored_on_readings`.

    A block is passed over if it cannot be scored, or if some period cannot do without it. Readings whose
    stamps tell no dates give no folds.
    """
    traffic = choice.study.traffic
    samples = {period: traffic.samples[period] for period in traffic.weights}
    dates = _dates_by_period(samples)
    if not dates:
        return
    days = np.unique(np.concatenate(list(dates.values())))

    for block in np.array_split(days, min(len(days), _MOST_FOLDS)):
        kept = {}
        held_out = {}
        for period, each in samples.items():
            is_held_out = np.isin(dates[period], block)
            kept[period] = Samples(each.times[~is_held_out], each.stamps[~is_held_out])
            if is_held_out.any():
                held_out[period] = Samples(each.times[is_held_out], each.stamps[is_held_out])
        if any(len(each.times) < FEWEST_READINGS for each in kept.values()):
            continue
        study = choice.study.on(replace(traffic, samples=kept))
        error_of = error_on(study, held_out, live=choice.goal.tested_by == "replay")
        if error_of is not None:
            yield Fold(study, error_of, days=len(block))


def error_on(study: Study, other_days: Mapping[str, Samples], *, live: bool) -> ErrorOf | None:
    """Return the function that scores sites on other days, with means and slopes from the study's own.

    It gives the replayed error if `live`, and otherwise the error afterwards. There is none if those days
    are too short to replay.
    """
    if not live:
        return _error_afterwards(study, other_days)
    scorer = live_scorer(study, other_days)
    if scorer is None or scorer.replay.timeline.basis != "later days":
        return None
    return scorer.error


def _error_afterwards(study: Study, other_days: Mapping[str, Samples]) -> ErrorOf:
    """Return the function that gives the error afterwards, over the periods that the other days have.

    A missing reading is taken at its segment's mean. Modelled variation would be the same on every day,
    and so would make a gain look steadier than the readings show it to be.
    """
    weights = study.traffic.weights
    weight_present = sum(weights[period] for period in other_days)
    periods = []
    for period, fitted in zip(weights, study.once(exact_variation), strict=True):
        if period in other_days:
            deviations = np.nan_to_num(other_days[period].times - fitted.mean)
            mean_products = deviations.T @ deviations / len(deviations)
            periods.append(replace(fitted, test=mean_products, weight=fitted.weight / weight_present))
    return lambda sites: trip_error(periods, study.sections(sites))


def _dates_by_period(samples: Mapping[str, Samples]) -> dict[str, pd.DatetimeIndex]:
    """Return the date of each interval, by period, or nothing if any period has no dated readings."""
    dates = {}
    for period, each in samples.items():
        stamps = as_dates(each.stamps) if len(each.stamps) else None
        if stamps is None:
            return {}
        dates[period] = stamps.normalize()
    return dates
