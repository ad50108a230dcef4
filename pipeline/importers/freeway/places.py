"""The corridor's nodes: numbered in the order they are met, with names and coordinates."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import networkx as nx
import numpy as np
import pandas as pd

from pipeline.corridor.inventory.influence_areas import Piece
from pipeline.files.units import METRES
from pipeline.importers.freeway.carriageways import LinkChain
from pipeline.importers.freeway.turns import LinkGraph
from pipeline.importers.roads.road_choice import COMPASS


class Places:
    """A node of the source is a place for each way through it, so no route turns back on a two-way road."""

    def __init__(self, network: LinkGraph, runs: Iterable[LinkChain], turns: nx.DiGraph) -> None:
        self._network = network
        self._same = nx.utils.UnionFind()
        for link, onward in turns.subgraph(link for run in runs for link in run).edges:
            self._same.union((link, "end"), (onward, "start"))
        self._sites: dict[Hashable, tuple[int, str, float, float]] = {}

    def along(self, run: LinkChain, bounds: np.ndarray, pieces: list[Piece], is_mainline: bool) -> list[int]:
        """The node at each piece's start, then the last. What meets a weave's gore meets the weave's end."""
        starting_at, nodes = dict(zip(bounds, run, strict=False)), []
        heading = self._heading(run)
        for before, piece in zip([None, *pieces], [*pieces, None], strict=True):
            at = piece.start if piece else bounds[-1]
            gores = (piece and piece.on, before and before.off, at)
            key: Hashable = len(self._sites)
            node = ""
            if piece is None:
                key, node = self._same[run[-1], "end"], run[-1].end
            elif link := next((starting_at[gore] for gore in gores if gore in starting_at), None):
                key, node = self._same[link, "start"], link.start

            index = min(int(np.searchsorted(bounds, at, "right")), len(run)) - 1
            lon, lat = run[index].point(at - bounds[index]) if self._network.geographic else (np.nan, np.nan)
            road = next(iter(run[index].names), "Freeway")
            name = f"{road}{heading}, mile {at / METRES['mi']:.1f}" if is_mainline else "Connector"
            if own := self._network.node_names.get(node):
                name += f" ({own})"
            nodes.append(self._sites.setdefault(key, (len(self._sites) + 1, name, lat, lon))[0])
        return nodes

    def sites(self) -> pd.DataFrame:
        return pd.DataFrame(self._sites.values(), columns=["site", "name", "lat", "lon"])

    def _heading(self, run: LinkChain) -> str:
        way = self._network.offset(run[0].shape[0], run[-1].shape[-1])
        letter = "NS"[way.imag < 0] if abs(way.imag) > abs(way.real) else "EW"[way.real < 0]
        return f" going {COMPASS[letter]}" if way else ""
