"""Arranging a road's branches in rows, for the strip diagram."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from pipeline.network.distances import Road
from pipeline.planning.result import Plan

_MOST_BRANCHES = 80
_MOST_ROWS = 12


@dataclass(frozen=True, eq=False)
class Layout:
    segments: pd.DataFrame  # those drawn: type, cv, row, and start, end and length in the road's unit
    nodes: dict[str, tuple[float, int]]  # each node's distance and row
    joins: list[tuple[tuple[float, int], tuple[float, int]]]  # a branch's end, and where its node is drawn
    left_out: int  # segments for which there was no room


def segment_cvs(plan: Plan, road: Road) -> pd.DataFrame:
    """The road's segments with their type, and their CV weighted over the periods."""
    rows = plan.statistics
    assert rows is not None
    weighted = rows["std_s"] / rows["mean_s"] * rows["period"].map(plan.periods)
    by_segment = rows.assign(cv=weighted).groupby("segment").agg({"type": "first", "cv": "sum"})
    return road.segments.assign(end=road.segments["start"] + road.segments["length"]).join(
        by_segment, how="inner"
    )


def lay_out(plan: Plan, road: Road) -> Layout:
    """Each branch goes in the first row with room. If not all can be drawn, those with readers come first."""
    segments = segment_cvs(plan, road).sort_values(["branch", "start"])
    segments["readers"] = segments["from_node"].isin(plan.sites) | segments["to_node"].isin(plan.sites)
    branches = segments.groupby("branch").agg(
        {"start": "min", "end": "max", "length": "sum", "readers": "any"}
    )
    branches = branches.sort_values(["readers", "length"], ascending=False).head(_MOST_BRANCHES)
    margin, rows = 0.03 * branches["end"].max(), {}
    taken: list[list[tuple[float, float]]] = [[] for _ in range(_MOST_ROWS)]
    for branch, start, end in branches.sort_values("length", ascending=False)[["start", "end"]].itertuples():
        for row, spans in enumerate(taken):
            if all(first > end + margin or last < start - margin for first, last in spans):
                spans.append((start, end))
                rows[branch] = row
                break
    drawn = segments[segments["branch"].isin(rows)]
    drawn = drawn.assign(row=drawn["branch"].map(rows))

    nodes: dict[str, tuple[float, int]] = {}
    joins = []
    for segment in drawn.itertuples():
        for node, at in ((segment.from_node, segment.start), (segment.to_node, segment.end)):
            distance, row = nodes.setdefault(node, (at, segment.row))
            if row != segment.row:
                joins.append(((at, segment.row), (distance, row)))
    return Layout(drawn, nodes, joins, len(segments) - len(drawn))
