"""Where to draw each node: where it lies if that is known, and otherwise as far from the others
as by road.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components, dijkstra, laplacian
from scipy.sparse.linalg import splu

from pipeline.network.distances import Road

_LANDMARKS = 150
_ROUNDS = 60


def node_positions(road: Road, sites: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """Columns x and y, by node; and whether they are longitude and latitude."""
    ends, nodes = pd.factorize(road.segments[["from_node", "to_node"]].to_numpy().ravel())
    links = pd.DataFrame(np.sort(ends.reshape(-1, 2))).assign(length=road.segments["length"].to_numpy())
    links = links.groupby([0, 1], as_index=False).min()
    graph = csr_array(
        (links["length"], (links[0].astype(np.int32), links[1].astype(np.int32))), (len(nodes),) * 2
    )
    graph = graph + graph.T
    known = (
        sites.assign(node=sites["site"].map(road.site_nodes))
        .explode("node")
        .groupby("node")[["lon", "lat"]]
        .mean()
    )
    points, piece = known.reindex(nodes).to_numpy(float, copy=True), connected_components(graph)[1]
    placed = ~np.isnan(points).any(axis=1)
    if geographic := bool((np.bincount(piece, placed) >= 2).all()):
        points = _between(graph, points, placed)
    else:
        top = 0.0
        for members in (np.flatnonzero(piece == each) for each in range(piece.max() + 1)):
            drawn = _to_scale(graph[members][:, members])
            points[members] = drawn - drawn.min(axis=0) + np.array([0, top])
            top = points[members, 1].max() + 0.1 * np.ptp(drawn[:, 0])
    return pd.DataFrame(points, nodes, ["x", "y"]), geographic


def _between(graph: csr_array, points: np.ndarray, placed: np.ndarray) -> np.ndarray:
    """Each other node hangs between its neighbours."""
    if not placed.all():
        springs = csr_array(laplacian(csr_array((1 / graph.data, graph.indices, graph.indptr), graph.shape)))[
            ~placed
        ]
        points[~placed] = splu(springs[:, ~placed].tocsc()).solve(-(springs[:, placed] @ points[placed]))
    return points


def _to_scale(graph: csr_array) -> np.ndarray:
    """Multidimensional scaling against some landmarks, then eased so that the links have their lengths."""
    count = graph.shape[0]
    landmarks = np.linspace(0, count - 1, min(count, _LANDMARKS)).astype(int)
    apart = dijkstra(graph, indices=landmarks).T
    centred = apart**2 - (apart**2).mean(axis=0)
    vectors, values, _ = np.linalg.svd(centred - centred.mean(axis=1, keepdims=True), full_matrices=False)
    points = vectors[:, :2] * np.sqrt(values[:2])
    points *= apart.mean() / np.linalg.norm(points[:, None] - points[landmarks], axis=2).mean()
    points *= np.where(points[0] > 0, -1, 1)  # the first node is at the left
    near, far = graph.nonzero()
    start = np.concatenate([np.repeat(np.arange(count), len(landmarks)), near])
    end, length = (
        np.concatenate([np.tile(landmarks, count), far]),
        np.concatenate([apart.ravel(), graph[near, far]]),
    )
    weight = np.where(length > 0, 1 / np.maximum(length, 1e-9) ** 2, 0)
    mean = diags_array(1 / np.bincount(start, weight)) @ csr_array((weight, (start, np.arange(len(start)))))
    for _ in range(_ROUNDS):
        offset = points[start] - points[end]
        wanted = points[end] + offset * (length / np.maximum(np.hypot(*offset.T), 1e-9))[:, None]
        points = (points + mean @ wanted) / 2
    return points
