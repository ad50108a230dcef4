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
    """Segments and readings with the same periods. Segments that name none hold for each of the readings'."""
    periods = list(segments["period"].unique())
    if "period" not in readings:
        if len(periods) > 1:
            message = "The readings name no period, so all of them count in each"
            found.warnings.append(Finding(message, "Add a `period` column", file))
        return segments, readings
    named = list(readings["period"].cat.categories)
    limits.enforce(len(named), limits.PERIODS, "periods", file, "Combine some")
    if periods == [ALL_DAY]:
        return pd.concat([segments.assign(period=period) for period in named]), readings
    spelling = {period.casefold(): period for period in periods}
    for period in named:
        if period.casefold() not in spelling:
            row = int((readings["period"] == period).idxmax())
            message = "segments.csv has no such period"
            found.errors.append(Finding(message, suggest(period, periods), file, row, "period", period))
    respelt = readings["period"].cat.rename_categories(lambda period: spelling.get(period.casefold(), period))
    return segments, readings.assign(period=respelt)


def period_weights(
    periods: list[str], written: Mapping[str, float], file: str, found: Findings
) -> dict[str, float]:
    """Each period's weight, scaled to sum to 1."""
    if not written:
        return dict.fromkeys(periods, 1 / len(periods))
    given = {clean_id(name).casefold(): weight for name, weight in written.items()}
    for name in written:
        if clean_id(name).casefold() not in map(str.casefold, periods):
            remedy = (
                "Take it out, or add a `period` column" if periods == [ALL_DAY] else suggest(name, periods)
            )
            found.errors.append(Finding(f"[periods] has {name!r}, but no segment does", remedy, file))
    lacking = [period for period in periods if period.casefold() not in given and period != ALL_DAY]
    if lacking:
        remedy = "Give each period a weight; 0 leaves it out"
        found.errors.append(Finding(f"[periods] lacks {listing(map(repr, lacking))}", remedy, file))
    total = sum(given.values())
    if not 0 < total < float("inf"):
        found.errors.append(
            Finding(f"The weights in [periods] add up to {total:g}", "Give weights like 1 and 2", file)
        )
    return {period: given.get(period.casefold(), 0.0) / (total or 1) for period in periods}
