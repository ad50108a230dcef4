"""What every source of traffic gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline.errors import Notice, counted, listing
from pipeline.traffic.measured.samples import Samples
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
        """Say what an error rests on: the samples, mostly measured "deviations", or mostly the "tables"."""
        if self.samples:
            return self.sampled
        is_measured = self.statistics["source"] == MEASURED
        measured_share = np.average(is_measured, weights=self.statistics["length_m"])
        return "deviations" if measured_share >= _MOSTLY else "tables"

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
        """Return means and standard deviations in seconds, with the parts of a cut segment varying as one.

        The statistics give a part `share` of the whole's variance, as if parts were independent.
        Here it gets `share` of the whole's standard deviation.
        """
        rows = self.of_period(period)
        std = rows["std_s"] * np.sqrt(rows.get("cut_share", 1.0))
        return rows["mean_s"].to_numpy(copy=True), std.to_numpy()
