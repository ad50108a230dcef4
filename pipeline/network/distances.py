"""The road as people measure it: its unit, and how far along it each node and segment is."""

from __future__ import annotations

import heapq
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from pipeline.corridor.inventory.mileposts import post_text
from pipeline.files.units import METRES
from pipeline.network.graph import Network


@dataclass(frozen=True, eq=False)
class Road:
    """Positions are mileposts where there are any. Otherwise they are distances along the longest route, from
    which each branch counts on where it joins or leaves, and beside which a road's other direction counts
    back.
    """

    unit: str  # "mi" or "km", after the corridor's own lengths
    along: pd.Series  # by node
    segments: (
        pd.DataFrame
    )  # by id: from_node, to_node, length, branch, order in the branch, start and end as driven, road
    site_nodes: Mapping[str, tuple[str, ...]]
    names: Mapping[str, str]  # of the nodes that a site with a name reads
    mileposts: pd.DataFrame | None  # by node: route, direction, milepost
    pieces: int  # roads that do not meet

    @property
    def length(self) -> float:
        """Of all segments together."""
        return float(self.segments["length"].sum())

    @property
    def has_one_axis(self) -> bool:
        """One road, though it may be a ring or run both ways; or by milepost, one route."""
        if self.mileposts is not None:
            return bool(self.mileposts["route"].nunique() == 1)
        forward = (self.segments["end"] > self.segments["start"]).groupby(self.segments["branch"]).all()
        return forward.tolist() in ([True], [True, False])

    def sites_along(self, sites: Iterable[str]) -> np.ndarray:
        return np.asarray(self.along[[self.site_nodes[site][0] for site in sites]], dtype=float)

    def place(self, node: str) -> str:
        name = self.names.get(node, "")
        if self.mileposts is None or re.search(r"\b(?:PM|MP) \d", name):
            return name or node
        post = f"{'km' if self.unit == 'km' else 'MP'} {post_text(round(self.along[node], 2))}"
        if self.mileposts["route"].nunique() > 1:
            post = f"{self.mileposts.at[node, 'route']} {post}"
        return f"{name} ({post})" if name else post

    def distance(self, metres: float) -> str:
        return f"{metres / METRES[self.unit]:,.2f} {self.unit}"


def measure_road(network: Network, sites: pd.DataFrame) -> Road:
    graph, unit, rows = network.graph, network.unit, network.segments.set_index("segment")
    starts, ends, lengths = (
        list(rows["from_node"]),
        list(rows["to_node"]),
        rows["length_m"].to_numpy() / METRES[unit],
    )
    along: dict[str, float] = {} if network.mileposts is None else network.mileposts["milepost"].to_dict()
    sense: dict[str, float] = {}  # -1 at the nodes of a branch that is drawn from right to left
    beside = {node: nodes for nodes in network.site_nodes.values() if len(nodes) > 1 for node in nodes}
    (branch, order), (start, end) = np.empty((2, len(rows)), dtype=int), np.empty((2, len(rows)))
    two_way = network.roads is not None and (graph.graph["u_turns"] or network.mileposts is not None)
    paths = (
        [road.tolist() for road in network.roads or ()]
        if two_way
        else _branches(graph, starts, ends, lengths)
    )
    for number, path in enumerate(paths):
        nodes = [starts[path[0]], *(ends[segment] for segment in path)]
        if network.mileposts is None:
            at = _positions(
                nodes, np.concatenate([[0], lengths[path].cumsum()]), along, sense, beside, bool(two_way)
            )
        else:
            at = np.array([along[node] for node in nodes])
        for node, distance in zip(nodes, at, strict=True):
            along.setdefault(node, distance)
            sense.setdefault(node, np.sign(at[-1] - at[0]))
        branch[path], order[path], start[path], end[path] = number, range(len(path)), at[:-1], at[1:]
    zero, label = min(start.min(), end.min()), pd.Series("", rows.index)
    if network.mileposts is not None:
        zero, label = (
            0.0,
            rows["from_node"].map(
                (network.mileposts["route"] + " " + network.mileposts["direction"]).str.strip()
            ),
        )
    segments = rows[["from_node", "to_node"]].assign(
        length=lengths, branch=branch, order=order, start=start - zero, end=end - zero, road=label
    )
    names = {
        node: name
        for site, name in sites[["site", "name"]].to_numpy()
        if name
        for node in network.site_nodes[site]
    }
    if network.mileposts is None:
        names = {
            node: site for site, nodes in network.site_nodes.items() for node in nodes if node != site
        } | names
    pieces = nx.number_weakly_connected_components(graph)
    pieces -= pieces == 2 and bool(beside)  # the two directions of one road
    return Road(unit, pd.Series(along) - zero, segments, network.site_nodes, names, network.mileposts, pieces)


def _positions(
    nodes: list[str],
    own: np.ndarray,
    along: dict[str, float],
    sense: dict[str, float],
    beside: dict[str, tuple[str, ...]],
    shares_nodes: bool,
) -> np.ndarray:
    """A branch's distances `own`, moved to lie beside the road that shares its sites, or else to meet one
    at a tip.
    """
    mates = (beside.get(node, (node,) * shares_nodes) for node in nodes)
    marks = [(at, along[mate]) for at, each in zip(own, mates, strict=True) for mate in each if mate in along]
    if len(marks) > 1 and marks[-1][1] < marks[0][1]:
        here, there = np.array(marks).T
        return np.asarray(np.interp(own, here, np.minimum.accumulate(there) + here) - own)
    tip = next((tip for tip in (0, -1) if nodes[tip] in along), None)
    return own if tip is None else along[nodes[tip]] + (sense[nodes[tip]] or 1) * (own - own[tip])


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
