"""How segments' travel times vary together: as samples show, or else as distance suggests."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from pipeline.files.units import METRES
from pipeline.network.graph import Network
from pipeline.traffic.measured.moments import pairwise_correlation
from pipeline.traffic.measured.samples import has_deviation

FADE_MI = 2.0  # the assumed correlation falls by the factor e over this distance
PRIOR_DAYS = 4.0  # the assumed pattern weighs as much as this many days of samples
DRAWS = 200  # stand in for a covariance matrix where that would be too large

_NO_PARENT = -1
_NEGLIGIBLE = 1e-30  # a smaller correlation is taken as 0, since arithmetic on subnormal numbers is slow


class AssumedCorrelation:
    """The assumed correlation between two segments: exp(-distance / FADE_MI), from middle to middle.

    Around loops that formula need not give a valid correlation, so distance is taken along a spanning
    tree of the roads. The times are then a first-order autoregression down the tree:
        x[segment] = r x[parent] + sqrt(1 - r^2) noise,    where r is the correlation of the two.
    """

    def __init__(self, network: Network) -> None:
        self._order, self._parent = _spanning_forest(network.turns)
        distance_m = _distance_to_parent_m(network.segments, self._parent)
        correlation = np.exp(-distance_m / (FADE_MI * METRES["mi"]))
        self._with_parent = np.where(self._parent == _NO_PARENT, 0.0, correlation)

    def correlation(self) -> np.ndarray:
        """Return the correlations, segments x segments. Roads that do not meet have none."""
        size = len(self._parent)
        matrix = np.zeros((size, size))
        for segment in self._order.tolist():
            with_earlier = self._with_parent[segment] * matrix[self._parent[segment]]
            matrix[segment] = with_earlier
            matrix[:, segment] = with_earlier
            matrix[segment, segment] = 1.0
        matrix[matrix < _NEGLIGIBLE] = 0.0
        return matrix

    def draws(self, count: int = DRAWS) -> np.ndarray:
        """Return segments x `count` standard normal values with that correlation, always the same."""
        values = np.random.default_rng(0).standard_normal((len(self._parent), count))
        values *= np.sqrt(1 - self._with_parent**2)[:, None]
        for segment in self._order.tolist():
            values[segment] += self._with_parent[segment] * values[self._parent[segment]]
        return values


def _spanning_forest(turns: csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Return the segments in breadth-first order, each after its parent, and each segment's parent."""
    neighbours = turns + turns.T
    _, component = connected_components(neighbours)
    _, roots, sizes = np.unique(component, return_index=True, return_counts=True)
    parent = np.full(len(component), _NO_PARENT)
    orders = []
    for root, size in zip(roots, sizes, strict=True):
        if size == 1:
            orders.append([root])
            continue
        order, predecessor = breadth_first_order(neighbours, root)
        parent[order[1:]] = predecessor[order[1:]]
        orders.append(order)
    return np.concatenate(orders), parent


def _distance_to_parent_m(segments: pd.DataFrame, parent: np.ndarray) -> np.ndarray:
    """Return the metres between the middles of whole segments. The parts of a cut one are 0 apart."""
    whole_length_m = (segments["length_m"] / segments["cut_share"]).to_numpy()
    whole_segment = segments["cut_from"].to_numpy()
    between_middles_m = (whole_length_m + whole_length_m[parent]) / 2
    return np.where(whole_segment == whole_segment[parent], 0.0, between_middles_m)


def sample_moments(
    times: np.ndarray, mean: np.ndarray, std: np.ndarray, assumed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the segments' means (s) and covariances (s^2), from `times`: intervals x segments, with NaNs.

    Covariances are divided by n, not n - 1. `mean` and `std` stand in for a segment with under two
    readings, and the correlation `assumed` for a pair that shares too few intervals.
    """
    if len(times) > 1 and not np.isnan(times).any():
        centred = times - times.mean(axis=0)
        return times.mean(axis=0), centred.T @ centred / len(times)

    mean = mean.copy()
    std = std.copy()
    read = has_deviation(times)
    if not read.any():
        return mean, assumed * std * std[:, None]
    mean[read] = np.nanmean(times[:, read], axis=0)
    std[read] = np.nanstd(times[:, read], axis=0)

    correlation = pairwise_correlation(times - mean)
    correlation = np.where(np.isnan(correlation), assumed, correlation)
    np.fill_diagonal(correlation, 1.0)
    correlation = _without_negative_eigenvalues(correlation)
    scale = std / np.sqrt(correlation.diagonal())  # gives each segment its own variance back
    return mean, correlation * scale * scale[:, None]


def _without_negative_eigenvalues(correlation: np.ndarray) -> np.ndarray:
    """Return the nearest positive semidefinite matrix, V max(L, 0) V', by clipping the eigenvalues L.

    Pairs taken over different intervals can contradict each other, and give a sum a negative variance.
    """
    eigenvalues, vectors = np.linalg.eigh(correlation)
    return np.asarray((vectors * eigenvalues.clip(0)) @ vectors.T)


def shrunk(covariance: np.ndarray, days: int, assumed: np.ndarray, length: np.ndarray) -> np.ndarray:
    """Return the covariance after linear shrinkage toward a smooth target, the more so the fewer the days.

    With C the covariance, R the assumed correlation and l the segments' lengths:
        result       = (1 - a) C + a T,    where a = PRIOR_DAYS / (PRIOR_DAYS + days)
        T[i, j]      = R[i, j] s[i] s[j]
        (s[i]/l[i])^2 = the mean of C[j, j] / l[j]^2 over j, weighted by l[j] sqrt(R[i, j])

    The next incident will not be where the last one was, but it is likelier on road that varied. So the
    target spreads each segment's variation over its neighbours, twice as far as the correlation reaches.
    """
    nearness = np.sqrt(assumed)
    variance_per_square_metre = nearness @ (covariance.diagonal() / length) / (nearness @ length)
    smooth_std = length * np.sqrt(variance_per_square_metre)
    intensity = PRIOR_DAYS / (PRIOR_DAYS + days)
    return np.asarray((1 - intensity) * covariance + intensity * assumed * smooth_std * smooth_std[:, None])
