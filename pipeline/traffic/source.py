"""What every source of traffic gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline.errors import Notice, counted, listing
from pipeline.traffic.measured.samples import Samples
from pipeline.traffic.queues.congestion import Congestion

MODELLED_DAYS = "modelled days"


@dataclass(frozen=True, eq=False)
class Traffic:
    statistics: pd.DataFrame  # a row for each period and segment, in the corridor's order
    periods: Mapping[str, float]  # weights that sum to 1
    samples: Mapping[str, Samples]  # by period; empty where there are none
    warnings: tuple[Notice, ...] = ()
    method: tuple[str, ...] = ()  # what the source assumes, in sentences
    sampled: str = "readings"  # what the samples are: those, or MODELLED_DAYS
    congestion: Congestion | None = None  # where queues are modelled

    @property
    def basis(self) -> str:
        """What an error rests on: its samples, measured "deviations", or mostly the "tables"."""
        if self.samples:
            return self.sampled
        measured = self.statistics["source"] == "measured"
        return "deviations" if np.average(measured, weights=self.statistics["length_m"]) >= 0.5 else "tables"

    @property
    def usual_seconds(self) -> np.ndarray:
        """Each segment's mean, weighted over the periods."""
        return np.sum(
            [weight * self.of_period(period)["mean_s"] for period, weight in self.weights.items()], axis=0
        )

    def with_warning(self, warning: Notice) -> Traffic:
        """The statistics carry it too, since they may be passed on alone."""
        statistics, warnings = self.statistics.copy(deep=False), (*self.warnings, warning)
        statistics.attrs["warnings"] = warnings
        return replace(self, statistics=statistics, warnings=warnings)

    def of_period(self, period: str) -> pd.DataFrame:
        return self.statistics[self.statistics["period"] == period].reset_index(drop=True)

    def moments(self, period: str) -> tuple[np.ndarray, np.ndarray]:
        """Means and standard deviations, for where the parts of a cut segment are taken to vary as one."""
        rows = self.of_period(period)
        return rows["mean_s"].to_numpy(copy=True), (
            rows["std_s"] * np.sqrt(rows.get("cut_share", 1.0))
        ).to_numpy()

    @property
    def weights(self) -> dict[str, float]:
        """Of the periods that count."""
        return {period: weight for period, weight in self.periods.items() if weight}

    @property
    def provenance(self) -> tuple[str, ...]:
        sources = self.statistics.groupby("source", sort=False)["segment"].nunique()
        each = (f"{source} ({counted(segments, 'segment')})" for source, segments in sources.items())
        return f"Travel times: {listing(each)}.", *self.method
