"""How segments' travel times vary together: as samples show, or else as distance suggests."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from pipeline.files.units import METRES
from pipeline.network.graph import Network
from pipeline.traffic.measured.moments import pairwise_correlation

FADE_MI = 2.0  # the assumed correlation falls by the factor e over this distance
PRIOR_DAYS = 4.0  # the assumed pattern weighs as much as this many days of samples
DRAWS = 200


class Fading:
    """The correlation exp(-distance / FADE_MI). Distance is taken along a tree of the roads, since around
    loops that formula need not give a valid correlation.
    """

    def __init__(self, network: Network) -> None:
        self.length = network.segments["length_m"].to_numpy()
        self._parent = np.full(len(self.length), -1)
        both_ways = network.turns + network.turns.T
        pieces = connected_components(both_ways)[1]
        orders = []
        for first, size in zip(*np.unique(pieces, return_index=True, return_counts=True)[1:], strict=True):
            order, parent = breadth_first_order(both_ways, first) if size > 1 else ([first], self._parent)
            self._parent[order[1:]] = parent[order[1:]]
            orders.append(order)
        self._order = np.concatenate(orders)
        whole, part_of = (
            (self.length / network.segments["cut_share"]).to_numpy(),
            network.segments["cut_from"].to_numpy(),
        )
        apart = np.where(part_of == part_of[self._parent], 0.0, (whole + whole[self._parent]) / 2)
        self._factor = np.where(self._parent >= 0, np.exp(-apart / (FADE_MI * METRES["mi"])), 0.0)

    def correlation(self) -> np.ndarray:
        matrix = np.zeros((len(self.length), len(self.length)))
        for segment in self._order.tolist():
            matrix[segment] = matrix[:, segment] = self._factor[segment] * matrix[self._parent[segment]]
            matrix[segment, segment] = 1.0
        matrix[matrix < 1e-30] = 0.0  # arithmetic on smaller numbers can be very slow
        return matrix

    def draws(self) -> np.ndarray:
        """Segments x DRAWS, with unit variance and about that correlation."""
        values = np.random.default_rng(0).standard_normal((len(self.length), DRAWS))
        values *= np.sqrt(1 - self._factor**2)[:, None]
        for segment in self._order.tolist():
            values[segment] += self._factor[segment] * values[self._parent[segment]]
        return values


def sample_moments(
    times: np.ndarray, mean: np.ndarray, std: np.ndarray, assumed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The means and covariances of intervals x segments. The other arguments stand in for what they lack."""
    counts = (~np.isnan(times)).sum(axis=0)
    if len(times) > 1 and (counts == len(times)).all():
        centred = times - times.mean(axis=0)
        return times.mean(axis=0), centred.T @ centred / len(times)
    mean, std, read = mean.copy(), std.copy(), counts > 1
    if not read.any():
        return mean, assumed * std * std[:, None]
    mean[read], std[read] = np.nanmean(times[:, read], axis=0), np.nanstd(times[:, read], axis=0)
    correlation = pairwise_correlation(times - mean)
    correlation = np.where(np.isnan(correlation), assumed, correlation)
    np.fill_diagonal(correlation, 1.0)
    # Pairs taken over different intervals can contradict each other, and give a sum a negative variance.
    values, vectors = np.linalg.eigh(correlation)
    correlation = (vectors * values.clip(0)) @ vectors.T
    scale = std / np.sqrt(correlation.diagonal())
    return mean, correlation * scale * scale[:, None]


def shrunk(covariance: np.ndarray, days: int, assumed: np.ndarray, length: np.ndarray) -> np.ndarray:
    """Drawn toward a smooth pattern, the more so the fewer the days.

    The next incident will not be where the last one was, but it is likelier on road that varied. So the
    pattern spreads each segment's variation over its neighbours, twice as far as the correlation reaches.
    """
    near = np.sqrt(assumed)
    std = length * np.sqrt(near @ (covariance.diagonal() / length) / (near @ length))
    share = PRIOR_DAYS / (PRIOR_DAYS + days)
    return np.asarray((1 - share) * covariance + share * assumed * std * std[:, None])
