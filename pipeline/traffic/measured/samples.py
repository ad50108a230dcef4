"""Travel times interval by interval."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.files import limits


@dataclass(frozen=True, eq=False)
class Samples:
    times: np.ndarray  # intervals x segments, in seconds; NaN where there is no reading
    stamps: pd.Index  # of the intervals


class ReadingsByPeriod(Mapping[str, Samples]):
    """A corridor's readings. A period's are laid out only when asked for, since they may be very many."""

    def __init__(self, corridor: Corridor) -> None:
        self._corridor = corridor
        self._periods = [] if corridor.travel_times is None else list(corridor.periods)

    def __iter__(self) -> Iterator[str]:
        return iter(self._periods)

    def __len__(self) -> int:
        return len(self._periods)

    def __getitem__(self, period: str) -> Samples:
        rows, segments = self._corridor.travel_times, self._corridor.segments
        if rows is None or segments is None or period not in self._periods:
            raise KeyError(period)
        if "period" in rows:
            rows = rows[rows["period"] == period]
        ids = pd.Index(segments["segment"].unique())
        interval, stamps = rows["timestamp"].factorize()
        remedy = "Keep fewer days, and give readings of the same interval the same timestamp"
        limits.enforce(
            len(stamps) * len(ids), limits.MEASURED_CELLS, "intervals x segments", "travel_times", remedy
        )
        segment = ids.get_indexer(rows["segment"].cat.categories)[rows["segment"].cat.codes]
        times = np.full((len(stamps), len(ids)), np.nan)
        times[interval, segment] = rows["travel_time_s"]
        return Samples(times, stamps.astype(stamps.categories.dtype))
