"""Where to draw each node: where it lies if that is known, and otherwise as far from the rest as by road."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components, dijkstra, laplacian
from scipy.sparse.linalg import splu

from pipeline.network.distances import Road

_PIVOTS = 150  # the nodes that all others are measured from, which keeps the work linear in the nodes
_ROUNDS = 60  # of stress majorization
_LEAST_KNOWN = 2  # nodes with coordinates that each separate road needs, for a map
_GAP_SHARE = 0.1  # the space above a separate road, as a share of its width
_TINY = 1e-9  # stands in for a distance of 0 as a divisor


def node_positions(road: Road, sites: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """Return the columns x and y by node, and whether they are longitude and latitude.

    If they are not, they are in the road's unit.
    """
    nodes, graph = _undirected_graph(road)
    points = _known_coordinates(road, sites).reindex(nodes).to_numpy(float, copy=True)
    is_known = ~np.isnan(points).any(axis=1)
    _, piece = connected_components(graph)
    is_geographic = bool((np.bincount(piece, weights=is_known) >= _LEAST_KNOWN).all())
    if is_geographic:
        _interpolate(graph, points, is_known)
    else:
        points = _stacked_pieces(graph, piece)
    return pd.DataFrame(points, index=nodes, columns=["x", "y"]), is_geographic


def _undirected_graph(road: Road) -> tuple[np.ndarray, csr_array]:
    """Return the nodes' names, and nodes x nodes: the length of the shortest segment between, either way."""
    codes, nodes = pd.factorize(road.segments[["from_node", "to_node"]].to_numpy().ravel())
    edges = pd.DataFrame(np.sort(codes.reshape(-1, 2)), columns=["low", "high"])
    edges["length"] = road.segments["length"].to_numpy()
    edges = edges.groupby(["low", "high"], as_index=False).min()
    cells = (edges["low"].astype(np.int32), edges["high"].astype(np.int32))
    one_way = csr_array((edges["length"], cells), shape=(len(nodes), len(nodes)))
    return nodes, one_way + one_way.T


def _known_coordinates(road: Road, sites: pd.DataFrame) -> pd.DataFrame:
    """Return lon and lat by node: the mean of the sites that read it, or NaN."""
    by_node = sites.assign(node=sites["site"].map(road.site_nodes)).explode("node")
    return by_node.groupby("node")[["lon", "lat"]].mean()


def _interpolate(graph: csr_array, points: np.ndarray, is_known: np.ndarray) -> None:
    """Fill in the points that are not known, by harmonic interpolation, as in Tutte's spring embedding.

    Each lies at the mean of its neighbours, weighted by 1 / length. On a plain road that is linear
    interpolation. With L the Laplacian of those weights, u the unknown nodes and k the known:

        L[u, u] @ points[u] = -L[u, k] @ points[k]
    """
    if is_known.all():
        return
    weights = csr_array((1 / graph.data, graph.indices, graph.indptr), shape=graph.shape)
    unknown_rows = csr_array(laplacian(weights))[~is_known]
    pull_of_known = -(unknown_rows[:, is_known] @ points[is_known])
    points[~is_known] = splu(unknown_rows[:, ~is_known].tocsc()).solve(pull_of_known)


def _stacked_pieces(graph: csr_array, piece: np.ndarray) -> np.ndarray:
    """Return nodes x 2: each separate road drawn to scale, one above another. `piece` is each node's road."""
    points = np.empty((len(piece), 2))
    bottom = 0.0
    for number in range(piece.max() + 1):
        members = np.flatnonzero(piece == number)
        drawn = _to_scale(graph[members][:, members])
        points[members] = drawn - drawn.min(axis=0) + np.array([0, bottom])
        bottom = points[members, 1].max() + _GAP_SHARE * np.ptp(drawn[:, 0])
    return points


def _to_scale(graph: csr_array) -> np.ndarray:
    """Return nodes x 2: points of a connected graph that are about as far apart as they are by road."""
    node_count = graph.shape[0]
    pivots = np.linspace(0, node_count - 1, min(node_count, _PIVOTS)).astype(int)
    to_pivots = dijkstra(graph, indices=pivots).T
    points = _pivot_scaling(to_pivots, pivots)

    # The distances to keep are those from every node to each pivot, and to each of its neighbours.
    edge_starts, edge_ends = graph.nonzero()
    start = np.concatenate([np.repeat(np.arange(node_count), len(pivots)), edge_starts])
    end = np.concatenate([np.tile(pivots, node_count), edge_ends])
    distance = np.concatenate([to_pivots.ravel(), graph[edge_starts, edge_ends]])
    return _with_less_stress(points, start, end, distance)


def _pivot_scaling(to_pivots: np.ndarray, pivots: np.ndarray) -> np.ndarray:
    """Return nodes x 2: a first layout from the distances nodes x pivots, by Pivot MDS (Brandes and Pich).

    This is classical multidimensional scaling on some columns only. The squared distances are centred by
    column and by row, and the two leading singular vectors of the result are the coordinates.
    """
    squared = to_pivots**2
    centred = squared - squared.mean(axis=0)
    centred = centred - centred.mean(axis=1, keepdims=True)
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    points = vectors[:, :2] * np.sqrt(values[:2])

    drawn_to_pivots = np.linalg.norm(points[:, None] - points[pivots], axis=2)
    points *= to_pivots.mean() / drawn_to_pivots.mean()
    points *= np.where(points[0] > 0, -1, 1)  # mirror it, so that the first node is at the lower left
    return points


def _with_less_stress(
    points: np.ndarray, start: np.ndarray, end: np.ndarray, distance: np.ndarray
) -> np.ndarray:
    """Return the points moved so that each `start` is nearer to its `distance` from its `end`.

    This is stress majorization (Gansner, Koren and North), which lowers

        stress = sum((|points[start] - points[end]| - distance)^2 / distance^2)

    Each pair names the place at which it would have its distance. All nodes move at once, so each goes only
    half way to the weighted mean of its places, or neighbours would overshoot each other.
    """
    weight = np.where(distance > 0, 1 / np.maximum(distance, _TINY) ** 2, 0)
    pairs_of_node = csr_array((weight, (start, np.arange(len(start)))))
    weighted_mean = diags_array(1 / np.bincount(start, weights=weight)) @ pairs_of_node
    for _ in range(_ROUNDS):
        offset = points[start] - points[end]
        stretch = distance / np.maximum(np.hypot(*offset.T), _TINY)
        wanted = points[end] + offset * stretch[:, None]
        points = (points + weighted_mean @ wanted) / 2
    return points
