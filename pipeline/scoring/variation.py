"""What the error of any plan follows from, period by period: how travel times vary, and who drives where."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_array

from pipeline.errors import InputError
from pipeline.files import limits
from pipeline.network.usage import drawn_routes, joint_usage
from pipeline.study import Study
from pipeline.traffic.covariance import DRAWS, Fading, sample_moments
from pipeline.traffic.measured.samples import Samples

_ALWAYS_EXACT = 2_500_000  # periods x segments x segments


@dataclass(frozen=True, eq=False)
class Exact:
    """In full matrices. `fit` gives the slopes; `test` is the mean product of deviations from `mean`."""

    weight: float
    mean: np.ndarray
    fit: np.ndarray
    test: np.ndarray
    usage: np.ndarray  # the share of trips that drive both of two segments
    days: int  # of samples; 0 where the correlation is assumed

    @property
    def share_of_trips(self) -> np.ndarray:
        return self.usage.diagonal()

    @cached_property
    def _with_no_readers(self) -> float:
        return float(np.vdot(self.usage, self.test))

    def covariance_with(self, sections: csr_array) -> np.ndarray:
        return np.asarray(sections @ self.fit)

    def mean_square(self, sections: csr_array, slopes: csr_array) -> float:
        """Of trips' errors. Both arguments are sections x segments."""
        links, weighed = sections @ self.test, slopes @ self.usage
        total = (
            self._with_no_readers
            - 2 * np.vdot(links, weighed)
            + np.vdot(sections @ links.T, slopes @ weighed.T)
        )
        return float(total) if total > 1e-13 * self._with_no_readers else 0.0

    def squares_along(self, path: np.ndarray) -> tuple[np.ndarray, float]:
        """The mean square error of the time to the end of each of a section's segments, and its variance."""
        fit, sums = self.fit[np.ix_(path, path)], self.test[np.ix_(path, path)].cumsum(axis=0).cumsum(axis=1)
        slope = fit.sum(axis=1).cumsum() / (fit.sum() or np.inf)
        return (sums.diagonal() - 2 * slope * sums[-1] + slope**2 * sums[-1, -1]).clip(0), float(fit.sum())


@dataclass(frozen=True, eq=False)
class Drawn:
    """The same from some hundreds of intervals and a thousand trips, where matrices would be too large."""

    weight: float
    mean: np.ndarray
    fit: np.ndarray  # segments x intervals: deviations from the mean, over the root of their number
    test: np.ndarray
    routes: csr_array

    @property
    def share_of_trips(self) -> np.ndarray:
        return np.asarray(self.routes.mean(axis=0))

    def covariance_with(self, sections: csr_array) -> np.ndarray:
        return np.asarray(sections @ self.fit @ self.fit.T)

    def mean_square(self, sections: csr_array, slopes: csr_array) -> float:
        errors = self.routes @ (self.test - slopes.T @ (sections @ self.test)).astype(np.float32)
        return float(np.square(errors, dtype=float).sum() / len(errors))

    def squares_along(self, path: np.ndarray) -> tuple[np.ndarray, float]:
        fit, test = self.fit[path].cumsum(axis=0), self.test[path].cumsum(axis=0)
        variance = float(fit[-1] @ fit[-1])
        return ((test - np.outer(fit @ fit[-1] / (variance or np.inf), test[-1])) ** 2).sum(axis=1), variance


Variation = Exact | Drawn


def variation_of(study: Study, later: Mapping[str, Samples] | None = None) -> list[Variation]:
    """For each period that counts. Errors are tested on `later`, or else on what they are fitted to."""
    segments, periods = len(study.network.segments), list(study.traffic.weights)
    cells = len(periods) * segments**2
    worth_it = exact_variation in study.stages or later is not None
    if cells > (
        limits.ACCURACY_CELLS if worth_it and segments <= limits.ACCURACY_SEGMENTS else _ALWAYS_EXACT
    ):
        return _drawn(study, later)
    tested: list[Variation] = []
    for period, each in zip(periods, study.once(exact_variation), strict=True):
        if later is not None:
            std = np.sqrt(each.fit.diagonal())
            mean, covariance = sample_moments(
                later[period].times, each.mean, std, study.once(assumed_correlation)
            )
            each = replace(each, test=covariance + np.outer(mean - each.mean, mean - each.mean))
        tested.append(each)
    return tested


def assumed_correlation(study: Study) -> np.ndarray:
    return Fading(study.network).correlation()


def exact_variation(study: Study) -> list[Exact]:
    traffic, assumed, periods = study.traffic, study.once(assumed_correlation), []
    usage = cache(lambda trips: joint_usage(study.router, trips))
    for period, weight in traffic.weights.items():
        mean, std = traffic.moments(period)
        samples = traffic.samples.get(period)
        times = np.empty((0, len(mean))) if samples is None else samples.times
        mean, covariance = sample_moments(times, mean, std, assumed)
        days = samples.days if samples is not None and len(times) > 1 else 0
        periods.append(Exact(weight, mean, covariance, covariance, usage(study.trips[period]), days))
    return periods


def _drawn(study: Study, later: Mapping[str, Samples] | None) -> list[Variation]:
    traffic, assumed = study.traffic, Fading(study.network).draws()
    routes = cache(lambda trips: drawn_routes(study.router, trips))
    periods: list[Variation] = []
    for period, weight in traffic.weights.items():
        mean, std = traffic.moments(period)
        times = np.empty((0, len(mean)))
        with suppress(KeyError, InputError):  # no readings, or too many to lay out
            times = traffic.samples[period].times
        read = (~np.isnan(times)).sum(axis=0) > 1
        mean[read] = np.nanmean(times[:, read], axis=0) if read.any() else 0.0
        fit = _deviations(times, mean, assumed * std[:, None])
        test = fit if later is None else _deviations(later[period].times, mean, assumed * std[:, None])
        periods.append(Drawn(weight, mean, fit, test, routes(study.trips[period])))
    return periods


def _deviations(times: np.ndarray, mean: np.ndarray, stand_ins: np.ndarray) -> np.ndarray:
    if len(times) < 2:
        return np.asarray(stand_ins / np.sqrt(DRAWS))
    deviations = (times[np.random.default_rng(0).permutation(len(times))[:DRAWS]] - mean).T
    return np.where(np.isnan(deviations), stand_ins[:, : deviations.shape[1]], deviations) / np.sqrt(
        deviations.shape[1]
    )
