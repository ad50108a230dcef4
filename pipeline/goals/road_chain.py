"""From a network's roads to the Chain on which a plan is proven, for any goal that gives sections a cost."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pipeline.network.graph import Network
from pipeline.solve.paths.chain import Chain

# It is given a road's segments and its readers' positions, and returns the road's table of costs.
SectionCosts = Callable[[np.ndarray, np.ndarray], np.ndarray]


def road_chain(network: Network, section_costs: SectionCosts) -> Chain | None:
    """Return the network's roads as a Chain, or None if a plan on it is no path.

    That is so where roads branch, join or form a ring, and where one site reads a road twice.

    `section_costs(road, reader_positions)` is called once for each road. `road` holds its segments in driving
    order. `reader_positions` holds, for each of its n sites in that order, how many of those segments lie
    before the site. Sites at one node share a position. It must return the (n + 2) x (n + 2) table that
    `Chain.of` describes, over the road's start, its sites and its end.
    """
    if network.roads is None:
        return None
    stops = [_sites_along(network, road) for road in network.roads]
    if any(len(set(sites)) < len(sites) for sites, _ in stops):
        return None

    tables = []
    for road, (sites, positions) in zip(network.roads, stops, strict=True):
        tables.append((sites, section_costs(road, positions)))
    return Chain.of(tables)


def block_sums(matrix: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Return, at [i, j], the sum of a symmetric matrix over the square from stops[i] up to stops[j].

    With T the summed-area table, that is T[j, j] + T[i, i] - 2 T[i, j].
    """
    table = np.pad(matrix, (1, 0)).cumsum(axis=0).cumsum(axis=1)
    corners = table[np.ix_(stops, stops)]
    return corners.diagonal() + corners.diagonal()[:, None] - 2 * corners


def _sites_along(network: Network, road: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the sites on a road in driving order, and how many of its segments lie before each."""
    nodes = network.nodes[[network.start[road[0]], *network.end[road]]]
    sites = []
    positions = []
    for position, node in enumerate(nodes):
        for site in network.sites_at.get(node, ()):
            sites.append(site)
            positions.append(position)
    return np.array(sites, dtype=int), np.array(positions, dtype=int)
