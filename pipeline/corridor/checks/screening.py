"""Readings that are no travel times: the one screening, for corridors and importers alike.

Congestion and incidents last, or show on the road beside. What is slow in one interval and one place only
is an outlier, like a vehicle that stopped, or a mark for "no data".
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from pipeline.errors import Finding, counted, listing

_SPIKE = 5.0  # times the segment's median, and the readings before and after
_SLOW_BESIDE = 2.0  # times its median: a neighbour this slow bears the reading out
_FASTEST_MPS = 60.0  # 134 mph
_MARKS = (255, 999, 999.9, 9999, 9999.9, 99999, 999999, 32767, 65535)
_SLOWEST_MPS, _LONGEST_S = 0.2, 3600  # no queue is both slower and longer
_FEWEST = 6  # readings, for any to be judged
_STUCK_RUN, _STUCK_SHARE = 24, 0.25  # equal readings in a row, and their share of the segment's


@dataclass(frozen=True, eq=False)
class Suspects:
    outliers: np.ndarray  # positions of readings
    stuck: np.ndarray  # likewise, on segments that otherwise vary
    constant: list[int]  # segments that never do
    too_fast: list[int]  # segments whose usual reading no vehicle could drive

    def findings(
        self,
        ids: pd.Index,
        segments: np.ndarray,
        times: np.ndarray,
        dropped: bool,
        file: str = "",
        rows: Sequence[int] = (),
    ) -> Iterator[Finding]:
        remedy = (
            "They are left out"
            if dropped
            else 'They are kept; outliers = "drop" (--outliers drop) leaves them out'
        )
        if len(self.outliers):
            worst = self.outliers[np.argsort(-times[self.outliers], kind="stable")]
            named = listing((f"{times[at]:g} s on {ids[segments[at]]}" for at in worst[:100]), 5)
            row = int(rows[worst[0]]) if len(rows) else None
            yield Finding(
                "Outliers, unlike both the intervals and the road beside them, "
                f"in {counted(len(worst), 'reading')}: {named}",
                remedy,
                file,
                row,
                kind="readings",
            )
        if len(self.stuck):
            named = listing(ids[np.unique(segments[self.stuck])])
            yield Finding(
                f"Segment {named} is stuck at one value for long, in {counted(len(self.stuck), 'reading')}",
                remedy,
                file,
                kind="readings",
            )
        if self.too_fast:
            message = f"The usual reading of segment {listing(ids[self.too_fast])} is a speed of over 134 mph"
            yield Finding(message, "Give seconds, and check the length", file, kind="readings")
        if self.constant:
            message = (
                f"The readings of segment {listing(ids[self.constant])} never change, "
                "as from a stuck detector, so it counts as perfectly reliable"
            )
            yield Finding(
                message,
                "Check it, or give its type or mean_s and std_s in their place",
                file,
                kind="readings",
            )


def screen(segments: np.ndarray, instants: np.ndarray, times: np.ndarray, length_m: np.ndarray) -> Suspects:
    """The readings are in order of segment, then of time. Segments are positions along the road."""
    bounds = np.searchsorted(segments, np.arange(len(length_m) + 1))
    spans = [slice(start, end) for start, end in pairwise(bounds)]
    medians = [_usual(times[span]) for span in spans]
    outliers, stuck, constant, too_fast = [np.empty(0, int)], [np.empty(0, int)], [], []
    for segment, span in enumerate(spans):
        own, median = times[span], medians[segment]
        if len(own) < _FEWEST:
            continue
        if median < length_m[segment] / _FASTEST_MPS:
            too_fast.append(segment)
        around = np.maximum(np.append(own[1:], median), np.insert(own[:-1], 0, median)).clip(median)
        spikes = np.flatnonzero(own > _SPIKE * around)
        for other in (segment - 1, segment + 1):
            if len(spikes) and 0 <= other < len(spans):
                slow = instants[spans[other]][times[spans[other]] > _SLOW_BESIDE * medians[other]]
                spikes = spikes[~np.isin(instants[span][spikes], slow)]
        outliers.append(span.start + np.union1d(spikes, _impossible(own, median, length_m[segment])))
        runs = np.diff(np.flatnonzero(np.diff(own, prepend=np.nan, append=np.nan) != 0))
        if len(runs) == 1:
            constant.append(segment)
        elif _STUCK_SHARE * len(own) <= runs[runs >= _STUCK_RUN].sum() <= len(own) - 2:
            stuck.append(span.start + np.flatnonzero(np.repeat(runs >= _STUCK_RUN, runs)))
    return Suspects(np.concatenate(outliers), np.concatenate(stuck), constant, too_fast)


def _impossible(times: np.ndarray, median: float, length_m: float) -> np.ndarray:
    """The positions of marks, and of times that nobody drives, whatever the road beside shows."""
    slow, fast = times > 3 * median, times < median / 2
    return np.flatnonzero(
        ((slow | fast) & np.isin(times, _MARKS))
        | (slow & (times > max(length_m / _SLOWEST_MPS, _LONGEST_S)))
        | (fast & (times < length_m / _FASTEST_MPS))
    )


def _usual(times: np.ndarray) -> float:
    """The median, less the marks for "no data": a reader that is mostly down writes little else."""
    unmarked = times[~np.isin(times, _MARKS)]
    kept = unmarked if len(unmarked) >= _FEWEST else times
    return float(np.median(kept)) if len(kept) else np.nan
