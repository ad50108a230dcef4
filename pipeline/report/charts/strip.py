"""The strip diagram: the road to scale, with its segment types, their CVs and the readers.

The x axis is distance along the road, and the y axis is in inches. From its floor up, each row holds a band
of segment types, a bar for each segment's CV, the readers' markers, and their labels.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    READER,
    SKY,
    set_site_ticks,
    short,
)
from pipeline.report.charts.labels import LabelRow, draw_labels, fit_labels
from pipeline.report.charts.layout import Layout
from pipeline.report.sentences import places

_COLOUR_AND_HATCH = {
    "basic": ("#d9d9d9", ""),
    "merge": (SKY, "////"),
    "diverge": (ORANGE, "\\\\\\\\"),
    "weave": (GREEN, "xxxx"),
    "other": (PURPLE, "...."),
}
_JUNCTION: dict[str, Any] = {"color": GREY, "lw": 0.8, "ls": "--"}

# These are in inches.
_BAND_HEIGHT = 0.16
_MARKER_HEIGHT = 0.14
_ROW_GAP = 0.08
_Y_AXIS_WIDTH = 0.9
_WIDE_FROM = 5  # a road drawn narrower than this is for a phone

_X_MARGIN = 0.015  # beyond each end of the road, as a share of its length
_OUTLINES_BELOW = 200  # segments: with more, their outlines would hide their colours
_THICK_POSTS_BELOW = 40  # readers in a row
_MOST_SHAPES = 1_500  # more segments are drawn as pixels, which keeps the file small
_BENEATH_AXES_AND_TEXT = 2.5  # in matplotlib's z-order


@dataclass(frozen=True, eq=False)
class _Row:
    """The readers of one row."""

    positions: np.ndarray  # along the road
    labels: LabelRow | None


@dataclass(frozen=True, eq=False)
class _Frame:
    """The measures that the parts of the diagram share."""

    start: float  # the least distance along the road
    end: float
    width: float  # of the road on the page, in inches
    floors: np.ndarray  # the y of each row's lower edge; row 0 is on top
    ceiling: float
    bar_height: float  # of a bar whose CV is `top_cv`
    top_cv: float

    @property
    def is_wide(self) -> bool:
        return self.width > _WIDE_FROM


def draw_strip(figure: Figure, plan: Plan, layout: Layout, unit: str) -> None:
    """Draw the strip diagram, and make the figure as tall as its rows need."""
    segments = layout.segments
    width = figure.get_figwidth() - _Y_AXIS_WIDTH
    rows = _readers_by_row(plan, layout, width)
    frame = _measure(segments, rows, width)
    axes = _make_axes(figure, frame)

    _draw_type_bands(axes, frame, segments)
    _draw_cv_bars(axes, frame, segments)
    _draw_road_names(axes, frame, segments)
    _draw_junctions(axes, frame, layout)
    for row, floor in zip(rows, frame.floors, strict=True):
        _draw_readers(axes, frame, row, floor)
    if len(segments) > _MOST_SHAPES:
        axes.set_rasterization_zorder(_BENEATH_AXES_AND_TEXT)

    _set_cv_ticks(axes, frame)
    axes.set(xlabel=_distance_label(plan, segments, unit), ylabel="Travel-time CV (SD / mean)")
    _draw_legend(figure, frame, layout)


def draw_site_row(figure: Figure, plan: Plan) -> None:
    """Draw the sites in order, with their cost. This stands in for the strip where there is no road."""
    sites = plan.corridor.sites
    ids = list(sites["site"])
    chosen = sites["site"].isin(plan.sites).to_numpy()
    cost = sites["cost"].mask(sites["status"] == "existing", 0.0).to_numpy()
    place = np.arange(len(ids))

    figure.set_figheight(3.2)
    axes = figure.subplots()
    bar_points = float(np.clip(40 * figure.get_figwidth() / len(ids), 0.3, 24))
    axes.vlines(place[chosen], 0, cost[chosen], color=BLUE, lw=bar_points)
    axes.vlines(place[~chosen], 0, cost[~chosen], color="#c4c4c4", lw=bar_points)
    just_above_bar = cost[chosen] + 0.06 * cost.max()
    axes.plot(place[chosen], just_above_bar, **READER, ms=7, label="reader")
    set_site_ticks(axes, ids, most=3 * figure.get_figwidth())
    axes.set(xlabel="Site (id, in order; not to scale)", ylabel="Cost (in the unit of sites.csv)")
    axes.set(xlim=(-0.7, len(ids) - 0.3), ylim=(0, None))
    figure.legend(loc="outside upper right")


def _readers_by_row(plan: Plan, layout: Layout, width: float) -> list[_Row]:
    """Return each row's readers. One that reads several rows is drawn in all, and named in the top one."""
    assert plan.road is not None
    row_count = layout.segments["row"].max() + 1
    most_letters = 30 if row_count <= 2 else 14
    names = {site: short(name or site, most_letters) for site, name in places(plan).items()}

    positions: list[list[float]] = [[] for _ in range(row_count)]
    label_texts: list[list[str]] = [[] for _ in range(row_count)]
    label_positions: list[list[float]] = [[] for _ in range(row_count)]
    for site in plan.sites:
        spots = [layout.nodes[node] for node in plan.road.site_nodes[site] if node in layout.nodes]
        top_row = min((row for _, row in spots), default=None)
        for position, row in spots:
            positions[row].append(position)
            if row == top_row:
                label_texts[row].append(names[site])
                label_positions[row].append(position)

    return [
        _Row(np.array(positions[row]), fit_labels(label_texts[row], label_positions[row], width))
        for row in range(row_count)
    ]


def _measure(segments: pd.DataFrame, rows: list[_Row], width: float) -> _Frame:
    """Stack the rows, each as tall as its labels need."""
    bar_height = _bar_height(len(rows))
    unlabelled = _BAND_HEIGHT + bar_height + _MARKER_HEIGHT + _ROW_GAP
    heights = [unlabelled + (row.labels.height if row.labels else 0) for row in rows]
    edges_from_top = np.cumsum([0, *reversed(heights)])[::-1]
    return _Frame(
        start=segments["low"].min(),
        end=segments["high"].max(),
        width=width,
        floors=edges_from_top[1:],
        ceiling=edges_from_top[0],
        bar_height=bar_height,
        top_cv=_round_up(segments["cv"].max()),
    )


def _bar_height(row_count: int) -> float:
    """Return the height in inches of a full bar. More rows get lower bars, so that all fit on a page."""
    if row_count == 1:
        return 1.5
    if row_count == 2:
        return 0.9
    if row_count <= 4:
        return 0.6
    return 0.35


def _round_up(value: float) -> float:
    """Round up to one significant digit, so that 0.23 gives 0.3. Zero gives 1."""
    step = 10.0 ** math.floor(math.log10(value)) if value > 0 else 1.0
    return max(math.ceil(value / step), 1) * step


def _make_axes(figure: Figure, frame: _Frame) -> Axes:
    x_axis_and_legend = 1.0 if frame.is_wide else 1.2  # inches; a narrow legend takes two lines
    figure.set_figheight(frame.ceiling + x_axis_and_legend)
    axes = figure.subplots()
    margin = _X_MARGIN * (frame.end - frame.start)
    axes.set(xlim=(frame.start - margin, frame.end + margin), ylim=(0, frame.ceiling))
    return axes


def _draw_type_bands(axes: Axes, frame: _Frame, segments: pd.DataFrame) -> None:
    outline = 0.4 if len(segments) < _OUTLINES_BELOW else 0
    for (row, kind), part in segments.groupby(["row", _kinds(segments)]):
        style = _type_style(kind)
        if len(segments) > _MOST_SHAPES:
            style["hatch"] = None  # the segments are too thin to show it
        spans = list(zip(part["low"], part["high"] - part["low"], strict=True))
        axes.broken_barh(spans, (frame.floors[row], _BAND_HEIGHT), **style, lw=outline)


def _draw_cv_bars(axes: Axes, frame: _Frame, segments: pd.DataFrame) -> None:
    """Draw each row's bars as one shape, whose outline has four corners for each segment."""
    for row, part in segments.sort_values("low").groupby("row"):
        ground = frame.floors[row] + _BAND_HEIGHT
        cv = part["cv"]
        corner_x = part[["low", "low", "high", "high"]].to_numpy().ravel()
        corner_cv = np.column_stack([0 * cv, cv, cv, 0 * cv]).ravel()
        corner_y = ground + corner_cv / frame.top_cv * frame.bar_height
        axes.fill_between(corner_x, ground, corner_y, color=BLUE, lw=0)


def _draw_road_names(axes: Axes, frame: _Frame, segments: pd.DataFrame) -> None:
    """Write each row's road and direction at its right, unless there is nothing to tell."""
    two_way = _is_two_way(segments)
    for row, part in segments.sort_values("low").groupby("row"):
        name = part["road"].iloc[0]
        if not name and not two_way:
            continue
        arrow = "→" if (part["end"] - part["start"]).sum() > 0 else "←"
        axes.text(
            1.005,
            frame.floors[row] + _BAND_HEIGHT,
            f"{short(name, 16)} {arrow}",
            transform=axes.get_yaxis_transform(),
            rotation=0 if frame.is_wide else 90,
            weight="bold",
        )


def _draw_junctions(axes: Axes, frame: _Frame, layout: Layout) -> None:
    for (position, row), (other_position, other_row) in layout.joins:
        band_middles = frame.floors[[row, other_row]] + _BAND_HEIGHT / 2
        axes.plot([position, other_position], band_middles, **_JUNCTION, zorder=0.5)


def _draw_readers(axes: Axes, frame: _Frame, row: _Row, floor: float) -> None:
    """Draw a post and a marker for each of a row's readers, and their labels."""
    count = len(row.positions)
    marker_y = floor + _BAND_HEIGHT + frame.bar_height + _MARKER_HEIGHT / 2
    axes.vlines(row.positions, floor, marker_y, color=INK, lw=0.5 if count < _THICK_POSTS_BELOW else 0.2)
    axes.plot(row.positions, np.full(count, marker_y), **READER, ms=7)
    if row.labels:
        x_per_inch = (frame.end - frame.start) / frame.width
        draw_labels(axes, row.labels, bottom=marker_y + _MARKER_HEIGHT / 2, x_per_inch=x_per_inch)


def _set_cv_ticks(axes: Axes, frame: _Frame) -> None:
    """Give each row its own scale of CV, since the y axis itself is in inches."""
    shares = (0, 0.5, 1) if len(frame.floors) == 1 else (0, 1)
    heights = []
    texts = []
    for floor in frame.floors:
        for share in shares:
            heights.append(floor + _BAND_HEIGHT + share * frame.bar_height)
            texts.append(f"{share * frame.top_cv:g}")
    axes.set_yticks(heights, texts)


def _distance_label(plan: Plan, segments: pd.DataFrame, unit: str) -> str:
    assert plan.road is not None
    if plan.road.mileposts is not None:
        return "Milepost" if unit == "mi" else "Kilometre post"
    if _is_two_way(segments):
        return f"Distance along the road ({unit})"
    return f"Distance in the direction of travel ({unit})"


def _draw_legend(figure: Figure, frame: _Frame, layout: Layout) -> None:
    """Explain the marks that were drawn. Where "other" stands for a single type, it takes that name."""
    kinds = _kinds(layout.segments)
    other_types = layout.segments["type"][kinds == "other"].fillna("no type").unique()
    other_name = short(other_types[0]) if len(other_types) == 1 else "other"

    keys: list[Artist] = [Line2D([], [], **READER, ms=7, label="reader"), Patch(color=BLUE, label="CV")]
    for kind in _COLOUR_AND_HATCH:
        if (kinds == kind).any():
            keys.append(Patch(**_type_style(kind), lw=0.4, label=other_name if kind == "other" else kind))
    if layout.joins:
        keys.append(Line2D([], [], **_JUNCTION, label="junction"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys) if frame.is_wide else 3)


def _kinds(segments: pd.DataFrame) -> pd.Series:
    """Return each segment's type, or "other" where the type has no colour of its own."""
    return segments["type"].where(segments["type"].isin(list(_COLOUR_AND_HATCH)), "other")


def _type_style(kind: str) -> dict[str, Any]:
    colour, hatch = _COLOUR_AND_HATCH[kind]
    return {"facecolor": colour, "hatch": hatch, "edgecolor": INK}


def _is_two_way(segments: pd.DataFrame) -> bool:
    return bool((segments["end"] < segments["start"]).any())
