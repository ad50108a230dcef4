"""The error that the search minimizes: the same, with different sections' errors taken as independent."""

from __future__ import annotations

import numpy as np

from pipeline.network.graph import Network
from pipeline.scoring.variation import assumed_correlation, exact_variation
from pipeline.solve import Objective
from pipeline.solve.paths.chain import Chain
from pipeline.solve.paths.objective import PathSum
from pipeline.study import Study
from pipeline.traffic.covariance import shrunk

_SHORT_ROAD = 250  # segments: up to here plain numpy is quicker than loading the kernel

Matrices = list[tuple[np.ndarray, np.ndarray]]  # for each period: covariance, and usage times its weight


def search_objective(study: Study) -> Objective:
    network, matrices = study.network, search_matrices(study)
    stops = [_stops(network, road) for road in network.roads or ()]
    if network.roads is None or any(len(set(sites)) < len(sites) for _, sites in stops):
        return _on_network(study, matrices)
    roads = []
    for road, (places, sites) in zip(network.roads, stops, strict=True):
        roads.append(
            (
                sites,
                _arcs(
                    [(each[np.ix_(road, road)], use[np.ix_(road, road)]) for each, use in matrices], places
                ),
            )
        )
    return PathSum(Chain.of(roads))


def search_matrices(study: Study) -> Matrices:
    assumed, length = study.once(assumed_correlation), study.network.segments["length_m"].to_numpy()
    return [
        (shrunk(each.fit, each.days, assumed, length) if each.days else each.fit, each.weight * each.usage)
        for each in study.once(exact_variation)
    ]


def _stops(network: Network, road: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sites on a road in driving order: how many segments lie before each, and its position."""
    nodes = network.nodes[[network.start[road[0]], *network.end[road]]]
    stops = [(place, site) for place, node in enumerate(nodes) for site in network.sites_at.get(node, ())]
    places, sites = np.array(stops, dtype=int).reshape(-1, 2).T
    return places, sites


def _arcs(matrices: Matrices, places: np.ndarray) -> np.ndarray:
    """The squared error between each two stops. From the road's start, or to its end, nothing is measured."""
    size = len(matrices[0][0])
    places = np.concatenate([[0], places, [size]])
    among = np.ix_(places, places)
    sums = (
        np.pad(sum(covariance * usage for covariance, usage in matrices), (1, 0))
        .cumsum(axis=0)
        .cumsum(axis=1)[among]
    )
    arcs = sums.diagonal() + sums.diagonal()[:, None] - 2 * sums
    arcs[1:-1, 1:-1] -= sum(_explained(*each)[among][1:-1, 1:-1] for each in matrices)
    arcs[1:-1, 1:-1][places[1:-1] - places[1:-1, None] <= 1] = 0.0  # but for rounding, it is so already
    return np.asarray(arcs.clip(0))


def _explained(covariance: np.ndarray, usage: np.ndarray) -> np.ndarray:
    """[i, j]: the part of the squared error on the segments i to j - 1 that knowing their sum removes."""
    size = len(usage)
    explained = np.zeros((size + 1, size + 1))
    if size > _SHORT_ROAD:
        from pipeline.solve.paths.explained import fill_explained

        fill_explained(covariance, usage, *np.zeros((2, size, size)), np.zeros(size), explained)
        return explained
    for first in range(size):
        links = np.triu(covariance[first:, first:].cumsum(axis=1))
        variance = links.sum(axis=0)
        weighed = (links * (usage[first:, first:] @ links)).sum(axis=0)
        explained[first, first + 1 :] = weighed / np.where(variance > 0, variance, np.inf)
    return explained


def _on_network(study: Study, matrices: Matrices) -> Objective:
    from pipeline.solve.sections.objective import SectionSum
    from pipeline.solve.sections.scoring import Roads

    network, router = study.network, study.router
    nodes = network.nodes.get_indexer(list(network.sites_at))
    row = np.full(len(network.nodes), len(nodes))
    row[nodes] = np.arange(len(nodes))
    trees = router.trees(nodes)
    covariance, usage = (np.array(each) for each in zip(*matrices, strict=True))
    last = np.ascontiguousarray(trees.last[:, nodes])
    roads = Roads(
        router.graph.indptr.astype(np.int64),
        router.graph.indices.astype(np.int64),
        router.segments + nodes,
        row[network.end],
        trees.before,
        trees.seconds,
        last,
        covariance,
        usage,
        np.einsum("pij,pij->ij", covariance, usage),
        np.random.default_rng(0).integers(2**62, size=router.segments),
    )
    site_rows = [row[network.nodes.get_indexer(each)] for each in network.site_nodes.values()]
    firsts = np.ix_(*[[rows[0] for rows in site_rows]] * 2)
    apart = np.where(last >= 0, np.take_along_axis(trees.seconds, last, axis=1), np.inf)[firsts]
    return SectionSum(roads, site_rows, np.minimum(apart, apart.T))
