"""Stretches of road without a reader.

A stretch is any path a driver can take that passes no node twice and makes no U-turn, the slower of two
parallel roads too. It begins at a reader or where a road starts. On a ring it may end where it began.
The functions here take a Network's `graph`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice

import networkx as nx

from pipeline.network.u_turns import banned_turns

_EXTRA_PATHS = 100_000  # paths tried, beyond one for each segment, before loops are given up


@dataclass(frozen=True)
class Stretch:
    """A drive that passes no reader."""

    from_node: str
    to_node: str
    length_m: float
    exact: bool = True  # if not, there may be a longer one


def beginnings(graph: nx.DiGraph, site_nodes: Collection[str]) -> list[str]:
    """Return the nodes at which a stretch can begin: those given, and those with no way in."""
    return [node for node, ways_in in graph.in_degree if node in site_nodes or ways_in == 0]


def paths_from(
    graph: nx.DiGraph, start: str, goes_on: Callable[[str, float], bool]
) -> Iterator[tuple[list[str], str, float]]:
    """Yield each path from `start` as (the nodes before its last, its last node, its length in metres).

    This is a depth-first search with backtracking. A path is extended while `goes_on(last node, length)`.
    The list of nodes is the search's own, and changes with the next path.
    """
    banned = banned_turns(graph)
    path = [start]
    visited = {start}
    stack = [(iter(graph.succ[start].items()), 0.0)]  # for each node of the path: edges to try, and length
    while stack:
        untried_edges, so_far = stack[-1]
        for node, edge in untried_edges:
            closes_ring = node == start
            if node in visited and not closes_ring:
                continue
            if len(path) > 1 and (path[-2], path[-1], node) in banned:
                continue
            length = so_far + edge["longest"]
            yield path, node, length
            if not closes_ring and goes_on(node, length):
                path.append(node)
                visited.add(node)
                stack.append((iter(graph.succ[node].items()), length))
                break
        else:  # every edge has been tried, so step back
            stack.pop()
            visited.remove(path.pop())


def longest_stretch(graph: nx.DiGraph, readers: Collection[str]) -> Stretch:
    """Return the longest stretch, given the nodes that have a reader.

    This is the longest path problem, which is NP-hard. All paths are tried where they are few enough.
    Otherwise the answer is exact if every loop has a reader, and is the longest found if not.
    """
    readers = set(readers)
    paths = _paths_between(graph, readers)
    tried = islice(paths, _EXTRA_PATHS + graph.number_of_edges())
    length, start, end = max(tried, key=lambda path: path[0])
    has_tried_all = next(paths, None) is None
    if has_tried_all:
        return Stretch(start, end, length)

    unread_road = nx.subgraph_view(graph, filter_edge=lambda _, head: head not in readers)
    length, start, end = max((length, start, end), _longest_without_loops(graph, unread_road, readers))
    return Stretch(start, end, length, exact=nx.is_directed_acyclic_graph(unread_road))


def _paths_between(graph: nx.DiGraph, readers: set[str]) -> Iterator[tuple[float, str, str]]:
    """Yield every stretch as (length in metres, first node, last node)."""
    starts = beginnings(graph, readers)
    # A ring with no reader and no way in has no beginning, so one of its nodes stands in.
    starts += [min(piece) for piece in nx.weakly_connected_components(graph) if piece.isdisjoint(starts)]
    for start in starts:
        for _, end, length in paths_from(graph, start, lambda node, _: node not in readers):
            yield length, start, end


def _longest_without_loops(
    graph: nx.DiGraph, unread_road: nx.DiGraph, readers: set[str]
) -> tuple[float, str, str]:
    """Return (length in metres, first node, last node) of the longest path in a directed acyclic graph.

    It is found by dynamic programming, from the ends of the roads backwards:

        longest(node) = max over its edges of (the edge's length + longest(the edge's end))

    A path stops at a reader. Edges that close a loop are left out.
    """
    longest_from: dict[str, tuple[float, str]] = {}  # by first node: the length and the last node
    for node in nx.dfs_postorder_nodes(unread_road):
        choices = [(0.0, node)]
        for following, edge in graph.succ[node].items():
            if following in readers:
                choices.append((edge["longest"], following))
            elif following in longest_from:
                rest, end = longest_from[following]
                choices.append((edge["longest"] + rest, end))
        longest_from[node] = max(choices)
    return max((length, start, end) for start, (length, end) in longest_from.items())
