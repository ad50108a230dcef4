"""The turns a driver can make from one segment to the next. A U-turn is not one of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

_ALIKE = 1.25  # the two directions of a road differ in length by less than this factor

Turn = tuple[str, str, str]  # three nodes in a row


def u_turns(graph: nx.DiGraph, site_nodes: Collection[str]) -> set[Turn]:
    """Going straight back, or changing over between the two directions of a road that share some nodes.

    Such a road is two or more links in a row, each with a twin of about its length that runs the other way.
    A single pair of twins may as well be a ring.
    """
    turns = {(start, end, start) for start, end in graph.edges if graph.has_edge(end, start)}
    junctions = {node for node in graph if not len(graph.pred[node]) == 1 == len(graph.succ[node])}
    for ends in (junctions, junctions.union(site_nodes)):
        links = defaultdict(list)
        for nodes, length in _links(graph, ends):
            links[nodes[0], nodes[-1]].append((nodes, length))
        twins = [
            (there, back)
            for (start, end), each in links.items()
            for there, length in each
            for back, other in links.get((end, start), ())
            if start != end and 1 / _ALIKE < length / other < _ALIKE
        ]
        partners = defaultdict(set)
        for there, _ in twins:
            partners[there[0]].add(there[-1])
        for there, back in twins:
            if max(len(partners[there[0]]), len(partners[there[-1]])) > 1:
                turns.add((there[-2], there[-1], back[1]))
    return turns


def _links(graph: nx.DiGraph, ends: set[str]) -> Iterator[tuple[list[str], float]]:
    for start in ends:
        for after, edge in graph.succ[start].items():
            nodes, length = [start, after], edge["weight"]
            while nodes[-1] not in ends:
                ((after, edge),) = graph.succ[nodes[-1]].items()
                nodes.append(after)
                length += edge["weight"]
            yield nodes, length


def allowed_turns(starts: list[str], ends: list[str], banned: set[Turn]) -> csr_array:
    """Segments x segments: 1 where the column can be driven right after the row."""
    leaving = defaultdict(list)
    for segment, node in enumerate(starts):
        leaving[node].append(segment)
    pairs = [
        (segment, after)
        for segment, (start, end) in enumerate(zip(starts, ends, strict=True))
        for after in leaving[end]
        if (start, end, ends[after]) not in banned
    ]
    rows, columns = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
    return csr_array((np.ones(len(pairs)), (rows, columns)), (len(starts), len(starts)))


def plain_roads(turns: csr_array) -> list[np.ndarray] | None:
    """Each road's segments in driving order. None if any road joins another, splits or is a ring."""
    onward, arriving = turns.sum(axis=1), turns.sum(axis=0)
    if max(onward.max(), arriving.max()) > 1:
        return None
    after = dict(zip(*(side.tolist() for side in turns.nonzero()), strict=True))
    roads = [[first] for first in np.flatnonzero(arriving == 0).tolist()]
    for road in roads:
        while road[-1] in after:
            road.append(after[road[-1]])
    return list(map(np.array, roads)) if sum(map(len, roads)) == len(onward) else None
