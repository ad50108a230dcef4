"""Segments as the edges of a directed graph."""

from __future__ import annotations

import networkx as nx
import pandas as pd

# Two lengths this close (relative) are equal: three segments of 0.1 mi do not exceed 0.3 mi.
LENGTH_TOLERANCE = 1e-9


def road_graph(segments: pd.DataFrame, weight: str = "length_m", longest: bool = False) -> nx.DiGraph:
    """A graph whose edges hold `weight` and the `position` of their row in `segments`.

    Of parallel segments between two nodes it keeps the one of least weight, or with `longest` the other.
    """
    graph = nx.DiGraph()
    edges = zip(*(segments[column].tolist() for column in ("from_node", "to_node", weight)), strict=True)
    for position, (start, end, value) in enumerate(edges):
        rival = graph.get_edge_data(start, end)
        if rival is None or (value > rival["weight"] if longest else value < rival["weight"]):
            graph.add_edge(start, end, weight=value, position=position)
    return graph
