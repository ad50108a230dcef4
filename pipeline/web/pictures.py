"""What the strip, the map and the curve are given to draw. Shape or width always says the same as colour."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pipeline import PlanView
from pipeline.web.workbench import Shown

BLUE, RED, INK, GREY = "#0072b2", "#d55e00", "#1a1a1a", "#767676"
# Each kind of site: its sign on the map, its symbol in the strip, its size and its colour.
KINDS = {
    "open": ("", "emptyCircle", 7, GREY),
    "forbidden": ("\u2715", "path://M0,1L1,0L5,4L9,0L10,1L6,5L10,9L9,10L5,6L1,10L0,9L4,5Z", 12, INK),
    "existing reader": ("\u25a0", "rect", 12, "#009e73"),
    "required reader": ("\u25c6", "diamond", 16, BLUE),
    "reader": ("\u25bc", "path://M0,0L10,0L5,10Z", 14, RED),
}
# In the slowest period: the least speed in mph, the line's width and its colour.
SPEEDS = {"flowing": (50, 2, GREY), "slow": (35, 5, "#e69f00"), "congested": (0, 9, "#7a0019")}
_ARROWS = {True: "\u2192", False: "\u2190"}
_CHART = {"animation": False, "tooltip": {"renderMode": "richText", "formatter": "{b}"}}
_AXIS = {"type": "value", "nameLocation": "middle", "nameGap": 24, "splitLine": {"show": False}}


def _sites(view: PlanView) -> pd.DataFrame:
    """A row for each node that a site reads."""
    sites = view.sites
    kind = sites["status"].replace(
        {"candidate": "open", "existing": "existing reader", "required": "required reader"}
    )
    kind = kind.mask(sites["reader"] & (kind == "open"), "reader")
    label = (sites["site"] + ": " + sites["place"]).where(sites["place"] != "", sites["site"])
    return sites.assign(kind=kind, label=label + " (" + kind + ")")


def site_labels(view: PlanView) -> dict[str, str]:
    return dict(_sites(view).drop_duplicates("site")[["site", "label"]].to_numpy())


def _by_speed(view: PlanView) -> list[tuple[str, pd.DataFrame]]:
    if view.segments.empty:
        return []
    classes = np.select([view.segments["mph"] >= least for least, _, _ in SPEEDS.values()], list(SPEEDS), "")
    return [(name, view.segments[classes == name]) for name in SPEEDS]


def strip(view: PlanView) -> dict[str, Any]:
    """Row r has its road at height -r, its variation above that, and its sites on top.

    A site's third value is its position.
    """
    series: list[dict[str, Any]] = []
    drawn, line = view.segments.dropna(), {"type": "line", "symbol": "none", "silent": True}
    for row, part in drawn.groupby("row") if len(drawn) else ():
        part = part.sort_values("start", ascending=bool((part["end"] > part["start"]).all()))
        tops = 0.5 * part["cv"] / (drawn["cv"].max() or 1)
        heights = np.column_stack([0 * tops, tops, tops, 0 * tops]).ravel() - row
        points = np.column_stack([part[["start", "start", "end", "end"]].to_numpy().ravel(), heights]).round(
            4
        )
        area = {"origin": -row, "color": "#a6cee3", "opacity": 1}
        series.append(
            line
            | {
                "name": "variation",
                "data": points.tolist(),
                "areaStyle": area,
                "lineStyle": {"width": 0},
                "color": "#a6cee3",
            }
        )
    for name, part in _by_speed(view):
        ends = [
            point
            for each in part.dropna().itertuples()
            for point in ([each.start, -each.row], [each.end, -each.row], [None, None])
        ]
        series.append(
            line
            | {"name": name, "data": ends, "color": SPEEDS[name][2], "lineStyle": {"width": SPEEDS[name][1]}}
        )
    sites = _sites(view).dropna(subset="row")
    for kind, (_, symbol, size, colour) in KINDS.items():
        data = [
            {"name": each.label, "value": [each.along, 0.68 - each.row, each.Index]}
            for each in sites[sites["kind"] == kind].itertuples()
        ]
        series.append(
            {
                "type": "scatter",
                "name": kind,
                "data": data,
                "symbol": symbol,
                "symbolSize": size,
                "color": colour,
                "itemStyle": {"opacity": 1},
            }
        )
    roads = drawn.groupby("row").first() if len(drawn) else drawn
    rows = int(sites["row"].max()) + 1 if roads.empty else len(roads)
    names = [f"{each.road} {_ARROWS[each.end > each.start]}" for each in roads.itertuples()]
    return _CHART | {
        "grid": {"left": 80, "right": 16, "top": 30, "bottom": 40},
        "legend": {"top": 0, "selectedMode": False, "itemWidth": 16},
        "xAxis": _AXIS
        | {
            "name": view.axis,
            "min": "dataMin",
            "max": "dataMax",
            "axisLine": {"onZero": False},
            "axisLabel": {"showMinLabel": False, "showMaxLabel": False},
        },
        "yAxis": [
            {"show": False, "min": 0.85 - rows, "max": 0.85},
            {
                "type": "category",
                "data": names,
                "inverse": True,
                "position": "left",
                "axisLine": {"show": False},
            },
        ],
        "dataZoom": [{"type": "inside", "filterMode": "none", "zoomOnMouseWheel": "ctrl"}],
        "series": series,
    }


def road_map(view: PlanView) -> dict[str, Any]:
    """For map.js.

    With no coordinates, the drawing is shrunk to a few miles around latitude and longitude 0.
    """
    sites = _sites(view)
    scale = 1.0 if view.geographic else 0.3 / (np.ptp(sites[["x", "y"]].to_numpy(float), axis=0).max() or 1)
    return {
        "roads": [
            {
                "lines": (part[["from_y", "from_x", "to_y", "to_x"]].to_numpy() * scale)
                .reshape(-1, 2, 2)
                .round(6)
                .tolist(),
                "weight": SPEEDS[name][1],
                "color": SPEEDS[name][2],
            }
            for name, part in _by_speed(view)
        ],
        "sites": [
            {
                "at": [each.y * scale, each.x * scale],
                "label": each.label,
                "index": each.Index,
                "sign": KINDS[each.kind][0],
                "color": KINDS[each.kind][3],
            }
            for each in sites[~sites.index.duplicated()].itertuples()
        ],
    }


def curve(planned: Shown, shown: Shown) -> dict[str, Any] | None:
    """The error against cost; under goals that are not planned again at each point, against the
    reader count.
    """
    points, plan = planned.plan.curve, shown.plan
    if points is None or plan.evaluation is None:
        return None
    across = "cost" if points["cost"].notna().all() else "readers"
    relative = plan.evaluation.basis == "tables"
    scale = 100 / (plan.evaluation.no_readers_error_s or 1) if relative else 1

    def point(x: float, error: float, readers: float) -> dict[str, Any]:
        said = (
            f"{readers:.0f} readers{f', cost {x:,.0f}' * (across == 'cost')}: "
            f"{error * scale:.3g}{'%' if relative else ' s'}"
        )
        return {"name": said, "value": [x, error * scale]}

    def line(name: str, column: str, **style: Any) -> dict[str, Any]:
        rows = points[[across, column, "readers"]].dropna().to_numpy()
        return {
            "type": "line",
            "name": name,
            "data": [point(*row) for row in sorted(rows.tolist())],
            "symbolSize": 7,
            **style,
        }

    own = point(plan.cost if across == "cost" else len(plan.sites), plan.evaluation.error_s, len(plan.sites))
    return _CHART | {
        "grid": {"left": 55, "right": 25, "top": 40, "bottom": 45},
        "legend": {"top": 0, "selectedMode": False},
        "xAxis": _AXIS | {"name": across.capitalize(), "scale": True, "axisLabel": {"hideOverlap": True}},
        "yAxis": _AXIS
        | {
            "name": "Error (% of that with no readers)" if relative else "Error of trip times (s)",
            "nameGap": 36,
        },
        "series": [
            line("Evenly spaced", "even_error_s", color=GREY, symbol="rect", lineStyle={"type": "dashed"}),
            line("Planned", "error_s", color=BLUE),
            {
                "type": "scatter",
                "name": "This plan",
                "data": [own],
                "symbol": KINDS["reader"][1],
                "symbolSize": 16,
                "color": RED,
                "z": 5,
            },
        ],
    }
