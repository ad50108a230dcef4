"""The origin-destination pairs, and the sites that each one's route passes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from pipeline.files import limits
from pipeline.network.trees import Trees
from pipeline.study import Study

_BLOCK = 1_000_000  # origins x segments routed at a time
_STEPS = 4_000_000  # segments of routes laid out at a time
_NO_TRIPS = 1e-9
_REMEDY = "Give trips.csv with fewer zones or pairs, or plan a smaller area"


@dataclass(frozen=True, eq=False)
class Passing:
    readings: np.ndarray  # at each site
    passing: csr_array  # distinct sets of two sites or more x sites
    share_of_pairs: np.ndarray  # whose route passes each such set


def pairs_of(study: Study) -> pd.DataFrame:
    """Rows of from_node and to_node as the user knows them, start, end, and trips weighted over periods."""
    weights, nodes, parts = study.traffic.weights, study.network.nodes, []
    for trips in dict.fromkeys(study.trips.values()):
        weight = sum(weights[period] for period, each in study.trips.items() if each is trips)
        if trips.listed is not None:
            ends = trips.listed[["origin", "destination", "start", "end"]]
            parts.append(ends.assign(trips=weight * trips.listed["trips"]))
            continue
        for origins in _blocks(study, np.flatnonzero(trips.starting > 0)):
            counts = trips.rows(origins) * (study.router.trees(origins).last >= 0)
            row, end = np.nonzero(counts > _NO_TRIPS)
            ends = {
                "origin": nodes[origins[row]],
                "destination": nodes[end],
                "start": origins[row],
                "end": end,
            }
            parts.append(pd.DataFrame(ends).assign(trips=weight * counts[row, end]))
            if sum(map(len, parts)) > limits.COVERAGE_PAIRS:
                parts = [_summed(study, parts)]
    return _summed(study, parts)


def _summed(study: Study, parts: list[pd.DataFrame]) -> pd.DataFrame:
    pairs = pd.concat(parts).groupby(["start", "end", "origin", "destination"], as_index=False)["trips"].sum()
    limits.enforce(
        len(pairs), limits.COVERAGE_PAIRS, "pairs under the goal coverage", study.corridor.name, _REMEDY
    )
    return pairs


def _blocks(study: Study, origins: np.ndarray) -> list[np.ndarray]:
    return np.array_split(origins, 1 + len(origins) * study.router.segments // _BLOCK)


def routes_in_parts(study: Study) -> Iterator[tuple[pd.DataFrame, Trees, np.ndarray, csr_array]]:
    """Some pairs, their trees, each one's row in those, and pairs x segments."""
    pairs, size = study.once(pairs_of), max(_STEPS // min(study.router.segments, 1000), 1)
    for origins in _blocks(study, pairs["start"].unique()):
        trees, here = study.router.trees(origins), pairs[pairs["start"].isin(origins)]
        for first in range(0, len(here), size):
            part = here.iloc[first : first + size]
            rows = origins.searchsorted(part["start"])
            yield part, trees, rows, study.router.routes(trees, rows, part["end"].to_numpy())


def sites_passed(study: Study, pairs: pd.DataFrame, routes: csr_array) -> csr_array:
    """Pairs x sites, the two ends included. A site that reads several nodes of a route counts once."""
    network, reading = study.network, study.once(_reading)
    passed = csr_array(routes @ reading[network.end] + reading[pairs["start"].to_numpy()]).astype(bool)
    passed.sort_indices()
    return passed


def _reading(study: Study) -> csr_array:
    """Nodes x sites."""
    network = study.network
    cells = [
        (network.nodes.get_loc(node), site) for node, sites in network.sites_at.items() for site in sites
    ]
    shape = len(network.nodes), len(network.site_nodes)
    return csr_array((np.ones(len(cells), np.float32), np.array(cells, np.int32).reshape(-1, 2).T), shape)


def passing_sites(study: Study) -> Passing:
    """Pairs that pass the same sites become one."""
    readings, blocks, keys = np.zeros(len(study.corridor.sites)), [], []
    marks = np.random.default_rng(0).integers(2**64, size=len(readings), dtype=np.uint64)
    for pairs, _, _, routes in routes_in_parts(study):
        passed = sites_passed(study, pairs, routes)
        readings += pairs["trips"].to_numpy() @ passed
        passed = passed[np.diff(passed.indptr) >= 2]
        arrays = passed.data, passed.indices.astype(np.int32), passed.indptr.astype(np.int32)
        blocks.append(csr_array(arrays, passed.shape))
        keys.append(passed @ marks)  # two sets have the same sum only by a chance of 1 in 2**64
        entries, what = sum(block.nnz for block in blocks), "sites on routes under the goal coverage"
        limits.enforce(entries, limits.COVERAGE_ENTRIES, what, study.corridor.name, _REMEDY)
    _, first, counts = np.unique(np.concatenate(keys), return_index=True, return_counts=True)
    passing, order = csr_array(vstack(blocks)), np.argsort(first)
    blocks.clear()
    return Passing(readings, passing[first[order]], counts[order] / len(study.once(pairs_of)))
