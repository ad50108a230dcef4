"""The road as people measure it: its unit, and how far along it each node and segment is."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from pipeline.files.units import METRES
from pipeline.network.graph import Network


@dataclass(frozen=True, eq=False)
class Road:
    """Distances run along the longest route; each branch counts on from where it joins or leaves."""

    unit: str  # "mi" or "km", after the corridor's own lengths
    along: pd.Series  # by node
    segments: pd.DataFrame  # by id: from_node, to_node, length, branch, order in the branch, start
    site_nodes: Mapping[str, tuple[str, ...]]
    names: Mapping[str, str]  # of the nodes that a site with a name reads
    pieces: int  # roads or networks that do not meet

    @property
    def length(self) -> float:
        """Of all segments together."""
        return float(self.segments["length"].sum())

    @property
    def is_one_road(self) -> bool:
        """With no branch or break, though it may be a ring."""
        return bool(self.segments["branch"].max() == 0)

    def sites_along(self, sites: Iterable[str]) -> np.ndarray:
        return np.asarray(self.along[[self.site_nodes[site][0] for site in sites]], dtype=float)

    def place(self, node: str) -> str:
        return self.names.get(node, node)

    def distance(self, metres: float) -> str:
        return f"{metres / METRES[self.unit]:,.2f} {self.unit}"


def measure_road(network: Network, sites: pd.DataFrame) -> Road:
    graph, unit, rows = network.graph, network.unit, network.segments.set_index("segment")
    starts, ends, lengths = (
        list(rows["from_node"]),
        list(rows["to_node"]),
        rows["length_m"].to_numpy() / METRES[unit],
    )
    along: dict[str, float] = {}
    (branch, order), start = np.empty((2, len(rows)), dtype=int), np.empty(len(rows))
    for number, path in enumerate(_branches(graph, starts, ends, lengths)):
        nodes = [starts[path[0]], *(ends[segment] for segment in path)]
        at = np.concatenate([[0], lengths[path].cumsum()])
        at += next((along[nodes[tip]] - at[tip] for tip in (0, -1) if nodes[tip] in along), 0.0)
        for node, distance in zip(nodes, at, strict=True):
            along.setdefault(node, distance)
        branch[path], order[path], start[path] = number, range(len(path)), at[:-1]
    segments = rows[["from_node", "to_node"]].assign(
        length=lengths, branch=branch, order=order, start=start - start.min()
    )
    names = {
        node: name
        for site, name in sites[["site", "name"]].to_numpy()
        if name
        for node in network.site_nodes[site]
    }
    pieces = nx.number_weakly_connected_components(graph)
    return Road(unit, pd.Series(along) - start.min(), segments, network.site_nodes, names, pieces)


def _branches(
    graph: nx.DiGraph, starts: list[str], ends: list[str], lengths: np.ndarray
) -> Iterator[list[int]]:
    """Paths that hold each segment once: the longest first, then each until it meets an earlier one."""
    leaving = defaultdict(list)
    for segment, node in enumerate(starts):
        leaving[node].append(segment)
    ahead, onward = np.empty(len(starts)), dict[str, float]()  # the longest drive from a segment, and a node
    for node in nx.dfs_postorder_nodes(graph):  # an end not yet met closes a loop, and counts for nothing
        for segment in leaving[node]:
            ahead[segment] = lengths[segment] + onward.get(ends[segment], 0.0)
        onward[node] = max((ahead[segment] for segment in leaving[node]), default=0.0)

    placed: set[str] = set()
    used = np.zeros(len(starts), dtype=bool)
    # Segments that start a road or leave a placed node come first; the rest serve rings with no way in.
    waiting = [(graph.in_degree(node) > 0, -ahead[segment], segment) for segment, node in enumerate(starts)]
    heapq.heapify(waiting)
    while waiting:
        path = [heapq.heappop(waiting)[2]]
        if used[path[0]]:
            continue
        placed.add(starts[path[0]])
        while (node := ends[path[-1]]) not in placed:
            placed.add(node)
            if leaving[node]:
                path.append(max(leaving[node], key=ahead.__getitem__))
        used[path] = True
        for side in (side for segment in path for side in leaving[starts[segment]] if not used[side]):
            heapq.heappush(waiting, (False, -ahead[side], side))
        yield path
