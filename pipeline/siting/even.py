"""Evenly spaced readers: what an agency would do without an optimizer."""

from __future__ import annotations

import itertools

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from pipeline.network.distances import Road
from pipeline.network.graph import Network
from pipeline.siting.rules import FIXED


def evenly_spaced(sites: pd.DataFrame, readers: int, network: Network | None, road: Road | None) -> list[str]:
    """Fixed sites are kept and forbidden ones avoided; cost and distance rules are not looked at."""
    usable = sites[sites["status"] != "forbidden"]
    fixed, readers = usable["status"].isin(FIXED).to_numpy(), min(readers, len(usable))
    if network is None or road is None:  # with no distances, by the order of the sites
        chosen = _nearest_to_marks(usable.index.to_numpy(float), fixed, readers)
    elif road.has_one_axis:
        ring = (
            road.length
            if len(network.nodes) == network.graph.number_of_edges() and network.roads is None
            else None
        )
        chosen = _nearest_to_marks(road.sites_along(usable["site"]), fixed, readers, ring)
    else:
        chosen = _farthest_apart(network, list(usable["site"]), fixed, readers)
    return list(usable["site"].iloc[np.sort(chosen)])


def _nearest_to_marks(
    along: np.ndarray, fixed: np.ndarray, readers: int, ring: float | None = None
) -> np.ndarray:
    """A site for each of the marks that divide the road equally, first site to last or once round."""
    if not readers:
        return np.empty(0, dtype=int)
    marks = np.linspace(along.min(), along.min() + ring if ring else along.max(), readers, endpoint=not ring)
    order = np.argsort(along, kind="stable")
    misfit = (marks[:, None] - along[order]) ** 2
    misfit -= fixed[order] * (readers * misfit.max() + 1)
    for before, row in itertools.pairwise(misfit):  # the best match keeps the marks' order
        row += np.append(np.inf, np.minimum.accumulate(before)[:-1])
    chosen = [len(order)]
    for row in misfit[::-1]:
        chosen.append(int(row[: chosen[-1]].argmin()))
    return order[chosen[:0:-1]]


def _farthest_apart(network: Network, ids: list[str], fixed: np.ndarray, readers: int) -> np.ndarray:
    """On a network, each next reader goes to the site farthest from those placed."""
    lengths = nx.to_scipy_sparse_array(network.graph)
    nodes = [network.nodes.get_indexer(network.site_nodes[site]) for site in ids]
    every, firsts = np.concatenate(nodes), np.cumsum([0, *map(len, nodes[:-1])])
    chosen: list[int] = []
    waiting, nearest = np.flatnonzero(fixed).tolist(), np.full(len(ids), np.inf)
    while len(chosen) < readers:
        chosen.append(waiting.pop() if waiting else int(nearest.argmax()))
        distances = dijkstra(lengths, directed=False, indices=nodes[chosen[-1]], min_only=True)
        nearest = np.minimum(nearest, np.minimum.reduceat(distances[every], firsts))
        nearest[chosen[-1]] = -1.0
    return np.array(chosen, dtype=int)
