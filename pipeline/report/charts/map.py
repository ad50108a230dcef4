"""The sites where they lie. There is no base map, since the report must work offline."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from pipeline.network.distances import Road
from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import GREY, READER, short
from pipeline.report.charts.layout import segment_cvs

MOST_LABELS = 40
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.3}


def draw_map(figure: Figure, plan: Plan, road: Road | None) -> None:
    sites = plan.corridor.sites.dropna(subset="lat").set_index("site")[["lon", "lat"]]
    readers = sites[sites.index.isin(plan.sites)]
    figure.set_figheight(min(figure.get_figwidth() + 0.9, 6.2))
    axes = figure.subplots()
    lines, cvs = _roads(
        plan,
        road,
        {
            node: place
            for site, place in zip(sites.index, sites.to_numpy(), strict=True)
            for node in (road.site_nodes[site] if road else ())
        },
    )
    if lines:
        roads = LineCollection(lines, array=cvs, cmap="viridis_r", lw=4, capstyle="round")
        axes.add_collection(roads)
        figure.colorbar(roads, label="Travel-time CV (SD / mean)", location="bottom", shrink=0.6, aspect=35)
    if len(sites) <= 60 or not lines:
        axes.plot(sites["lon"], sites["lat"], "o", ms=2.5, mfc="white", mec=GREY, mew=0.6, label="Site")
    axes.plot(readers["lon"], readers["lat"], **READER, ms=8, label="Reader")
    axes.set_aspect(1 / max(math.cos(math.radians(sites["lat"].mean())), 0.05), adjustable="datalim")
    axes.margins(0.1)
    axes.xaxis.set_major_locator(MaxNLocator(int(figure.get_figwidth())))
    axes.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
    figure.legend(loc="outside upper right", ncols=2)
    if len(readers) <= MOST_LABELS:
        figure.draw_without_rendering()
        label_points(axes, list(readers.index), readers.to_numpy())


def _roads(
    plan: Plan, road: Road | None, places: dict[str, np.ndarray]
) -> tuple[list[np.ndarray], list[float]]:
    """Straight lines between placed nodes, through any unplaced ones, each with its largest CV."""
    if road is None:
        return [], []
    leaving: dict[str, list[tuple[str, float]]] = {}
    for segment in segment_cvs(plan, road).itertuples():
        leaving.setdefault(segment.from_node, []).append((segment.to_node, segment.cv))
    lines, cvs = [], []
    for start, place in places.items():
        waiting, seen = list(leaving.get(start, ())), set()
        while waiting:
            node, cv = waiting.pop()
            if node in places:
                lines.append(np.array([place, places[node]]))
                cvs.append(cv)
            elif node not in seen:
                seen.add(node)
                waiting += [(after, max(cv, more)) for after, more in leaving.get(node, ())]
    return lines, cvs


def label_points(axes: Axes, names: list[str], points: np.ndarray) -> None:
    """Each label on the first side where it touches nothing; with no such side, it is left out."""
    point = axes.figure.dpi / 72
    pixels, frame = axes.transData.transform(points), axes.get_window_extent()
    taken = [Bbox([centre - 4 * point, centre + 4 * point]) for centre in pixels]
    for name, place, (x, y) in zip(map(short, names), points, pixels, strict=True):
        width = 5.6 * len(name)
        for dx, dy in (
            (7, -1),
            (-7 - width, -9),
            (7, -9),
            (-7 - width, -1),
            (-width / 2, 7),
            (-width / 2, -17),
        ):
            box = Bbox.from_bounds(x + dx * point, y + dy * point, width * point, 10 * point)
            if not box.count_overlaps(taken) and frame.contains(*box.min) and frame.contains(*box.max):
                taken.append(box)
                axes.annotate(
                    name,
                    place,
                    (dx, dy),
                    textcoords="offset points",
                    va="bottom",
                    size=8.5,
                    in_layout=False,
                    bbox=_BACKING,
                )
                break
