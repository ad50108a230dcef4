"""What a formulation is given: many links at once, and sums along them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipeline.network.routes import Routes
from pipeline.traffic.measured.moments import Readings


@dataclass(frozen=True, eq=False)
class Links:
    """A batch of links in one period. A formulation returns an array with one benefit for each.

    `segments` has a row for each segment of the corridor: `mean_s`, `std_s`, `length_m`, `type`, and
    the corridor's other columns, such as `demand_vph`.
    """

    segments: pd.DataFrame
    _routes: Routes
    _readings: Readings

    def sum(self, values: ArrayLike) -> np.ndarray:
        """For each link, the sum of `values` (one a segment) over its segments."""
        return self._along(values, np.add, 0.0)

    def max(self, values: ArrayLike) -> np.ndarray:
        """For each link, the largest of `values` (one a segment) among its segments."""
        return self._along(values, np.maximum, -np.inf)

    def _along(self, values: ArrayLike, operation: np.ufunc, neutral: float) -> np.ndarray:
        each = np.broadcast_to(np.asarray(values, dtype=float), len(self.segments))
        steps = np.append(each, neutral)[self._routes.segment]
        return np.asarray(self._routes.fold(steps, operation)[self._routes.node])


def measured_moments(links: Links) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance of each link's own travel time, from the readings.

    The variance is the covariance summed over every pair of the link's segments. Each node adds its
    segment's covariance with the route so far. Routes mostly run through consecutive rows of
    segments.csv, so that is taken a run at a time, from running sums.
    """
    routes, moments = links._routes, links._readings.moments
    segment, parent = routes.segment.ravel(), routes.parent.ravel()
    starts_run = (segment != segment[parent] + 1) | (segment[parent] < 0)
    run_start = np.where(starts_run, np.arange(len(segment)), 0).reshape(routes.segment.shape)
    run_start = routes.fold(run_start, np.maximum)

    nodes = np.flatnonzero(segment >= 0)
    steps = np.zeros(len(segment))
    steps[nodes] = -moments.variance[segment[nodes]]  # the loop counts a segment with itself twice
    reached = nodes
    while len(nodes):
        own, first = segment[nodes], run_start[reached]
        steps[nodes] += 2 * (
            moments.running[own, segment[reached] + 1] - moments.running[own, segment[first]]
        )
        more = segment[parent[first]] >= 0
        nodes, reached = nodes[more], parent[first][more]
    variance = routes.fold(steps.reshape(routes.segment.shape))[routes.node]
    return links.sum(moments.mean), variance.clip(0)
