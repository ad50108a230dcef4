"""The sites where they lie. There is no base map, since the report must work offline."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from pipeline.network.distances import Road
from pipeline.planning.result import Plan
from pipeline.report.charts.canvas import GREY, LABEL_POINTS, READER, short
from pipeline.report.charts.layout import segment_cvs

MOST_LABELS = 40
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.3}
_MOST_SITE_DOTS = 60  # more would hide the road
_LEAST_COSINE = 0.05  # of the latitude, so that a map near a pole is not stretched without end

# These are in points.
_POINTS_PER_INCH = 72
_MARKER_RADIUS = 4
_LETTER_WIDTH = 5.6
_LABEL_HEIGHT = 10


def draw_map(figure: Figure, plan: Plan, road: Road | None) -> None:
    """Draw the sites that have coordinates, and the road between them coloured by its CV."""
    sites = plan.corridor.sites.dropna(subset="lat").set_index("site")[["lon", "lat"]]
    readers = sites[sites.index.isin(plan.sites)]
    figure.set_figheight(min(figure.get_figwidth() + 0.9, 6.2))
    axes = figure.subplots()

    lines, cvs = _road_lines(plan, road, sites) if road else ([], [])
    if lines:
        roads = LineCollection(lines, array=cvs, cmap="viridis_r", lw=4, capstyle="round")
        axes.add_collection(roads)
        figure.colorbar(roads, label="Travel-time CV (SD / mean)", location="bottom", shrink=0.6, aspect=35)
    if len(sites) <= _MOST_SITE_DOTS or not lines:
        axes.plot(sites["lon"], sites["lat"], "o", ms=2.5, mfc="white", mec=GREY, mew=0.6, label="Site")
    axes.plot(readers["lon"], readers["lat"], **READER, ms=8, label="Reader")

    # In this equirectangular projection, a degree of longitude is cos(latitude) degrees of latitude long.
    cosine = math.cos(math.radians(sites["lat"].mean()))
    axes.set_aspect(1 / max(cosine, _LEAST_COSINE), adjustable="datalim")
    axes.margins(0.1)
    axes.xaxis.set_major_locator(MaxNLocator(int(figure.get_figwidth())))
    axes.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
    figure.legend(loc="outside upper right", ncols=2)
    if len(readers) <= MOST_LABELS:
        figure.draw_without_rendering()  # labels are placed in pixels, so the layout must be settled
        label_points(axes, list(readers.index), readers.to_numpy())


def _road_lines(plan: Plan, road: Road, sites: pd.DataFrame) -> tuple[list[np.ndarray], list[float]]:
    """Return straight lines between the nodes that have coordinates, and the largest CV along each.

    From each such node, a depth-first search passes through those that have none.
    """
    coordinates = {}
    for site, lon_lat in zip(sites.index, sites.to_numpy(), strict=True):
        for node in road.site_nodes[site]:
            coordinates[node] = lon_lat
    leaving: dict[str, list[tuple[str, float]]] = {}
    for segment in segment_cvs(plan, road).itertuples():
        leaving.setdefault(segment.from_node, []).append((segment.to_node, segment.cv))

    lines = []
    cvs = []
    for start in coordinates:
        stack = list(leaving.get(start, ()))
        seen = set()
        while stack:
            node, largest_cv = stack.pop()
            if node in coordinates:
                lines.append(np.array([coordinates[start], coordinates[node]]))
                cvs.append(largest_cv)
            elif node not in seen:
                seen.add(node)
                stack += [(next_node, max(largest_cv, cv)) for next_node, cv in leaving.get(node, ())]
    return lines, cvs


def label_points(axes: Axes, names: list[str], points: np.ndarray) -> None:
    """Label each point on the first side where the label touches nothing. With no such side, leave it out."""
    pixels_per_point = axes.figure.dpi / _POINTS_PER_INCH
    centres = axes.transData.transform(points)
    frame = axes.get_window_extent()
    radius = _MARKER_RADIUS * pixels_per_point
    taken = [Bbox([centre - radius, centre + radius]) for centre in centres]

    for name, point, (x, y) in zip(map(short, names), points, centres, strict=True):
        width = _LETTER_WIDTH * len(name)
        for dx, dy in _label_offsets(width):
            box = Bbox.from_bounds(
                x + dx * pixels_per_point,
                y + dy * pixels_per_point,
                width * pixels_per_point,
                _LABEL_HEIGHT * pixels_per_point,
            )
            is_inside = frame.contains(*box.min) and frame.contains(*box.max)
            if is_inside and not box.count_overlaps(taken):
                taken.append(box)
                axes.annotate(
                    name,
                    point,
                    (dx, dy),
                    textcoords="offset points",
                    va="bottom",
                    size=LABEL_POINTS,
                    in_layout=False,
                    bbox=_BACKING,
                )
                break


def _label_offsets(width: float) -> list[tuple[float, float]]:
    """Return where a label's lower left corner may go, in points from its marker, the best first."""
    return [
        (7, -1),  # upper right
        (-7 - width, -9),  # lower left
        (7, -9),  # lower right
        (-7 - width, -1),  # upper left
        (-width / 2, 7),  # above
        (-width / 2, -17),  # below
    ]
