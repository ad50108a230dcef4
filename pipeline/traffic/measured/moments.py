"""Means and covariances of segments' measured travel times, where intervals may be missing.

Each mean and deviation uses all of a segment's readings, and each correlation all the intervals that
both segments have. No interval is dropped for what a third segment lacks, and none is filled in.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from pipeline.errors import Finding, InputError, listing
from pipeline.files import limits
from pipeline.traffic.source import Traffic

_FEWEST_SHARED = 3  # any two points correlate perfectly
_THIN = 30  # intervals: fewer are used, with a warning


@dataclass(frozen=True, eq=False)
class Moments:
    mean: np.ndarray
    variance: np.ndarray
    running: np.ndarray  # [a, b] is the covariance of segment a with the sum of segments 0 to b - 1


@dataclass(eq=False)
class Readings:
    """One period's readings. They are worked through only if a formulation asks."""

    traffic: Traffic
    statistics: pd.DataFrame
    period: str
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def moments(self) -> Moments:
        times = self._by_interval()
        counts = (~np.isnan(times)).sum(axis=0)
        read = counts >= 2
        if not read.any():
            message = f"No segment has two readings in period {self.period!r}"
            raise InputError(
                Finding(message, "Add readings, or give the period the weight 0", "travel_times")
            )
        mean, std = (self.statistics[name].to_numpy(float, copy=True) for name in ("mean_s", "std_s"))
        mean[read], std[read] = np.nanmean(times[:, read], axis=0), np.nanstd(times[:, read], axis=0, ddof=1)
        self._warn(~read, "has no readings, so its mean_s and std_s stand in")
        self._warn(read & (counts < _THIN), f"has under {_THIN} readings, so its measured variation is rough")

        correlation = pairwise_correlation(times - mean)
        np.fill_diagonal(correlation, np.nan)
        unknown = np.isnan(correlation)
        typical = 0.0 if unknown.all() else float(np.nanmean(correlation))
        correlation[unknown] = typical
        np.fill_diagonal(correlation, 1.0)
        apart = read & (unknown[:, read].sum(axis=1) > 1)
        self._warn(
            apart,
            f"shares too few intervals with some other, so the average correlation ({typical:.2f}) is used",
        )
        running = np.zeros((len(mean), len(mean) + 1))
        np.cumsum(correlation * std * std[:, None], axis=1, out=running[:, 1:])
        return Moments(mean, std**2, running)

    def _by_interval(self) -> np.ndarray:
        if not self.traffic.samples:
            remedy = (
                "Add travel_times.csv or .parquet (readerplan import writes one), "
                "or use --traffic days, b1 or b2"
            )
            raise InputError(Finding("The measured formulation needs readings", remedy))
        limits.enforce(
            len(self.statistics), limits.MEASURED_SEGMENTS, "segments under `measured`", "travel_times"
        )
        return self.traffic.samples[self.period].times

    def _warn(self, where: np.ndarray, message: str) -> None:
        if where.any():
            self.warnings.append(
                f"Segment {listing(self.statistics['segment'][where])} (period {self.period}) {message}."
            )


def pairwise_correlation(centred: np.ndarray) -> np.ndarray:
    """Between each two columns, over the rows both have; NaN where those are too few."""
    present, values = (~np.isnan(centred)).astype(float), np.nan_to_num(centred)
    shared = present.T @ present
    with np.errstate(divide="ignore", invalid="ignore"):
        sums = values.T @ present  # [a, b]: of column a, over the rows shared with b
        spread = np.sqrt(((values**2).T @ present - sums**2 / shared).clip(0))
        correlation = (values.T @ values - sums * sums.T / shared) / (spread * spread.T)
    correlation = np.nan_to_num(correlation, posinf=0, neginf=0).clip(-1, 1)  # 0 where one never varies
    correlation[shared < min(_FEWEST_SHARED, max(len(centred), 2))] = np.nan
    return np.asarray(correlation)
