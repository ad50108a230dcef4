"""Laying a road or a network out as straight strands, to scale, in rows."""

from __future__ import annotations

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from pipeline.corridor.units import METRES
from pipeline.planning import Plan
from pipeline.siting.road import Road

_MOST_STRANDS = 60
_MOST_ROWS = 14


@dataclass(frozen=True, eq=False)
class Layout:
    segments: pd.DataFrame  # those drawn: type, cv, row, start and end in the road's unit
    nodes: dict[str, tuple[float, int]]  # each node's distance and row
    joins: list[tuple[tuple[float, int], tuple[float, int]]]  # a strand's end, and where its node is drawn
    left_out: int  # segments for which there was no room


def mean_cv(plan: Plan) -> pd.DataFrame:
    """One row a segment, with its CV weighted over the periods."""
    rows = plan.statistics
    assert rows is not None
    weighted = rows["std_s"] / rows["mean_s"] * rows["period"].map(plan.corridor.periods)
    return (
        rows.assign(cv=weighted.groupby(rows["segment"]).transform("sum"))
        .drop_duplicates("segment")
        .reset_index(drop=True)
    )


def lay_out(plan: Plan, road: Road) -> Layout:
    """The longest path first; each later one is hung from a node it shares with those before."""
    left = mean_cv(plan)
    left["length"] = left["length_m"] / METRES[road.unit]
    order = {node: rank for rank, node in enumerate(reversed(list(nx.dfs_postorder_nodes(road.graph))))}
    left = left.iloc[np.argsort(left["from_node"].map(order), kind="stable")]
    total, drawn, joins = len(left), [], []
    nodes: dict[str, tuple[float, int]] = {}
    taken: list[list[tuple[float, float]]] = [[] for _ in range(_MOST_ROWS)]
    margin = 0.0
    while len(left) and len(drawn) < _MOST_STRANDS:
        strand = left.loc[_longest_path(left, order)]
        left = left.drop(strand.index)
        path = [*strand["from_node"], strand["to_node"].iloc[-1]]
        along = np.concatenate([[0], strand["length"].cumsum()])
        along += next(
            (nodes[node][0] - at for node, at in zip(path, along, strict=True) if node in nodes), 0.0
        )
        margin = margin or 0.03 * along[-1]
        span = (along[0] - margin, along[-1] + margin)
        row = next(
            (row for row, spans in enumerate(taken) if all(a > span[1] or b < span[0] for a, b in spans)),
            None,
        )
        if row is None:
            break
        taken[row].append((along[0], along[-1]))
        for node, at in zip(path, along, strict=True):
            if nodes.setdefault(node, (at, row)) != (at, row):
                joins.append(((at, row), nodes[node]))
        drawn.append(strand.assign(row=row, start=along[:-1], end=along[1:]))
    segments = pd.concat(drawn)
    return Layout(segments, nodes, joins, total - len(segments))


def _longest_path(segments: pd.DataFrame, order: dict[str, int]) -> list[int]:
    """`segments` are sorted by the `order` of their start. One that leads backwards closes a loop, and the path."""
    reaching: dict[str, tuple[float, int]] = {}
    before, best = {}, (0.0, -1)
    columns = (segments[name].tolist() for name in ("from_node", "to_node", "length"))
    for label, start, end, length in zip(segments.index, *columns, strict=True):
        so_far, before[label] = reaching.get(start, (0.0, -1))
        best = max(best, (so_far + length, label))
        if order[end] > order[start]:
            reaching[end] = max(reaching.get(end, (0.0, -1)), (so_far + length, label))
    path = [best[1]]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return path[::-1]
