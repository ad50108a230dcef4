"""Segments as the edges of a directed graph, built once for a corridor."""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.network.u_turns import allowed_turns, plain_roads, u_turns

# Two lengths this close (relative) are equal: three segments of 0.1 mi do not exceed 0.3 mi.
LENGTH_TOLERANCE = 1e-9


class Network:
    """A corridor's roads. Segments, nodes and sites are known by their position here.

    Parallel segments are one edge of `graph`: its `weight` is the shortest's length, `longest` the longest's.
    """

    def __init__(self, corridor: Corridor) -> None:
        assert corridor.segments is not None
        rows = corridor.segments.drop_duplicates("segment").reset_index(drop=True)
        self.segments = rows[["segment", "from_node", "to_node", "length_m", "row"]].assign(
            cut_from=rows.get("cut_from", rows["segment"]), cut_share=rows.get("cut_share", 1.0)
        )
        self.mileposts = corridor.mileposts
        self.unit = "km" if corridor.metric else "mi"
        self.graph = nx.DiGraph()
        for start, end, length in zip(
            *(rows[name].tolist() for name in ("from_node", "to_node", "length_m")), strict=True
        ):
            edge = self.graph.get_edge_data(start, end, {"weight": length, "longest": length})
            self.graph.add_edge(
                start, end, weight=min(edge["weight"], length), longest=max(edge["longest"], length)
            )
        self.nodes = pd.Index(list(self.graph), dtype="str")
        self.start, self.end = (self.nodes.get_indexer(rows[name]) for name in ("from_node", "to_node"))
        self.site_nodes = {site: corridor.site_nodes.get(site, (site,)) for site in corridor.sites["site"]}
        self.sites_at: dict[str, list[int]] = {}
        for position, nodes in enumerate(self.site_nodes.values()):
            for node in nodes:
                self.sites_at.setdefault(node, []).append(position)
        self.graph.graph["u_turns"] = banned = u_turns(self.graph, self.sites_at)
        self.turns = allowed_turns(rows["from_node"].tolist(), rows["to_node"].tolist(), banned)
        self.roads = plain_roads(self.turns)

    def positions_read(self, sites: Iterable[str]) -> set[int]:
        return set(self.nodes.get_indexer(list(self.nodes_read(sites))).tolist())

    def nodes_read(self, sites: Iterable[str]) -> set[str]:
        return {node for site in sites for node in self.site_nodes[site]}
