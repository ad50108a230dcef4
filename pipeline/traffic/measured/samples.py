"""Travel times interval by interval."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.files import limits

_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})")


@dataclass(frozen=True, eq=False)
class Samples:
    times: np.ndarray  # intervals x segments, in seconds; NaN where there is no reading
    stamps: pd.Index  # of the intervals: times, or the numbers of modelled days

    @property
    def days(self) -> int:
        """Stamps that tell no date count as a day each."""
        stamps = as_dates(self.stamps)
        return len(set(self.stamps if stamps is None else stamps.normalize()))


def as_dates(stamps: pd.Index) -> pd.DatetimeIndex | None:
    """By the clock they were written in. None for stamps that are no dates."""
    if isinstance(stamps, pd.DatetimeIndex):
        return stamps.tz_localize(None)
    if stamps.dtype.kind != "O" or not all(_DATE.match(str(stamp)) for stamp in stamps):
        return None
    parts = pd.DataFrame([_DATE.match(str(stamp)).groups() for stamp in stamps]).astype(int)  # type: ignore[union-attr]
    orders = [(0, 1, 2)] if (parts[0] > 31).all() else [(2, 0, 1), (2, 1, 0)]
    readings = []
    for year, month, day in orders:
        columns = {"year": parts[year] + 2000 * (parts[year] < 100), "month": parts[month], "day": parts[day]}
        if (dates := pd.to_datetime(pd.DataFrame(columns), errors="coerce")).notna().all():
            readings.append(pd.DatetimeIndex(dates))
    # 10/01 to 10/09 are nine days of October, or the tenth of nine months: readings come day after day.
    return min(readings, key=lambda dates: dates.max() - dates.min(), default=None)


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
