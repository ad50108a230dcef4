"""Where and when the road is slow, for the report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.errors import Notice, listing

_HELD = 0.1  # of a slice at the head of a queue, to count
_WAITING = 50  # vehicles


@dataclass(frozen=True, eq=False)
class Congestion:
    """Of the segments before any cut."""

    speed_mph: pd.DataFrame  # a row for each slice of time, labelled by its period; a column a segment
    bottlenecks: pd.DataFrame  # segment, from_node, load, minutes, share_of_days; the worst first
    days: int  # 1, or how many were drawn


def bottlenecks(segments: pd.DataFrame, load: np.ndarray, minutes: np.ndarray) -> pd.DataFrame:
    """`load` and `minutes` are days x segments: the most demand over capacity, and time holding a queue."""
    active = (load > 1) & (minutes > 0)
    days = np.maximum(active.sum(axis=0), 1)
    table = segments[["segment", "from_node"]].assign(
        load=(load * active).sum(axis=0) / days,
        minutes=(minutes * active).sum(axis=0) / days,
        share_of_days=active.mean(axis=0),
    )
    table = table[(table["share_of_days"] >= 0.05) & (table["minutes"] >= 2)]
    return table.iloc[np.argsort(-table["minutes"] * table["share_of_days"], kind="stable")]


def minutes_holding(holding: np.ndarray, slice_minutes: float) -> np.ndarray:
    return np.asarray(np.where(holding > _HELD, holding, 0).sum(axis=0) * slice_minutes)


def queues_off_the_road(ids: Sequence[str], waiting: np.ndarray, sources: np.ndarray) -> Iterator[Notice]:
    """`waiting` is the most at each segment's start, on the middling day."""
    if (over := sources & (waiting > _WAITING)).any():
        yield Notice(
            "The queue reaches beyond the start of the road, "
            f"at segment {listing(np.array(ids)[over])}, by up "
            f"to {waiting[over].max():,.0f} vehicles, whose wait is not counted. Add the road upstream.",
            "queues",
        )
