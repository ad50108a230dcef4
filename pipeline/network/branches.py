"""A network taken apart into branches: paths that together hold each segment once."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping

import networkx as nx
import numpy as np

from pipeline.network.u_turns import segments_leaving


def branches(
    graph: nx.DiGraph, starts: list[str], ends: list[str], lengths: np.ndarray
) -> Iterator[list[int]]:
    """Yield each branch as the positions of its segments, in driving order.

    This is a greedy path decomposition. The longest drive comes first. Each later branch takes the longest
    way on at every node, until it meets an earlier branch or the road ends. `starts`, `ends` and `lengths`
    describe each segment.
    """
    leaving = segments_leaving(starts)
    ahead = _longest_drives(graph, leaving, ends, lengths)

    # Segments that start a road or leave a branch come first, the longest drive first among them.
    # The others are put off: they are needed only for a ring with no way in.
    waiting = []
    for segment, node in enumerate(starts):
        is_put_off = graph.in_degree(node) > 0
        waiting.append((is_put_off, -ahead[segment], segment))
    heapq.heapify(waiting)

    placed_nodes: set[str] = set()
    is_used = np.zeros(len(starts), dtype=bool)
    while waiting:
        _, _, first = heapq.heappop(waiting)
        if is_used[first]:
            continue
        path = [first]
        placed_nodes.add(starts[first])
        node = ends[first]
        while node not in placed_nodes:
            placed_nodes.add(node)
            if leaving[node]:
                path.append(max(leaving[node], key=ahead.__getitem__))
                node = ends[path[-1]]
        is_used[path] = True

        for segment in path:
            for side_road in leaving[starts[segment]]:
                if not is_used[side_road]:
                    heapq.heappush(waiting, (False, -ahead[side_road], side_road))
        yield path


def _longest_drives(
    graph: nx.DiGraph, leaving: Mapping[str, list[int]], ends: list[str], lengths: np.ndarray
) -> np.ndarray:
    """Return the length of the longest drive that begins with each segment.

    Nodes are taken from the ends of the roads backwards. A segment whose end has not been met yet closes a
    loop, and the drive stops there.
    """
    from_segment = np.empty(len(ends))
    from_node: dict[str, float] = {}
    for node in nx.dfs_postorder_nodes(graph):
        for segment in leaving[node]:
            from_segment[segment] = lengths[segment] + from_node.get(ends[segment], 0.0)
        from_node[node] = max((from_segment[segment] for segment in leaving[node]), default=0.0)
    return from_segment
