"""Cutting segments where sites stand inside them. A cut changes no total."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

Cuts = Mapping[str, tuple[str, float]]  # for each new node: its segment, and the share of that before it


def cut_segments(segments: pd.DataFrame, cuts: Cuts) -> pd.DataFrame:
    """With `cut_from`, the id of each row's whole segment, and `cut_share`, the share of its length.

    The on-ramp stays with the first part, and the off-ramp goes with the last.
    """
    inside = defaultdict(list)
    for node, (segment, share) in cuts.items():
        inside[segment].append((share, node))
    parts = []
    for segment, start, end in segments.drop_duplicates("segment")[
        ["segment", "from_node", "to_node"]
    ].to_numpy():
        points = [(0.0, start), *sorted(inside[segment]), (1.0, end)]
        for number, ((before, first), (after, last)) in enumerate(pairwise(points), 1):
            name = f"{segment}/{number}" if inside[segment] else segment
            parts.append((segment, name, first, last, after - before, before == 0, after == 1))
    table = pd.DataFrame(
        parts, columns=["cut_from", "segment", "from_node", "to_node", "cut_share", "_first", "_last"]
    )
    rows = (
        segments.rename(columns={"segment": "cut_from"})
        .drop(columns=["from_node", "to_node"])
        .merge(table, how="left")
    )
    first, last = rows.pop("_first"), rows.pop("_last")
    rows["demand_vph"] += rows["on_ramp_vph"].mask(first, 0.0)
    rows["on_ramp_vph"], rows["off_ramp_vph"] = (
        rows["on_ramp_vph"].where(first, 0.0),
        rows["off_ramp_vph"].where(last, 0.0),
    )
    return shared_out(rows)[[*segments, "cut_from", "cut_share"]]


def shared_out(rows: pd.DataFrame) -> pd.DataFrame:
    """A whole segment's length, mean and variance, each shared among its parts by length."""
    share = rows["cut_share"]
    return rows.assign(
        length_m=rows["length_m"] * share, mean_s=rows["mean_s"] * share, std_s=rows["std_s"] * np.sqrt(share)
    )
