"""Made-up days that have each segment's mean and standard deviation, for when there are no readings.

A segment's time is lognormal. Its logarithm follows a first-order autoregression, with the correlation

    exp(-distance / 2 mi) x exp(-lag / 60 min)

between any two segments and intervals. Roads with readings have faded more slowly, in 85 to 200 minutes,
so this errs toward too large an error.
"""

from __future__ import annotations

import numpy as np

from pipeline.scoring.live.timeline import Timeline
from pipeline.study import Study
from pipeline.traffic.covariance import FADE_MI, AssumedCorrelation

FADE_S = 3_600.0  # the assumed correlation falls by the factor e over this time
_RUN = 48  # intervals of each made-up day
_DAYS = 60  # over all periods together
_FEWEST_DAYS = 2  # of each period


def estimated_timeline(study: Study, step_s: float) -> Timeline:
    """Return the days, which are the same on every run."""
    periods = study.traffic.weights
    days_per_period = max(_DAYS // len(periods), _FEWEST_DAYS)
    day = np.repeat(np.arange(days_per_period * len(periods)), _RUN)
    period = day // days_per_period
    normal = _correlated_draws(study, days_per_period * len(periods), np.exp(-step_s / FADE_S))

    times = np.empty(normal.shape)
    for position, name in enumerate(periods):
        mean, std = study.traffic.moments(name)
        times[:, period == position] = _lognormal(normal[:, period == position], mean, std)

    everywhere = np.ones(len(day), bool)
    method = (
        "That is an estimate from means and standard deviations, with a correlation that is assumed to fade "
        f"over {FADE_MI:g} miles and {FADE_S / 60:g} minutes. Readings through the day would measure it."
    )
    return Timeline(
        times=times,
        is_read=None,
        step_s=step_s,
        number=np.arange(len(day)) + day,  # a gap after each day
        day=day,
        time_of_day=np.zeros(len(day), int),
        is_weekend=~everywhere,
        period=period,
        periods=periods,
        is_fitted=everywhere,
        is_tested=everywhere,
        basis="estimate",
        method=(method,),
    )


def _correlated_draws(study: Study, days: int, persistence: float) -> np.ndarray:
    """Return segments x intervals of standard normal draws, with z(t) = p z(t - 1) + sqrt(1 - p²) e(t)."""
    draws = AssumedCorrelation(study.network).draws(days * _RUN).reshape(-1, days, _RUN)
    for interval in range(1, _RUN):
        draws[:, :, interval] *= np.sqrt(1 - persistence**2)
        draws[:, :, interval] += persistence * draws[:, :, interval - 1]
    return draws.reshape(len(draws), -1)


def _lognormal(normal: np.ndarray, mean: np.ndarray, std: np.ndarray) -> np.ndarray:
    """Return skewed, positive times from normal draws, with each row's mean and deviation exactly."""
    sigma = np.sqrt(np.log1p((std / mean) ** 2))
    skewed = np.exp(sigma[:, None] * normal)
    skewed -= skewed.mean(axis=1, keepdims=True)
    spread = skewed.std(axis=1)
    times = mean[:, None] + skewed * (std / np.where(spread > 0, spread, np.inf))[:, None]
    return np.maximum(times, 0.01 * mean[:, None])  # scaling to the deviation can overshoot zero
