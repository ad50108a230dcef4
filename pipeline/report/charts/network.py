"""The network, with the trips on each road and how many of them are timed there."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pipeline.network.drawing import node_positions
from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import BLUE, READER
from pipeline.report.charts.map import MOST_LABELS, label_points

_UNTIMED = "#c9c9c9"
_MOST_VECTOR_LINES = 2000  # more are drawn as one picture, which keeps the file small


def draw_network(figure: Figure, plan: Plan) -> None:
    assert plan.road is not None
    places, geographic = node_positions(plan.road, plan.corridor.sites)
    if geographic:
        places["x"] *= math.cos(math.radians(places["y"].mean()))
    wide, tall = np.ptp(places.to_numpy(), axis=0)
    aspect = float(np.clip(tall / (wide or 1.0), 0.15, 0.7))
    figure.set_figheight(0.9 + figure.get_figwidth() * aspect)
    axes = figure.subplots()

    _draw_roads(axes, _both_ways_together(plan), places, figure.get_figwidth())
    readers = places.loc[[plan.road.site_nodes[site][0] for site in plan.sites]].to_numpy()
    marks = axes.plot(*readers.T, **READER, ms=8, label="Reader")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.set_axis_off()

    timed = Line2D([], [], color=BLUE, lw=4, label="Timed")
    untimed = Line2D([], [], color=_UNTIMED, lw=4, label="Not timed")
    figure.legend(handles=[*marks, timed, untimed], loc="outside upper center", ncols=3)
    if len(readers) <= MOST_LABELS:
        figure.draw_without_rendering()
        label_points(axes, plan.sites, readers)


def _both_ways_together(plan: Plan) -> pd.DataFrame:
    """Return a row for each two nodes that a segment joins, with its `trips` and those `timed`."""
    assert plan.road is not None and plan.coverage is not None
    rows = plan.road.segments.join(plan.coverage.segments)
    rows["ends"] = list(map(frozenset, zip(rows["from_node"], rows["to_node"], strict=True)))
    combined = {"from_node": "first", "to_node": "first", "trips": "sum", "timed": "sum"}
    return rows.groupby("ends", sort=False).agg(combined)


def _draw_roads(axes: Axes, roads: pd.DataFrame, places: pd.DataFrame, figure_width: float) -> None:
    """Draw each road as wide as its trips, with a dark core as wide as those that are timed."""
    starts = places.loc[roads["from_node"]].to_numpy()
    ends = places.loc[roads["to_node"]].to_numpy()
    lines = list(np.stack([starts, ends], axis=1))
    widest = min(figure_width * 1.3, 200 / math.sqrt(len(roads)))  # in points; thinner where roads crowd
    scale = widest / roads["trips"].max()
    for column, least_width, colour in (("trips", 0.5, _UNTIMED), ("timed", 0.0, BLUE)):
        collection = LineCollection(
            lines,
            linewidths=least_width + roads[column].to_numpy() * scale,
            color=colour,
            capstyle="round",
            rasterized=len(roads) > _MOST_VECTOR_LINES,
        )
        axes.add_collection(collection)
