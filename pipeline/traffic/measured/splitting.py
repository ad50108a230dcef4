"""Parting the samples into earlier days, to plan on, and later ones, to test on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from pipeline.errors import Finding, InputError
from pipeline.traffic.measured.samples import Samples, as_dates
from pipeline.traffic.source import MODELLED_DAYS, Traffic


@dataclass(frozen=True, eq=False)
class Split:
    earlier: Traffic
    later: dict[str, Samples]
    text: str  # for the user


def split_days(traffic: Traffic, test_from: str | date | None) -> Split:
    """By default the later half of the days is kept back. No statistic of the earlier part knows of it."""
    samples = {period: traffic.samples[period] for period in traffic.weights}
    stamps = pd.Index(np.concatenate([_plain(each.stamps) for each in samples.values()]))
    days, unit = _days(stamps, test_from is not None)
    unit = traffic.sampled if traffic.sampled == MODELLED_DAYS else unit
    distinct = days.unique().sort_values()
    first = distinct[len(distinct) // 2] if test_from is None else _date(test_from)
    later = np.split(days >= first, np.cumsum([len(each.stamps) for each in samples.values()])[:-1])
    parts: list[dict[str, Samples]] = [{}, {}]
    for (period, each), is_later in zip(samples.items(), later, strict=True):
        for part, rows, side in zip(parts, (~is_later, is_later), ("before", "from"), strict=True):
            if rows.sum() < 2:
                message = f"Period {period!r} has under two intervals {side} {_shown(first)}"
                remedy = (
                    f"The readings run from {_shown(distinct[0])} to {_shown(distinct[-1])}: "
                    "set --test-from between those, or add days"
                )
                raise InputError(Finding(message, remedy, "travel_times"))
            part[period] = Samples(each.times[rows], each.stamps[rows])
    statistics = traffic.statistics.copy()
    for period, each in parts[0].items():
        read = (~np.isnan(each.times)).sum(axis=0) > 1
        rows = statistics.index[statistics["period"] == period][read]
        statistics.loc[rows, "mean_s"] = np.nanmean(each.times[:, read], axis=0)
        statistics.loc[rows, "std_s"] = np.nanstd(each.times[:, read], axis=0, ddof=1) / np.sqrt(
            statistics.loc[rows].get("cut_share", 1.0)
        )
    before = int((distinct < first).sum())
    text = (
        f"Fitted on the {before:,} {unit} before {_shown(first)}, "
        f"and tested on the {len(distinct) - before:,} from then on."
    )
    return Split(replace(traffic, statistics=statistics, samples=parts[0]), parts[1], text)


def _plain(stamps: pd.Index) -> np.ndarray:
    return np.asarray(stamps.tz_localize(None) if isinstance(stamps, pd.DatetimeIndex) else stamps)


def _days(stamps: pd.Index, needs_dates: bool) -> tuple[pd.Index, str]:
    if (dates := as_dates(stamps)) is not None:
        return dates.normalize(), "days"
    numbers = pd.to_numeric(stamps, errors="coerce")
    if needs_dates or numbers.isna().any():
        remedy = "Write them like 2025-10-31 17:05"
        raise InputError(
            Finding("The stamps tell no dates", remedy, "travel_times", None, "timestamp", str(stamps[0]))
        )
    return numbers, "numbered days or intervals"


def _date(written: str | date) -> pd.Timestamp:
    try:
        return pd.Timestamp(date.fromisoformat(str(written).removesuffix(" 00:00:00")))
    except ValueError:
        raise InputError(
            Finding(f"--test-from {written} is not a date", "Write it like 2025-10-16")
        ) from None


def _shown(day: object) -> str:
    return f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else f"number {day}"
