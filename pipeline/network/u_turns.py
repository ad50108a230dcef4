"""The one rule for turns: a driver can go from a segment into any that leaves its end, but makes no U-turn.

The files do not say which turns are U-turns, so they are guessed from the shape of the network. The Router,
the flows and the stretches all obey that one guess.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

_TWIN_LENGTH_RATIO = 1.25  # the two directions of a road differ in length by less than this factor
_BANNED = "u_turns"  # the attribute of a graph that holds its banned turns

Turn = tuple[str, str, str]  # three nodes in a row


@dataclass(frozen=True)
class _Leg:
    """A piece of road in one direction, on which a driver has no choice."""

    nodes: list[str]
    length_m: float


def ban_u_turns(graph: nx.DiGraph, site_nodes: Collection[str]) -> None:
    """Find the graph's U-turns, and record them in it for `banned_turns`.

    A U-turn goes straight back to the node it came from, or changes over between the two directions of a road
    that share some nodes. Such a road is sought twice: in legs that end at junctions, and in legs that end at
    sites too. A junction is any node that has not exactly one way in and one way out.
    """
    turns = {(start, end, start) for start, end in graph.edges if graph.has_edge(end, start)}
    junctions = {node for node in graph if len(graph.pred[node]) != 1 or len(graph.succ[node]) != 1}
    turns.update(_changes_of_direction(graph, junctions))
    turns.update(_changes_of_direction(graph, junctions.union(site_nodes)))
    graph.graph[_BANNED] = turns


def banned_turns(graph: nx.DiGraph) -> set[Turn]:
    """Return the turns that no driver makes on a Network's graph."""
    return graph.graph[_BANNED]


def _changes_of_direction(graph: nx.DiGraph, leg_ends: set[str]) -> Iterator[Turn]:
    """Yield the turns from a leg into its twin, on roads that are two or more pairs of twins in a row.

    A single pair of twins may as well be a ring, so its turns stay allowed.
    """
    twins = list(_twins(_legs(graph, leg_ends)))
    neighbours = defaultdict(set)  # for each node, those that a pair of twins joins it to
    for there, _ in twins:
        neighbours[there.nodes[0]].add(there.nodes[-1])
    for there, back in twins:
        start = there.nodes[0]
        end = there.nodes[-1]
        if len(neighbours[start]) > 1 or len(neighbours[end]) > 1:
            yield there.nodes[-2], end, back.nodes[1]


def _legs(graph: nx.DiGraph, leg_ends: set[str]) -> Iterator[_Leg]:
    """Yield each way from one of `leg_ends` to the next. Those must include every junction."""
    for start in leg_ends:
        for second, first_edge in graph.succ[start].items():
            nodes = [start, second]
            length = first_edge["weight"]
            while nodes[-1] not in leg_ends:
                [(node, edge)] = graph.succ[nodes[-1]].items()
                nodes.append(node)
                length += edge["weight"]
            yield _Leg(nodes, length)


def _twins(legs: Iterator[_Leg]) -> Iterator[tuple[_Leg, _Leg]]:
    """Yield, in both orders, each two legs of about one length that join the same nodes in opposite ways."""
    between = defaultdict(list)
    for leg in legs:
        between[leg.nodes[0], leg.nodes[-1]].append(leg)
    for (start, end), outward in between.items():
        if start == end:
            continue
        for there in outward:
            for back in between.get((end, start), ()):
                if 1 / _TWIN_LENGTH_RATIO < there.length_m / back.length_m < _TWIN_LENGTH_RATIO:
                    yield there, back


def allowed_turns(starts: list[str], ends: list[str], banned: set[Turn]) -> csr_array:
    """Return segments x segments, with a 1 where the column can be driven right after the row.

    `starts` and `ends` name each segment's two nodes.
    """
    leaving = segments_leaving(starts)
    pairs = []
    for segment, (start, end) in enumerate(zip(starts, ends, strict=True)):
        for following in leaving[end]:
            if (start, end, ends[following]) not in banned:
                pairs.append((segment, following))
    rows, columns = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
    return csr_array((np.ones(len(pairs)), (rows, columns)), shape=(len(starts), len(starts)))


def segments_leaving(starts: list[str]) -> defaultdict[str, list[int]]:
    """Return the positions of the segments that leave each node, given the node that each starts at."""
    leaving = defaultdict(list)
    for segment, node in enumerate(starts):
        leaving[node].append(segment)
    return leaving


def plain_roads(turns: csr_array) -> list[np.ndarray] | None:
    """Return each road's segments in driving order, or None if any road joins, splits or is a ring."""
    ways_on = turns.sum(axis=1)
    ways_in = turns.sum(axis=0)
    if ways_on.max() > 1 or ways_in.max() > 1:
        return None

    turn_from, turn_into = turns.nonzero()
    following = dict(zip(turn_from.tolist(), turn_into.tolist(), strict=True))
    roads = []
    for first in np.flatnonzero(ways_in == 0).tolist():
        road = [first]
        while road[-1] in following:
            road.append(following[road[-1]])
        roads.append(np.array(road))

    # A ring has no first segment, so its segments are on none of these roads.
    if sum(len(road) for road in roads) < len(ways_in):
        return None
    return roads
