"""The network, with the trips on each road and how many of them are timed there."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pipeline.network.drawing import node_positions
from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import BLUE, READER
from pipeline.report.charts.map import MOST_LABELS, label_points

_UNTIMED = "#c9c9c9"


def draw_network(figure: Figure, plan: Plan) -> None:
    assert plan.road is not None and plan.coverage is not None
    road, (places, geographic) = plan.road, node_positions(plan.road, plan.corridor.sites)
    if geographic:
        places["x"] *= math.cos(math.radians(places["y"].mean()))
    rows = road.segments.join(plan.coverage.segments)
    rows["ends"] = list(map(frozenset, zip(rows["from_node"], rows["to_node"], strict=True)))
    rows = rows.groupby("ends", sort=False).agg(
        {"from_node": "first", "to_node": "first", "trips": "sum", "timed": "sum"}
    )
    lines = np.stack([places.loc[rows[end]].to_numpy() for end in ("from_node", "to_node")], axis=1)
    wide, tall = np.ptp(places.to_numpy(), axis=0)
    figure.set_figheight(0.9 + figure.get_figwidth() * float(np.clip(tall / (wide or 1.0), 0.15, 0.7)))
    axes, scale = (
        figure.subplots(),
        min(figure.get_figwidth() * 1.3, 200 / math.sqrt(len(rows))) / rows["trips"].max(),
    )
    for column, least, colour in (("trips", 0.5, _UNTIMED), ("timed", 0.0, BLUE)):
        widths = least + rows[column].to_numpy() * scale
        axes.add_collection(
            LineCollection(
                list(lines), linewidths=widths, color=colour, capstyle="round", rasterized=len(rows) > 2000
            )
        )
    readers = places.loc[[road.site_nodes[site][0] for site in plan.sites]].to_numpy()
    marks = axes.plot(*readers.T, **READER, ms=8, label="Reader")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.set_axis_off()
    keys = [
        Line2D([], [], color=colour, lw=4, label=name)
        for name, colour in (("Timed", BLUE), ("Not timed", _UNTIMED))
    ]
    figure.legend(handles=[*marks, *keys], loc="outside upper center", ncols=3)
    if len(readers) <= MOST_LABELS:
        figure.draw_without_rendering()
        label_points(axes, plan.sites, readers)
