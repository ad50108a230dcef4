"""Travel times interval by interval."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.files import limits

FEWEST_READINGS = 2  # that give a standard deviation

_KEPT_CELLS = 20_000_000  # intervals x segments of all periods: more are laid out anew each time
_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})")
_CLOCK = r"[ T](?P<hour>\d\d?):(?P<minute>\d\d)(?::[\d.]+)? ?(?P<half>[AaPp])?"
_YEAR_FIRST = ["year", "month", "day"]
_MONTH_FIRST = ["month", "day", "year"]
_DAY_FIRST = ["day", "month", "year"]
_LONGEST_MONTH_DAYS = 31


@dataclass(frozen=True, eq=False)
class Samples:
    """One period's travel times, as they were read or modelled."""

    times: np.ndarray  # intervals x segments, in seconds; NaN where there is no reading
    stamps: pd.Index  # of the intervals: times, or the numbers of modelled days

    @property
    def days(self) -> int:
        """Count the different days. Stamps that tell no date count as a day each."""
        dates = as_dates(self.stamps)
        if dates is None:
            return len(set(self.stamps))
        return len(set(dates.normalize()))


def reading_counts(times: np.ndarray) -> np.ndarray:
    """Count each segment's readings in `times`, which are intervals x segments."""
    return np.asarray((~np.isnan(times)).sum(axis=0))


def has_deviation(times: np.ndarray) -> np.ndarray:
    """Tell for each segment whether it has enough readings to give a standard deviation."""
    return reading_counts(times) >= FEWEST_READINGS


def as_dates(stamps: pd.Index) -> pd.DatetimeIndex | None:
    """Return the stamps' dates by the clock they were written in, or None if they are no dates."""
    if isinstance(stamps, pd.DatetimeIndex):
        return stamps.tz_localize(None)
    if stamps.dtype.kind != "O":
        return None
    written = []
    for stamp in stamps:
        match = _DATE.match(str(stamp))
        if match is None:
            return None
        written.append(match.groups())
    numbers = pd.DataFrame(written).astype(int)

    starts_with_year = (numbers[0] > _LONGEST_MONTH_DAYS).all()
    orders = [_YEAR_FIRST] if starts_with_year else [_MONTH_FIRST, _DAY_FIRST]
    candidates = [_dates_in_order(numbers, order) for order in orders]
    valid = [dates for dates in candidates if not dates.hasnans]
    # 10/01 to 10/09 are nine days of October, or the tenth of nine months: readings come day after day.
    return min(valid, key=lambda dates: dates.max() - dates.min(), default=None)


def as_times(stamps: pd.Index) -> pd.DatetimeIndex | None:
    """Return the stamps' dates and times by the clock they were written in, or None if they lack either."""
    dates = as_dates(stamps)
    if dates is None or isinstance(stamps, pd.DatetimeIndex):
        return dates
    clock = stamps.astype("str").str.extract(_CLOCK)
    if clock["hour"].isna().any():
        return None
    hour = clock["hour"].astype(int)
    half_day = clock["half"].str.lower()
    hour = hour.mask(half_day.notna(), hour % 12 + 12 * (half_day == "p"))
    return dates + pd.to_timedelta((60 * hour + clock["minute"].astype(int)).to_numpy(), unit="min")


def _dates_in_order(numbers: pd.DataFrame, order: list[str]) -> pd.DatetimeIndex:
    """Read three columns of numbers as the parts of a date in that order. An impossible date is NaT."""
    parts = numbers.set_axis(order, axis="columns")
    has_two_digits = parts["year"] < 100
    parts["year"] = parts["year"].mask(has_two_digits, parts["year"] + 2000)
    return pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce"))


class ReadingsByPeriod(Mapping[str, Samples]):
    """A corridor's readings. A period's are laid out only when asked for, since they may be very many."""

    def __init__(self, corridor: Corridor) -> None:
        self._corridor = corridor
        self._periods = [] if corridor.travel_times is None else list(corridor.periods)
        self._kept: dict[str, Samples] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._periods)

    def __len__(self) -> int:
        return len(self._periods)

    def __getitem__(self, period: str) -> Samples:
        if period in self._kept:
            return self._kept[period]
        samples = self._laid_out(period)
        if samples.times.size * len(self) <= _KEPT_CELLS:
            self._kept[period] = samples
        return samples

    def _laid_out(self, period: str) -> Samples:
        rows = self._corridor.travel_times
        segments = self._corridor.segments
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
        position_of_category = ids.get_indexer(rows["segment"].cat.categories)
        segment = position_of_category[rows["segment"].cat.codes]
        times = np.full((len(stamps), len(ids)), np.nan)
        times[interval, segment] = rows["travel_time_s"]
        return Samples(times, stamps.astype(stamps.categories.dtype))
