"""The signs of a corridor that lists none: its trips of 2 to 15 miles, or else all of its trips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from pipeline.files.units import METRES
from pipeline.network.graph import LENGTH_TOLERANCE
from pipeline.scoring.live.signs import Leg, Signs, route_to
from pipeline.study import Study

_SHORTEST_M = 2 * METRES["mi"] * (1 - LENGTH_TOLERANCE)
_LONGEST_M = 15 * METRES["mi"] * (1 + LENGTH_TOLERANCE)
_ORIGINS_AT_A_TIME = 256
_NO_TRIPS = 1e-9  # of the largest pair's: the flows' equations leave traces where nobody drives


class Pairs(NamedTuple):
    """Origin-destination pairs as positions of nodes, in the order of their origins."""

    start: np.ndarray
    end: np.ndarray
    trips: np.ndarray
    source: str


def trip_signs(study: Study, most: int) -> Signs:
    """Return a sign for each pair, weighted by its trips, or for a sample of `most` if there are more."""
    pairs = study.once(_pairs)
    chosen, weights = _sample(pairs.trips, most)
    start = pairs.start[chosen]
    end = pairs.end[chosen]

    whole = [Leg(segment) for segment in range(study.router.segments)]
    legs = []
    for origins in _blocks(np.unique(start)):
        trees = study.router.trees(origins)
        for origin, last, before in zip(origins, trees.last, trees.before, strict=True):
            legs += [route_to(node, last, before, whole) for node in end[start == origin]]

    nodes = study.network.nodes
    place = {node: study.road.place(nodes[node]) for node in np.union1d(start, end)}
    names = [
        f"{place[origin]} to {place[destination]}" for origin, destination in zip(start, end, strict=True)
    ]
    return Signs(names, legs, weights / weights.sum(), len(whole), pairs.source)


def _pairs(study: Study) -> Pairs:
    start, end, trips = _pairs_between(study, _SHORTEST_M, _LONGEST_M)
    if len(trips):
        return Pairs(start, end, trips, "trips of 2 to 15 miles")
    return Pairs(*_pairs_between(study, 0.0, np.inf), "all trips")


def _pairs_between(study: Study, least_m: float, most_m: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the start, the end and the trips of each pair whose shortest drive is within those lengths."""
    weight_of_trips = dict.fromkeys(study.trips.values(), 0.0)  # periods often share theirs
    for period, weight in study.traffic.weights.items():
        weight_of_trips[study.trips[period]] += weight
    has_trips = sum(each.starting for each in weight_of_trips) > 0

    starts, ends, counts = [], [], []
    for origins in _blocks(np.flatnonzero(has_trips)):
        metres = _shortest_drives(study, origins, most_m)
        trips = np.sum([weight * each.rows(origins) for each, weight in weight_of_trips.items()], axis=0)
        wanted = np.isfinite(metres) & (metres >= least_m) & (trips > _NO_TRIPS * np.max(trips))
        row, end = np.nonzero(wanted)
        starts.append(origins[row])
        ends.append(end)
        counts.append(trips[row, end])
    return np.concatenate(starts), np.concatenate(ends), np.concatenate(counts)


def _shortest_drives(study: Study, origins: np.ndarray, most_m: float) -> np.ndarray:
    """Return origins x nodes, in metres. It is infinite past `most_m`, and from a node to itself."""
    network = study.network
    segment_count = len(network.segments)
    graph = study.router.graph.copy()
    graph.data = network.segments["length_m"].to_numpy()[graph.indices]
    to_segment_ends = dijkstra(graph, indices=segment_count + origins, limit=most_m)[:, :segment_count]

    metres = np.full((len(origins), len(network.nodes)), np.inf)
    row, segment = np.nonzero(np.isfinite(to_segment_ends))
    np.minimum.at(metres, (row, network.end[segment]), to_segment_ends[row, segment])
    metres[np.arange(len(origins)), origins] = np.inf
    return metres


def _sample(trips: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions and weights of at most `most` pairs, by systematic sampling on their trips."""
    if len(trips) <= most:
        return np.arange(len(trips)), trips
    total = trips.cumsum()
    marks = (np.arange(most) + 0.5) / most * total[-1]
    return np.unique(total.searchsorted(marks), return_counts=True)


def _blocks(origins: np.ndarray) -> list[np.ndarray]:
    return np.array_split(origins, 1 + len(origins) // _ORIGINS_AT_A_TIME)
