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
    segments: pd.DataFrame  # those drawn: type, cv, row, and start, end, low and high in the road's unit
    nodes: dict[str, tuple[float, int]]  # each node's distance and row
    joins: list[tuple[tuple[float, int], tuple[float, int]]]  # a branch's end, and where its node is drawn
    left_out: int  # segments for which there was no room


def segment_cvs(plan: Plan, road: Road) -> pd.DataFrame:
    """The road's segments with their type, and their CV weighted over the periods."""
    rows = plan.statistics
    assert rows is not None
    weighted = (
        rows["std_s"] * rows.get("cut_share", 1.0) ** 0.5 / rows["mean_s"] * rows["period"].map(plan.periods)
    )
    by_segment = rows.assign(cv=weighted).groupby("segment").agg({"type": "first", "cv": "sum"})
    ends = road.segments[["start", "end"]]
    return road.segments.assign(low=ends.min(axis=1), high=ends.max(axis=1)).join(by_segment, how="inner")


def lay_out(plan: Plan, road: Road) -> Layout:
    """Each branch goes in the first row with room. If not all can be drawn, those with readers come first."""
    segments = segment_cvs(plan, road).sort_values(["branch", "start"])
    read = [node for site in plan.sites for node in road.site_nodes[site]]
    segments["readers"] = segments["from_node"].isin(read) | segments["to_node"].isin(read)
    if road.mileposts is not None:  # a row for each route and direction, gaps and all
        segments["branch"] = pd.factorize(segments["road"])[0]
    branches = segments.groupby("branch").agg(
        {"low": "min", "high": "max", "length": "sum", "readers": "any"}
    )
    branches = branches.sort_values(["readers", "length"], ascending=False).head(_MOST_BRANCHES)
    margin, rows = 0.03 * (branches["high"].max() - branches["low"].min()), {}
    taken: list[list[tuple[float, float]]] = [[] for _ in range(_MOST_ROWS)]
    for branch, start, end in branches.sort_values(
        "length" if road.mileposts is None else "branch", ascending=road.mileposts is not None
    )[["low", "high"]].itertuples():
        for row, spans in enumerate(taken):
            if all(first > end + margin or last < start - margin for first, last in spans) and not (
                spans and road.mileposts is not None
            ):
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
