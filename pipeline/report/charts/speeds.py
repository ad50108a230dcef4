"""Speed over distance and time, with the bottlenecks and the readers."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.files.units import METRES
from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import INK, READER, short

_MOST_ROADS = 4
_MOST_PERIOD_TICKS = 8
_COLUMNS = 900  # of pixels across a panel: finer would not show
_ROWS = 300
_ROUNDING = 1e-9  # of a distance, so that the last column still counts as on the road
_ON_THE_EDGE: dict[str, Any] = {"clip_on": False, "in_layout": False}  # for marks on a panel's frame


def draw_speeds(figure: Figure, plan: Plan) -> None:
    """Draw a panel for each of the slowest roads, with distance across and time running down."""
    assert plan.road is not None and plan.congestion is not None
    road = plan.road
    speeds = plan.congestion.speed_mph * (METRES["mi"] / METRES[road.unit])
    speeds = speeds.iloc[:: math.ceil(len(speeds) / _ROWS)]
    roads = _slowest_roads(plan, speeds)

    figure.set_figheight(1.2 + 2.2 * len(roads))
    panels = figure.subplots(len(roads), squeeze=False)[:, 0]
    for axes, segments in zip(panels, roads, strict=True):
        _draw_speed_image(axes, segments, speeds)
        _mark_readers(axes, plan, segments)
        _mark_bottlenecks(axes, plan.congestion.bottlenecks, segments, bottom=len(speeds))
        _label_panel(axes, segments, periods=speeds.index)

    speed_unit = "km/h" if road.unit == "km" else "mph"
    figure.colorbar(panels[0].images[0], ax=list(panels), label=f"Speed ({speed_unit})", shrink=0.8)
    across = "Distance" if road.mileposts is None else "Milepost"
    panels[-1].set_xlabel(f"{across} ({road.unit})")
    marks = {line.get_label(): line for axes in panels for line in axes.lines if len(line.get_xdata())}
    figure.legend(marks.values(), map(str, marks), loc="outside upper center", ncols=2)


def _slowest_roads(plan: Plan, speeds: pd.DataFrame) -> list[pd.DataFrame]:
    """Return the segments of each road to be drawn. Of roads about equally slow, the longest come first.

    Speeds are known for segments as they were before sites cut them, which the column `whole` names.
    """
    assert plan.road is not None and plan.corridor.segments is not None
    rows = plan.corridor.segments.drop_duplicates("segment").set_index("segment")
    segments = plan.road.segments.assign(whole=rows.get("cut_from", rows.index.to_series()))
    segments["slowest"] = segments["whole"].map(speeds.min()).round(-1)  # to the nearest ten
    roads = segments.groupby("branch" if plan.road.mileposts is None else "road")
    summary = roads.agg({"slowest": "min", "length": "sum"})
    ranked = summary.sort_values(["slowest", "length"], ascending=[True, False])
    return [roads.get_group(name) for name in ranked.head(_MOST_ROADS).sort_index().index]


def _draw_speed_image(axes: Axes, segments: pd.DataFrame, speeds: pd.DataFrame) -> None:
    """Colour each column of pixels by the speeds of the segment beneath it. Gaps in the road stay blank."""
    ends = np.sort(segments[["start", "end"]].to_numpy(), axis=1)
    lows, highs = ends.T
    order = np.argsort(lows)
    columns = np.linspace(ends.min(), ends.max(), _COLUMNS)
    beneath = order[np.searchsorted(lows[order], columns, "right") - 1]
    is_on_road = columns <= highs[beneath] + _ROUNDING
    cells = np.where(is_on_road, speeds[segments["whole"].iloc[beneath]].to_numpy(), np.nan)
    extent = (ends.min(), ends.max(), len(speeds), 0)
    axes.imshow(
        cells, "magma", vmin=0, vmax=speeds.max(axis=None), extent=extent, aspect="auto", interpolation="none"
    )


def _mark_readers(axes: Axes, plan: Plan, segments: pd.DataFrame) -> None:
    """Mark this road's readers along the top of the panel."""
    assert plan.road is not None
    position = dict(segments[["from_node", "start"]].to_numpy())
    position |= dict(segments[["to_node", "end"]].to_numpy())
    read_nodes = [node for site in plan.sites for node in plan.road.site_nodes[site]]
    readers = [position[node] for node in read_nodes if node in position]
    axes.plot(readers, [0] * len(readers), **READER, **_ON_THE_EDGE, label="Reader")


def _mark_bottlenecks(axes: Axes, bottlenecks: pd.DataFrame, segments: pd.DataFrame, bottom: int) -> None:
    """Mark the start of each of this road's bottlenecks along the bottom of the panel."""
    is_in_bottleneck = segments["whole"].isin(bottlenecks["segment"])
    is_first_piece = segments["from_node"].isin(bottlenecks["from_node"])
    starts = segments.loc[is_in_bottleneck & is_first_piece, "start"]
    axes.plot(
        starts, [bottom] * len(starts), "X", mfc="white", mec=INK, ms=9, **_ON_THE_EDGE, label="Bottleneck"
    )


def _label_panel(axes: Axes, segments: pd.DataFrame, periods: pd.Index) -> None:
    """Name the road and its direction, and the periods. `periods` gives that of each row of pixels."""
    period_starts = np.flatnonzero(~periods.duplicated())
    ticks = period_starts[:: math.ceil(len(period_starts) / _MOST_PERIOD_TICKS)]
    axes.set_yticks(ticks, [short(period, 10) for period in periods[ticks]])
    first = segments.iloc[0]
    arrow = "→" if first["end"] > first["start"] else "←"
    title = f"{short(first['road'], 30)} traffic {arrow}".strip()
    axes.set_title(title, loc="left", fontsize=9, pad=8)
    axes.set_ylabel("Period (time runs down)")
