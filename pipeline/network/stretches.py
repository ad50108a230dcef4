"""Stretches of road without a reader.

A stretch is any path a driver can take that passes no node twice and makes no U-turn, the slower of two
parallel roads too. It begins at a reader or where a road starts. On a ring it may end where it began.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice

import networkx as nx

_SEARCH = 100_000  # paths tried, beyond one for each segment, before loops are given up


@dataclass(frozen=True)
class Stretch:
    from_node: str
    to_node: str
    length_m: float
    exact: bool = True  # if not, there may be a longer one


def beginnings(graph: nx.DiGraph, sites: Collection[str]) -> list[str]:
    return [node for node, arriving in graph.in_degree if node in sites or not arriving]


def paths_from(
    graph: nx.DiGraph, start: str, goes_on: Callable[[str, float], bool]
) -> Iterator[tuple[list[str], str, float]]:
    """Each path as (nodes so far, last node, length), extended while `goes_on(last node, length)`."""
    path, visited = [start], {start}
    stack = [(iter(graph.succ[start].items()), 0.0)]
    while stack:
        edges, so_far = stack[-1]
        for node, edge in edges:
            closes_ring = node == start
            if node in visited and not closes_ring:
                continue
            if len(path) > 1 and (path[-2], path[-1], node) in graph.graph["u_turns"]:
                continue
            length = so_far + edge["longest"]
            yield path, node, length
            if not closes_ring and goes_on(node, length):
                path.append(node)
                visited.add(node)
                stack.append((iter(graph.succ[node].items()), length))
                break
        else:
            stack.pop()
            visited.remove(path.pop())


def longest_stretch(graph: nx.DiGraph, readers: Collection[str]) -> Stretch:
    """Exact, except in a network with both loops and very many branches, where it is the longest found."""
    readers = set(readers)
    starts = beginnings(graph, readers)
    rings = nx.weakly_connected_components(graph)
    starts += [min(piece) for piece in rings if piece.isdisjoint(starts)]
    paths = (
        path for start in starts for path in paths_from(graph, start, lambda node, _: node not in readers)
    )
    tried = islice(paths, _SEARCH + graph.number_of_edges())
    length, start, end = max(
        ((length, path[0], node) for path, node, length in tried), key=lambda each: each[0]
    )
    if not next(paths, None):
        return Stretch(start, end, length)
    open_road = nx.subgraph_view(graph, filter_edge=lambda _, end: end not in readers)
    length, start, end = max((length, start, end), _longest_without_loops(graph, open_road, readers))
    return Stretch(start, end, length, exact=nx.is_directed_acyclic_graph(open_road))


def _longest_without_loops(
    graph: nx.DiGraph, open_road: nx.DiGraph, readers: set[str]
) -> tuple[float, str, str]:
    """One pass from the ends of the roads backwards, which leaves out the segments that close a loop."""
    onward: dict[str, tuple[float, str]] = {}
    for node in nx.dfs_postorder_nodes(open_road):
        choices = [(0.0, node)]
        for after, edge in graph.succ[node].items():
            rest, end = (0.0, after) if after in readers else onward.get(after, (-edge["longest"], node))
            choices.append((edge["longest"] + rest, end))
        onward[node] = max(choices)
    return max((length, node, end) for node, (length, end) in onward.items())
