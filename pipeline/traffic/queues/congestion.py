"""Where and when the road is slow, for the report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.errors import Notice, listing

# Anything less than these is too slight to report.
_LEAST_SHARE_OF_SLICE = 0.1  # spent at the head of a queue
_LEAST_SHARE_OF_DAYS = 0.05
_LEAST_MINUTES = 2
_LEAST_WAITING_VEHICLES = 50


@dataclass(frozen=True, eq=False)
class Congestion:
    """The speeds and the bottlenecks of the segments, as they were before any cut."""

    speed_mph: pd.DataFrame  # a row for each slice of time, labelled by its period; a column a segment
    bottlenecks: pd.DataFrame  # segment, from_node, load, minutes, share_of_days; the worst first
    days: int  # 1, or how many were drawn


def bottlenecks(segments: pd.DataFrame, load: np.ndarray, minutes: np.ndarray) -> pd.DataFrame:
    """Return the active bottlenecks: segments whose demand exceeds capacity and that head a queue.

    `load` (the most demand over capacity) and `minutes` (at the head of a queue) are days x segments.
    The table has their means over the days on which the segment was active.
    """
    active = (load > 1) & (minutes > 0)
    active_days = np.maximum(active.sum(axis=0), 1)
    table = segments[["segment", "from_node"]].assign(
        load=(load * active).sum(axis=0) / active_days,
        minutes=(minutes * active).sum(axis=0) / active_days,
        share_of_days=active.mean(axis=0),
    )
    table = table[(table["share_of_days"] >= _LEAST_SHARE_OF_DAYS) & (table["minutes"] >= _LEAST_MINUTES)]
    minutes_a_day = table["minutes"] * table["share_of_days"]
    return table.iloc[np.argsort(-minutes_a_day, kind="stable")]


def minutes_holding(holding: np.ndarray, slice_minutes: float) -> np.ndarray:
    """Return each segment's minutes at the head of a queue, from its share of each slice (a row) there."""
    counted = np.where(holding > _LEAST_SHARE_OF_SLICE, holding, 0)
    return np.asarray(counted.sum(axis=0) * slice_minutes)


def queues_off_the_road(ids: Sequence[str], waiting: np.ndarray, is_source: np.ndarray) -> list[Notice]:
    """Return a warning if a queue reaches past a segment that starts the road.

    `waiting` is the most vehicles that waited to enter each segment, on the median day.
    """
    overflows = is_source & (waiting > _LEAST_WAITING_VEHICLES)
    if not overflows.any():
        return []
    message = (
        f"The queue reaches beyond the start of the road, at segment {listing(np.array(ids)[overflows])}, "
        f"by up to {waiting[overflows].max():,.0f} vehicles, whose wait is not counted. "
        "Add the road upstream."
    )
    return [Notice(message, "queues")]
