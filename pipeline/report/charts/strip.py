"""The strip diagram: the road to scale, with its segment types, their CVs and the readers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, READER, SKY, short
from pipeline.report.charts.layout import Layout
from pipeline.report.sentences import places

_TYPES = {
    "basic": ("#d9d9d9", ""),
    "merge": (SKY, "////"),
    "diverge": (ORANGE, "\\\\\\\\"),
    "weave": (GREEN, "xxxx"),
    "other": (PURPLE, "...."),
}
# Heights are in inches, which are also the unit of the y axis.
_BAND, _MARKER, _LEADER = 0.16, 0.14, 0.2
_MOST_SHAPES = 1_500  # more are drawn as pixels, which keeps the file small
_LETTER, _LINE = 0.08, 0.15  # the width of a letter of a label, and its height


def draw_strip(figure: Figure, plan: Plan, layout: Layout, unit: str) -> None:
    assert plan.road is not None
    segments, rows = layout.segments, layout.segments["row"].max() + 1
    bars = 1.5 if rows == 1 else 0.9 if rows == 2 else 0.6 if rows <= 4 else 0.35
    drawn = [
        (site, *layout.nodes[node])
        for site in plan.sites
        for node in plan.road.site_nodes[site]
        if node in layout.nodes
    ]
    top_row = {site: row for site, _, row in sorted(drawn, key=lambda each: -each[2])}
    placed = [[(site, at) for site, at, own in drawn if own == row] for row in range(rows)]
    named = [[(site, at) for site, at in each if top_row[site] == row] for row, each in enumerate(placed)]
    room = figure.get_figwidth() - 0.9
    names = {site: short(name or site, 30 if rows <= 2 else 14) for site, name in places(plan).items()}
    labels = [_fitted([names[site] for site, _ in each], room) for each in named]
    heights = [_BAND + bars + _MARKER + 0.08 + (_LEADER + height if height else 0) for height, _ in labels]
    floors = np.cumsum([0, *heights[::-1]])[::-1]  # the first row is on top; floors[0] is the ceiling
    figure.set_figheight(floors[0] + (1.0 if room > 5 else 1.2))
    axes, floors, top = figure.subplots(), floors[1:], _round_up(segments["cv"].max())
    first, last = segments["low"].min(), segments["high"].max()
    axes.set(
        xlim=(first - 0.015 * (last - first), last + 0.015 * (last - first)), ylim=(0, floors[0] + heights[0])
    )

    two_way = (segments["end"] < segments["start"]).any()
    kinds = segments["type"].where(segments["type"].isin(list(_TYPES)), "other")
    for (row, kind), part in segments.groupby(["row", kinds]):
        spans = list(zip(part["low"], part["high"] - part["low"], strict=True))
        style: Any = _type_style(kind) | (
            {"hatch": None} if len(segments) > _MOST_SHAPES else {}
        )  # too thin to show
        axes.broken_barh(spans, (floors[row], _BAND), **style, lw=0.4 if len(segments) < 200 else 0)
    for row, part in segments.sort_values("low").groupby("row"):
        ground = floors[row] + _BAND
        outline = (
            np.column_stack([0 * part["cv"], part["cv"], part["cv"], 0 * part["cv"]]).ravel() / top * bars
        )
        corners = part[["low", "low", "high", "high"]].to_numpy().ravel()
        axes.fill_between(corners, ground, ground + outline, color=BLUE, lw=0)
        if two_way or part["road"].iloc[0]:
            arrow = "→" if (part["end"] - part["start"]).sum() > 0 else "←"
            axes.text(
                1.005,
                ground,
                f"{short(part['road'].iloc[0], 16)} {arrow}",
                transform=axes.get_yaxis_transform(),
                rotation=0 if room > 5 else 90,
                weight="bold",
            )
    for (here, row), (other, other_row) in layout.joins:
        axes.plot(
            [here, other], floors[[row, other_row]] + _BAND / 2, color=GREY, lw=0.8, ls="--", zorder=0.5
        )
    for floor, sites, titled, (height, upright) in zip(floors, placed, named, labels, strict=True):
        at = np.array([position for _, position in sites])
        tip = floor + _BAND + bars + _MARKER / 2
        axes.vlines(at, floor, tip, color=INK, lw=0.5 if len(sites) < 40 else 0.2)
        axes.plot(at, np.full(len(at), tip), **READER, ms=7)
        if height:
            _label(
                axes,
                np.array([position for _, position in titled]),
                [names[site] for site, _ in titled],
                tip + _MARKER / 2,
                (last - first) / room,
                upright,
            )

    if len(segments) > _MOST_SHAPES:
        axes.set_rasterization_zorder(2.5)  # all but the axes and the text

    shares = (0, 0.5, 1) if rows == 1 else (0, 1)
    ticks = {floor + _BAND + share * bars: f"{share * top:g}" for floor in floors for share in shares}
    axes.set_yticks(list(ticks), list(ticks.values()))
    xlabel = (
        f"Distance along the road ({unit})" if two_way else f"Distance in the direction of travel ({unit})"
    )
    if plan.road.mileposts is not None:
        xlabel = "Milepost" if unit == "mi" else "Kilometre post"
    axes.set(xlabel=xlabel, ylabel="Travel-time CV (SD / mean)")
    others = segments["type"][kinds == "other"].fillna("no type").unique()
    names = {kind: kind for kind in _TYPES} | ({"other": short(others[0])} if len(others) == 1 else {})
    keys = [Line2D([], [], **READER, ms=7, label="reader"), Patch(color=BLUE, label="CV")]
    keys += [
        Patch(**_type_style(kind), lw=0.4, label=names[kind]) for kind in _TYPES if (kinds == kind).any()
    ]
    keys += [Line2D([], [], color=GREY, lw=0.8, ls="--", label="junction")] * bool(layout.joins)
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys) if room > 5 else 3)


def draw_site_row(figure: Figure, plan: Plan) -> None:
    """For benefits.csv, which has no road: the sites in order, with their cost."""
    sites = plan.corridor.sites
    chosen, ids = sites["site"].isin(plan.sites).to_numpy(), list(sites["site"])
    cost, place = sites["cost"].mask(sites["status"] == "existing", 0.0).to_numpy(), np.arange(len(ids))
    figure.set_figheight(3.2)
    axes = figure.subplots()
    thickness = max(min(40 * figure.get_figwidth() / len(ids), 24), 0.3)
    axes.vlines(place[chosen], 0, cost[chosen], color=BLUE, lw=thickness)
    axes.vlines(place[~chosen], 0, cost[~chosen], color="#c4c4c4", lw=thickness)
    axes.plot(place[chosen], cost[chosen] + 0.06 * cost.max(), **READER, ms=7, label="reader")
    ticks = place[:: math.ceil(len(ids) / (3 * figure.get_figwidth()))]
    labels = [short(ids[tick], 10) for tick in ticks]
    axes.set_xticks(ticks, labels, rotation=90 if max(map(len, labels)) > 2 else 0)
    axes.set(xlabel="Site (id, in order; not to scale)", ylabel="Cost (in the unit of sites.csv)")
    axes.set(xlim=(-0.7, len(ids) - 0.3), ylim=(0, None))
    figure.legend(loc="outside upper right")


def _type_style(kind: str) -> dict:
    colour, hatch = _TYPES[kind]
    return {"facecolor": colour, "hatch": hatch, "edgecolor": INK}


def _fitted(labels: Sequence[str], room: float) -> tuple[float, bool]:
    """The height a row of labels needs (0 if they cannot fit), and whether they are set level."""
    widest = _LETTER * max(map(len, labels), default=0)
    if not labels or len(labels) * _LINE > room:
        return 0.0, False
    return (_LINE, True) if len(labels) * (widest + 0.08) < 0.6 * room else (widest + 0.05, False)


def _label(
    axes: Axes, at: np.ndarray, labels: Sequence[str], height: float, per_inch: float, level: bool
) -> None:
    """Labels pushed apart just enough not to touch, each with a line to its reader."""
    pitch = per_inch * (_LETTER * max(map(len, labels)) + 0.08 if level else _LINE)
    order, (low, high) = np.argsort(at), axes.get_xlim()
    packed = pitch * np.arange(len(at))
    slack = at[order] - packed
    centred = _never_falling(slack)
    for index, spot in zip(
        order, centred.clip(low + pitch / 2, high - pitch / 2 - packed[-1]) + packed, strict=True
    ):
        axes.plot([at[index], spot], [height, height + _LEADER - 0.04], color=GREY, lw=0.5)
        axes.text(
            spot,
            height + _LEADER,
            labels[index],
            ha="center",
            va="bottom",
            rotation=0 if level else 90,
            size=8.5,
        )


def _never_falling(values: np.ndarray) -> np.ndarray:
    """The nearest sequence that never falls: each run that does is levelled to its mean."""
    runs: list[list[float]] = []
    for value in values:
        runs.append([value])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    return np.repeat([np.mean(run) for run in runs], [len(run) for run in runs])


def _round_up(value: float) -> float:
    step = 10.0 ** math.floor(math.log10(value)) if value > 0 else 1.0
    return max(math.ceil(value / step), 1) * step
