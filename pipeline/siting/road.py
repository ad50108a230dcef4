"""The road as people measure it: its unit, and how far along it each node is."""

from __future__ import annotations

from dataclasses import dataclass

import networkx as nx
import pandas as pd

from pipeline.benefits import road_graph
from pipeline.corridor import Corridor
from pipeline.corridor.units import METRES


@dataclass(frozen=True, eq=False)
class Road:
    graph: nx.DiGraph
    unit: str  # "mi" or "km", after the corridor's own lengths
    along: pd.Series  # each node's distance, in that unit, from the nearest start of a road
    length: float  # of all segments together

    @property
    def is_one_road(self) -> bool:
        """With no branch or break, though it may be a ring."""
        degrees = [degree for view in (self.graph.in_degree, self.graph.out_degree) for _, degree in view]
        return max(degrees) == 1 and bool(nx.is_weakly_connected(self.graph))

    def distance(self, metres: float) -> str:
        return f"{metres / METRES[self.unit]:,.2f} {self.unit}"


def measure_road(corridor: Corridor) -> Road | None:
    if corridor.segments is None:
        return None
    graph, unit = road_graph(corridor.segments), "km" if corridor.metric else "mi"
    starts = {node for node, arriving in graph.in_degree if not arriving}
    along = nx.multi_source_dijkstra_path_length(graph, starts) if starts else {}
    for node in graph:
        if node not in along:  # on a ring that no road leads to, count from its first node
            along = nx.single_source_dijkstra_path_length(graph, node) | along
    length = corridor.segments.drop_duplicates("segment")["length_m"].sum()
    return Road(graph, unit, pd.Series(along, dtype=float) / METRES[unit], length / METRES[unit])
