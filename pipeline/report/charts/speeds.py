"""Speed over distance and time, with the bottlenecks and the readers."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.files.units import METRES
from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import INK, READER, short

_MOST_ROADS = 4
_COLUMNS, _ROWS = 900, 300  # finer would not show


def draw_speeds(figure: Figure, plan: Plan) -> None:
    assert plan.road is not None and plan.congestion is not None and plan.corridor.segments is not None
    road, rows = plan.road, plan.corridor.segments.drop_duplicates("segment").set_index("segment")
    segments = road.segments.assign(whole=rows.get("cut_from", rows.index.to_series()))
    speeds = plan.congestion.speed_mph * (METRES["mi"] / METRES[road.unit])
    speeds = speeds.iloc[:: math.ceil(len(speeds) / _ROWS)]
    segments["slowest"] = segments["whole"].map(speeds.min()).round(-1)
    roads = segments.groupby("branch" if road.mileposts is None else "road")
    shown = roads.agg({"slowest": "min", "length": "sum"}).sort_values(
        ["slowest", "length"], ascending=[1, 0]
    )
    shown = shown.head(_MOST_ROADS).sort_index()
    figure.set_figheight(1.2 + 2.2 * len(shown))
    panels = figure.subplots(len(shown), squeeze=False)[:, 0]
    for axes, name in zip(panels, shown.index, strict=True):
        _draw_road(axes, plan, roads.get_group(name), speeds)
    label = f"Speed ({'km/h' if road.unit == 'km' else 'mph'})"
    figure.colorbar(panels[0].images[0], ax=list(panels), label=label, shrink=0.8)
    panels[-1].set_xlabel(f"{'Distance' if road.mileposts is None else 'Milepost'} ({road.unit})")
    marks = {line.get_label(): line for axes in panels for line in axes.lines if len(line.get_xdata())}
    figure.legend(marks.values(), map(str, marks), loc="outside upper center", ncols=2)


def _draw_road(axes: Axes, plan: Plan, segments: pd.DataFrame, speeds: pd.DataFrame) -> None:
    assert plan.road is not None and plan.congestion is not None
    ends = np.sort(segments[["start", "end"]].to_numpy(), axis=1)
    order = np.argsort(ends[:, 0])
    across = np.linspace(ends.min(), ends.max(), _COLUMNS)
    at = order[np.searchsorted(ends[order, 0], across, "right") - 1]
    cells = np.where(across <= ends[at, 1] + 1e-9, speeds[segments["whole"].iloc[at]].to_numpy(), np.nan)
    extent = (ends.min(), ends.max(), len(speeds), 0)
    axes.imshow(
        cells, "magma", vmin=0, vmax=speeds.max(axis=None), extent=extent, aspect="auto", interpolation="none"
    )

    node_at = dict(segments[["from_node", "start"]].to_numpy()) | dict(
        segments[["to_node", "end"]].to_numpy()
    )
    readers = [node_at[node] for site in plan.sites for node in plan.road.site_nodes[site] if node in node_at]
    heads = segments.loc[segments["whole"].isin(plan.congestion.bottlenecks["segment"])]
    heads = heads.loc[heads["from_node"].isin(plan.congestion.bottlenecks["from_node"]), "start"]
    axes.plot(readers, [0] * len(readers), **READER, clip_on=False, in_layout=False, label="Reader")
    axes.plot(
        heads,
        [len(speeds)] * len(heads),
        "X",
        mfc="white",
        mec=INK,
        ms=9,
        clip_on=False,
        in_layout=False,
        label="Bottleneck",
    )
    firsts = np.flatnonzero(~speeds.index.duplicated())
    firsts = firsts[:: math.ceil(len(firsts) / 8)]
    axes.set_yticks(firsts, [short(period, 10) for period in speeds.index[firsts]])
    way = "\u2192" if segments["end"].iloc[0] > segments["start"].iloc[0] else "\u2190"
    axes.set_title(
        f"{short(segments['road'].iloc[0], 30)} traffic {way}".strip(), loc="left", fontsize=9, pad=8
    )
    axes.set_ylabel("Period (time runs down)")
