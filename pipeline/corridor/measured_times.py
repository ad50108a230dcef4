"""The mean_s and std_s that segments take from their readings, once those are screened."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.corridor.checks.screening import screen
from pipeline.errors import Finding, Findings

_SAME_MEAN = 1e-3  # relative; a mean_s this near the readings' mean was made from them, and then rounded
_MOST_FAULTS = 100


def screen_readings(
    segments: pd.DataFrame, readings: pd.DataFrame, drop: bool, file: str, found: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Warn of suspect readings, and return the segments and the readings to plan on.

    With `drop`, the suspects are left out, also from a mean_s and std_s that were made from them.
    """
    suspects = _suspect_positions(segments, readings, drop, file, found)
    if not drop or not len(suspects):
        return segments, readings
    kept = readings.drop(readings.index[suspects])
    before = _statistics(segments, readings)
    after = _statistics(segments, kept)
    made_from_readings = np.isclose(segments["mean_s"], before["mean_s"], rtol=_SAME_MEAN)
    has_enough_left = after["std_s"].notna().to_numpy()
    return _with_statistics(segments, after, where=made_from_readings & has_enough_left), kept


def _suspect_positions(
    segments: pd.DataFrame, readings: pd.DataFrame, drop: bool, file: str, found: Findings
) -> np.ndarray:
    """Warn of the outliers and the stuck readings, and return their positions in `readings`."""
    distinct = segments.drop_duplicates("segment")
    ids = pd.Index(distinct["segment"])
    named = readings["segment"].cat
    segment_positions = ids.get_indexer(named.categories).astype(np.int32)[named.codes]
    instants = readings["timestamp"].cat.codes.to_numpy()

    # The screening wants them by segment, then by time. One integer holds both keys, and sorts quickly.
    order = np.argsort(segment_positions.astype(np.int64) << 32 | instants, kind="stable")
    segment_positions = segment_positions[order]
    times = readings["travel_time_s"].to_numpy()[order]

    suspects = screen(segment_positions, instants[order], times, distinct["length_m"].to_numpy())
    found.warnings += suspects.findings(
        ids, segment_positions, times, dropped=drop, file=file, rows=readings.index[order]
    )
    return order[np.union1d(suspects.outliers, suspects.stuck)]


def with_measured_times(
    segments: pd.DataFrame, readings: pd.DataFrame, file: str, found: Findings
) -> pd.DataFrame:
    """Give the mean_s and std_s of their readings to the segments that have neither those nor a type."""
    is_bare = segments["type"].isna() & segments["mean_s"].isna()
    if not is_bare.any():
        return segments
    measured = _statistics(segments, readings)
    too_few = segments.index[is_bare & measured["std_s"].isna().to_numpy()].unique()
    for row in too_few[:_MOST_FAULTS]:
        remedy = "Give it a type, or mean_s and std_s, or more readings"
        found.errors.append(Finding("The segment has under two readings", remedy, file, int(row)))
    return _with_statistics(segments, measured, where=is_bare.to_numpy())


def _statistics(segments: pd.DataFrame, readings: pd.DataFrame) -> pd.DataFrame:
    """Return the readings' mean_s and std_s (over n - 1), with a row for each row of `segments`."""
    keys = [name for name in ("segment", "period") if name in readings]
    times = readings.groupby(keys, observed=True)["travel_time_s"]
    statistics = times.agg(mean_s="mean", std_s="std").reset_index()
    return segments[keys].merge(statistics.astype(dict.fromkeys(keys, "str")), how="left")


def _with_statistics(segments: pd.DataFrame, measured: pd.DataFrame, where: np.ndarray) -> pd.DataFrame:
    return segments.assign(
        mean_s=np.where(where, measured["mean_s"], segments["mean_s"]),
        std_s=np.where(where, measured["std_s"], segments["std_s"]),
    )
