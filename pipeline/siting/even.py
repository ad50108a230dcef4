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
    """Return the ids of so many evenly spaced sites, in the order of `sites`.

    Fixed sites are kept and forbidden ones avoided. Costs and the rules on distance are not looked at.
    Without a road there are no distances, so the sites are spaced by their order.
    """
    usable = sites[sites["status"] != "forbidden"]
    is_fixed = usable["status"].isin(FIXED).to_numpy()
    readers = min(readers, len(usable))
    if network is None or road is None:
        chosen = _nearest_to_marks(usable.index.to_numpy(float), is_fixed, readers)
    elif road.has_one_axis:
        ring_length = road.length if _is_ring(network) else None
        chosen = _nearest_to_marks(road.sites_along(usable["site"]), is_fixed, readers, ring_length)
    else:
        chosen = _farthest_apart(network, list(usable["site"]), is_fixed, readers)
    return list(usable["site"].iloc[np.sort(chosen)])


def _is_ring(network: Network) -> bool:
    """Say whether a network with one axis closes on itself."""
    return network.roads is None and len(network.nodes) == network.graph.number_of_edges()


def _nearest_to_marks(
    along: np.ndarray, is_fixed: np.ndarray, readers: int, ring_length: float | None = None
) -> np.ndarray:
    """Return the positions in `along` of one site for each of the marks that divide the road equally.

    The marks run from the first site to the last, or once round a ring. The sum of squared distances between
    the marks and their sites is the least that includes the fixed sites.
    """
    if not readers:
        return np.empty(0, dtype=int)
    if ring_length:
        marks = np.linspace(along.min(), along.min() + ring_length, readers, endpoint=False)
    else:
        marks = np.linspace(along.min(), along.max(), readers)

    order = np.argsort(along, kind="stable")
    misfit = (marks[:, None] - along[order]) ** 2
    reward = readers * misfit.max() + 1  # more than all misfits together, so no fixed site is passed over
    misfit -= is_fixed[order] * reward
    return order[_match_in_order(misfit)]


def _match_in_order(cost: np.ndarray) -> list[int]:
    """Return a column for each row, each to the right of the last, with the least total cost.

    On a line the best matching never crosses, so dynamic programming finds it. `cost` is overwritten with

        total[row, column] = cost[row, column] + min(total[row - 1, :column])
    """
    for previous, row in itertools.pairwise(cost):
        least_so_far = np.minimum.accumulate(previous)
        row += np.append(np.inf, least_so_far[:-1])

    backwards = []
    column = cost.shape[1]
    for row in cost[::-1]:
        column = int(row[:column].argmin())
        backwards.append(column)
    return backwards[::-1]


def _farthest_apart(network: Network, ids: list[str], is_fixed: np.ndarray, readers: int) -> np.ndarray:
    """Return the positions in `ids` of sites that are spread over a network, by farthest-first traversal.

    The fixed sites come first, or else the first site. Each next reader goes to the site that is farthest
    from all those placed, by road in either direction.
    """
    lengths = nx.to_scipy_sparse_array(network.graph)
    nodes_of_site = [network.nodes.get_indexer(network.site_nodes[site]) for site in ids]
    all_nodes = np.concatenate(nodes_of_site)
    first_of_site = np.cumsum([0, *map(len, nodes_of_site[:-1])])

    chosen: list[int] = []
    fixed_to_place = np.flatnonzero(is_fixed).tolist()
    to_nearest_reader = np.full(len(ids), np.inf)
    while len(chosen) < readers:
        site = fixed_to_place.pop() if fixed_to_place else int(to_nearest_reader.argmax())
        chosen.append(site)
        to_nodes = dijkstra(lengths, directed=False, indices=nodes_of_site[site], min_only=True)
        to_sites = np.minimum.reduceat(to_nodes[all_nodes], first_of_site)
        to_nearest_reader = np.minimum(to_nearest_reader, to_sites)
        to_nearest_reader[site] = -np.inf  # it is never chosen again, even beside sites that read its node
    return np.array(chosen, dtype=int)
