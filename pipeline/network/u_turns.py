"""The one rule for turns: a driver can go from a segment into any that leaves its end, but makes no U-turn.

Going straight back to the last node is a U-turn. `turn_guesses` guesses at the others, and `turn_setting`
lets the user decide. The Router, the flows and the stretches all obey the result.
"""

from __future__ import annotations

from collections import defaultdict

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

_BANNED = "u_turns"  # the attribute of a graph that holds its banned turns

Turn = tuple[str, str, str]  # three nodes in a row


def ban_turns(graph: nx.DiGraph, turns: set[Turn]) -> None:
    """Record the turns in the graph, for `banned_turns`."""
    graph.graph[_BANNED] = turns


def banned_turns(graph: nx.DiGraph) -> set[Turn]:
    """Return the turns that no driver makes on a Network's graph."""
    return graph.graph[_BANNED]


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
