"""Evenly spaced readers: what an agency would do without an optimizer."""

from __future__ import annotations

import networkx as nx
import numpy as np
import pandas as pd

from pipeline.siting.road import Road
from pipeline.siting.rules import FIXED


def evenly_spaced(sites: pd.DataFrame, road: Road | None, readers: int) -> list[str]:
    """Fixed sites are kept and forbidden ones avoided; cost and distance rules are not looked at."""
    usable = sites[sites["status"] != "forbidden"]
    fixed = usable["status"].isin(FIXED).to_numpy()
    if road is None:  # with no distances, by the order of the sites
        chosen = _nearest_to_marks(usable.index.to_numpy(float), fixed, readers)
    elif road.is_one_road:
        ring = road.length if len(road.graph) == road.graph.number_of_edges() else None
        chosen = _nearest_to_marks(road.along[usable["site"]].to_numpy(), fixed, readers, ring)
    else:
        chosen = _farthest_apart(road.graph.to_undirected(), pd.Index(usable["site"]), fixed, readers)
    return list(usable["site"].iloc[np.sort(chosen)])


def _nearest_to_marks(
    along: np.ndarray, fixed: np.ndarray, readers: int, ring: float | None = None
) -> np.ndarray:
    """A site for each of the marks that divide the road equally, first site to last or once round."""
    from scipy.optimize import linear_sum_assignment

    if not readers:
        return np.empty(0, dtype=int)
    marks = np.linspace(along.min(), along.min() + ring if ring else along.max(), readers, endpoint=not ring)
    misfit = (marks[:, None] - along) ** 2
    return np.asarray(linear_sum_assignment(misfit - fixed * (readers * misfit.max() + 1))[1])


def _farthest_apart(graph: nx.Graph, ids: pd.Index, fixed: np.ndarray, readers: int) -> np.ndarray:
    """On a network, each next reader goes to the site farthest from those placed."""
    chosen: list[int] = []
    waiting, nearest = np.flatnonzero(fixed).tolist(), np.full(len(ids), np.inf)
    while len(chosen) < readers:
        chosen.append(waiting.pop() if waiting else int(nearest.argmax()))
        distances = pd.Series(nx.single_source_dijkstra_path_length(graph, ids[chosen[-1]]))
        nearest = np.fmin(nearest, distances.reindex(ids).to_numpy(float))
    return np.array(chosen, dtype=int)
