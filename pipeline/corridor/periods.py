"""A corridor's periods, which its segments, its readings and its settings must agree on."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from pipeline.corridor.segment_ids import ALL_DAY
from pipeline.errors import Finding, Findings, listing, suggest
from pipeline.files import limits
from pipeline.files.reading import clean_id


def align_periods(
    segments: pd.DataFrame, readings: pd.DataFrame, file: str, found: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the segments and the readings with the same periods, spelt alike.

    Segments that name no period are repeated for each period of the readings.
    """
    periods = list(segments["period"].unique())
    if "period" not in readings:
        if len(periods) > 1:
            message = "The readings name no period, so all of them count in each"
            found.warnings.append(Finding(message, "Add a `period` column", file))
        return segments, readings

    read_periods = list(readings["period"].cat.categories)
    limits.enforce(len(read_periods), limits.PERIODS, "periods", file, "Combine some")
    if periods == [ALL_DAY]:
        return pd.concat([segments.assign(period=period) for period in read_periods]), readings

    spelling = {period.casefold(): period for period in periods}
    for period in read_periods:
        if period.casefold() not in spelling:
            fault = Finding(
                "segments.csv has no such period",
                suggest(period, periods),
                file=file,
                row=int((readings["period"] == period).idxmax()),
                column="period",
                value=period,
            )
            found.errors.append(fault)
    respelt = readings["period"].cat.rename_categories(lambda period: spelling.get(period.casefold(), period))
    return segments, readings.assign(period=respelt)


def period_weights(
    periods: list[str], written: Mapping[str, float], file: str, found: Findings
) -> dict[str, float]:
    """Return each period's weight, scaled to sum to 1. `written` is [periods]; without it all weigh alike."""
    if not written:
        return dict.fromkeys(periods, 1 / len(periods))
    found.errors += _unknown_periods(periods, written, file)
    weights = {clean_id(name).casefold(): weight for name, weight in written.items()}

    lacking = [period for period in periods if period.casefold() not in weights and period != ALL_DAY]
    if lacking:
        remedy = "Give each period a weight; 0 leaves it out"
        found.errors.append(Finding(f"[periods] lacks {listing(map(repr, lacking))}", remedy, file))

    total = sum(weights.values())
    if not 0 < total < float("inf"):
        message = f"The weights in [periods] add up to {total:g}"
        found.errors.append(Finding(message, "Give weights like 1 and 2", file))
    return {period: weights.get(period.casefold(), 0.0) / (total or 1) for period in periods}


def _unknown_periods(periods: list[str], written: Mapping[str, float], file: str) -> list[Finding]:
    """Return an error for each name in [periods] that no segment has."""
    known = {period.casefold() for period in periods}
    faults = []
    for name in written:
        if clean_id(name).casefold() in known:
            continue
        remedy = "Take it out, or add a `period` column" if periods == [ALL_DAY] else suggest(name, periods)
        faults.append(Finding(f"[periods] has {name!r}, but no segment does", remedy, file))
    return faults
