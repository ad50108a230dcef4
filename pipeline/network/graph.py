"""Segments as the edges of a directed graph, built once for a corridor."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import networkx as nx
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.network.u_turns import allowed_turns, ban_u_turns, banned_turns, plain_roads

# Two lengths this close (relative) are equal: three segments of 0.1 mi do not exceed 0.3 mi.
LENGTH_TOLERANCE = 1e-9


class Network:
    """A corridor's roads. Segments, nodes and sites are known by their positions here.

    Attributes:
        segments: A row for each segment: `segment`, `from_node`, `to_node`, `length_m` and its `row` in the
            file. Where a site has cut a segment, `cut_from` names the whole and `cut_share` is this part.
        mileposts: By node, the route, direction and milepost. It is None if the corridor has none.
        unit: "mi" or "km", after the corridor's own lengths.
        graph: The nodes, by name. Parallel segments are one edge, whose `weight` is the shortest one's length
            in metres, and whose `longest` is the longest one's.
        nodes: The names of the nodes.
        start: For each segment, the position of the node that it leaves.
        end: For each segment, the position of the node that it reaches.
        site_nodes: For each site's id, in order, the names of the nodes that it reads.
        sites_at: For the name of each node that is read, the positions of the sites that read it.
        turns: Segments x segments, with a 1 where the column can be driven right after the row.
        roads: Each road's segments in driving order. It is None if any road joins, splits or is a ring.
    """

    def __init__(self, corridor: Corridor) -> None:
        assert corridor.segments is not None
        rows = corridor.segments.drop_duplicates("segment").reset_index(drop=True)
        self.segments = rows[["segment", "from_node", "to_node", "length_m", "row"]].assign(
            cut_from=rows.get("cut_from", rows["segment"]),
            cut_share=rows.get("cut_share", 1.0),
        )
        self.mileposts = corridor.mileposts
        self.unit = "km" if corridor.metric else "mi"

        from_nodes = rows["from_node"].tolist()
        to_nodes = rows["to_node"].tolist()
        self.graph = _node_graph(from_nodes, to_nodes, rows["length_m"].tolist())
        self.nodes = pd.Index(list(self.graph), dtype="str")
        self.start = self.nodes.get_indexer(rows["from_node"])
        self.end = self.nodes.get_indexer(rows["to_node"])

        self.site_nodes = {site: corridor.site_nodes.get(site, (site,)) for site in corridor.sites["site"]}
        self.sites_at = _sites_by_node(self.site_nodes)

        ban_u_turns(self.graph, self.sites_at)
        self.turns = allowed_turns(from_nodes, to_nodes, banned_turns(self.graph))
        self.roads = plain_roads(self.turns)

    @property
    def has_u_turns(self) -> bool:
        """Say whether any turn is banned, as it is where the two directions of a road share a node."""
        return bool(banned_turns(self.graph))

    def nodes_read(self, sites: Iterable[str]) -> set[str]:
        """Return the names of the nodes that readers at these sites read."""
        return {node for site in sites for node in self.site_nodes[site]}

    def positions_read(self, sites: Iterable[str]) -> set[int]:
        """Return the positions of the nodes that readers at these sites read."""
        names = list(self.nodes_read(sites))
        return set(self.nodes.get_indexer(names).tolist())


def _node_graph(from_nodes: list[str], to_nodes: list[str], lengths: list[float]) -> nx.DiGraph:
    """Return the graph that `Network.graph` describes."""
    graph = nx.DiGraph()
    for start, end, length in zip(from_nodes, to_nodes, lengths, strict=True):
        if graph.has_edge(start, end):
            edge = graph.edges[start, end]
            edge["weight"] = min(edge["weight"], length)
            edge["longest"] = max(edge["longest"], length)
        else:
            graph.add_edge(start, end, weight=length, longest=length)
    return graph


def _sites_by_node(site_nodes: Mapping[str, tuple[str, ...]]) -> dict[str, list[int]]:
    sites_at: dict[str, list[int]] = {}
    for position, nodes in enumerate(site_nodes.values()):
        for node in nodes:
            sites_at.setdefault(node, []).append(position)
    return sites_at
