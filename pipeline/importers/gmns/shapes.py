"""The line that each GMNS link follows on the map."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.importers.gmns.tables import GmnsFolder

_WIDEST_LINE = 50  # times the distance between a link's nodes; a wider line is in other coordinates


def link_shapes(links: pd.DataFrame, nodes: pd.DataFrame, folder: GmnsFolder) -> pd.Series:
    """Return each link's line, from its first node to its last, as an array of points (x, y)."""
    lines = links["geometry"]
    if lines.isna().any():
        shared = folder.optional("geometry")
        if len(shared):
            line_by_id = dict(shared[["geometry_id", "geometry"]].to_numpy())
            lines = lines.fillna(links["geometry_id"].map(line_by_id))
    starts = nodes.loc[links["from_node_id"], ["x_coord", "y_coord"]].to_numpy()
    ends = nodes.loc[links["to_node_id"], ["x_coord", "y_coord"]].to_numpy()
    shapes = [_shape(wkt, start, end) for wkt, start, end in zip(lines.fillna(""), starts, ends, strict=True)]
    return pd.Series(shapes, links.index)


def _shape(wkt: str, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the points of a line in well-known text (WKT), or the straight line if that is of no use."""
    straight = np.array([start, end])
    points = re.sub(r"^[^(]*|[()]", " ", wkt).split(",")
    try:
        line = np.array([point.split()[:2] for point in points], float)
    except ValueError:
        return straight
    if line.shape[0] < 2 or line.shape[1] != 2:
        return straight

    # dir_flag should say which way the line is drawn, but is often wrong.
    line = min(line, line[::-1], key=lambda way: np.abs(way[[0, -1]] - straight).sum())
    stays_near = np.abs(line - start).max() <= _WIDEST_LINE * np.abs(end - start).max()
    return line if stays_near else straight


def shape_notes(config: Mapping[str, str]) -> list[str]:
    """Return a note if config.csv says that the lines are in a format which is not read."""
    line_format = config.get("geometry_field_format", "")
    if not line_format or "wkt" in line_format.lower():
        return []
    return [
        f"Only geometry in WKT is read, not {line_format}. Other links are drawn straight from node to node."
    ]
