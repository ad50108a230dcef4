"""What every source of traffic gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pipeline.errors import InputError, Notice, counted, listing
from pipeline.traffic.measured.samples import Samples, has_deviation
from pipeline.traffic.queues.congestion import Congestion

# Values of the statistics' column `source`. Any other is the name of a lookup table.
MEASURED = "measured"
QUEUES = "queues"
MODELLED_DAYS = "modelled days"

_MOSTLY = 0.5  # of the road's length


@dataclass(frozen=True, eq=False)
class Traffic:
    """A corridor's travel times, with what is known of where they came from."""

    statistics: pd.DataFrame  # a row for each period and segment, in the corridor's order
    periods: Mapping[str, float]  # weights that sum to 1
    samples: Mapping[str, Samples]  # by period; empty where there are none
    warnings: tuple[Notice, ...] = ()
    method: tuple[str, ...] = ()  # what the source assumes, in sentences
    sampled: str = "readings"  # what the samples are: those, or MODELLED_DAYS
    congestion: Congestion | None = None  # where queues are modelled

    @property
    def basis(self) -> str:
        """Say what an error mostly rests on: the samples, measured "deviations", or the "tables"."""
        if self.samples and (self.sampled == MODELLED_DAYS or self.readings_share >= _MOSTLY):
            return self.sampled
        return "deviations" if self.measured_share >= _MOSTLY else "tables"

    @cached_property
    def readings_share(self) -> float:
        """The share of the road's length that has readings, weighted over the periods."""
        return self._share_of_road(self._has_readings)

    @cached_property
    def measured_share(self) -> float:
        """The same for readings, or a measured mean and standard deviation."""

        def is_measured(period: str) -> np.ndarray:
            return self._has_readings(period) | (self.of_period(period)["source"] == MEASURED).to_numpy()

        return self._share_of_road(is_measured)

    @property
    def weights(self) -> dict[str, float]:
        """Return the weights of the periods that count, which are those above 0."""
        return {period: weight for period, weight in self.periods.items() if weight}

    @property
    def usual_seconds(self) -> np.ndarray:
        """Return each segment's mean, weighted over the periods."""
        weighted = [weight * self.of_period(period)["mean_s"] for period, weight in self.weights.items()]
        return np.sum(weighted, axis=0)

    @property
    def provenance(self) -> tuple[str, ...]:
        """Return sentences on how many segments each source served, and on what the sources assume."""
        served = self.statistics.groupby("source", sort=False)["segment"].nunique()
        sources = [f"{source} ({counted(segments, 'segment')})" for source, segments in served.items()]
        return f"Travel times: {listing(sources)}.", *self.method

    def with_warning(self, warning: Notice) -> Traffic:
        """Return a copy with one more warning. Its statistics carry it too, as they may be used alone."""
        warnings = (*self.warnings, warning)
        statistics = self.statistics.copy(deep=False)
        statistics.attrs["warnings"] = warnings
        return replace(self, statistics=statistics, warnings=warnings)

    def of_period(self, period: str) -> pd.DataFrame:
        """Return one period's statistics, indexed by the segments' positions."""
        return self.statistics[self.statistics["period"] == period].reset_index(drop=True)

    def moments(self, period: str) -> tuple[np.ndarray, np.ndarray]:
        """Return means and standard deviations between intervals, in seconds: those of the samples if any.

        The tables' deviation is between vehicles, and far smaller. So beside measured segments, one from the
        tables gets at least their mean coefficient of variation, or it would count as steady.

        The statistics give a part of a cut segment its share of the whole's variance, as if parts were
        independent. Here they vary as one, so it gets its share of the standard deviation.
        """
        rows = self.of_period(period)
        mean = rows["mean_s"].to_numpy(copy=True)
        std = (rows["std_s"] * np.sqrt(rows.get("cut_share", 1.0))).to_numpy(copy=True)
        is_between_intervals = rows["source"].isin([MEASURED, MODELLED_DAYS]).to_numpy()

        times = self.times(period)
        read = has_deviation(times)
        if read.any():
            mean[read] = np.nanmean(times[:, read], axis=0)
            std[read] = np.nanstd(times[:, read], axis=0)
        known = is_between_intervals | read
        if known.any():
            typical_cv = np.average(std[known] / mean[known], weights=rows["length_m"][known])
            std[~known] = np.maximum(std, typical_cv * mean)[~known]
        return mean, std

    def times(self, period: str) -> np.ndarray:
        """Return the period's samples, intervals x segments. It has no rows if they are none, or too many."""
        with suppress(KeyError, InputError):
            return self.samples[period].times
        return np.empty((0, len(self.of_period(period))))

    def _has_readings(self, period: str) -> np.ndarray:
        if self.sampled == MODELLED_DAYS:
            return np.zeros(len(self.of_period(period)), bool)
        return has_deviation(self.times(period))

    def _share_of_road(self, which: Callable[[str], np.ndarray]) -> float:
        shares = [
            np.average(which(period), weights=self.of_period(period)["length_m"]) for period in self.weights
        ]
        return round(float(np.average(shares, weights=list(self.weights.values()))), 12)
