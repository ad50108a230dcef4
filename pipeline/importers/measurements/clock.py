"""Between instants and what a clock at the roadside shows. Both are counted in seconds since 1970."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from pipeline.importers.request import DAY_S, DAYS, Period

NEVER = -1  # the instant of a time that clocks skip in spring
_STEP_S = 1800  # clocks change on the hour or the half-hour
_THURSDAY = 3  # 1 January 1970


def to_clock(instants: np.ndarray, zone: str) -> np.ndarray:
    """Return what a clock in the zone shows at each instant."""
    return _shifted(instants, lambda times: times.tz_localize("UTC").tz_convert(zone).tz_localize(None))


def to_instants(clock: np.ndarray, zone: str) -> np.ndarray:
    """Return when a clock in the zone shows each time. One that comes twice in autumn is the first."""

    def convert(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        summer = np.ones(len(times), dtype=bool)
        return times.tz_localize(zone, ambiguous=summer, nonexistent="NaT").tz_convert(None)

    return _shifted(clock, convert)


def within(clock: np.ndarray, period: Period, days: str) -> np.ndarray:
    """Say which times of the clock fall in a period's hours, on the days asked for."""
    day, time = np.divmod(clock, DAY_S)
    after_start = time >= period.start
    before_end = time < period.end
    passes_midnight = period.start >= period.end
    in_hours = after_start | before_end if passes_midnight else after_start & before_end
    weekday = (day + _THURSDAY) % 7
    return np.asarray(in_hours & np.isin(weekday, DAYS[days]))


def _shifted(seconds: np.ndarray, convert: Callable[[pd.DatetimeIndex], pd.DatetimeIndex]) -> np.ndarray:
    """Return the times converted. That is slow, so it is done once for each half-hour that occurs."""
    codes, steps = pd.factorize(seconds // _STEP_S * _STEP_S)
    converted = convert(pd.DatetimeIndex(steps.astype("datetime64[s]"))).as_unit("s")
    return np.where(converted.isna()[codes], NEVER, converted.asi8[codes] + seconds % _STEP_S)
