"""The live error on plain roads, where the best plan is a shortest path from reader to reader."""

from __future__ import annotations

import numpy as np

from pipeline.goals.live.section_errors import SectionErrors
from pipeline.goals.live.sizes import earliest_starts
from pipeline.goals.road_chain import block_sums


def section_costs(
    errors: SectionErrors, road: np.ndarray, metres: np.ndarray, reader_positions: np.ndarray
) -> np.ndarray:
    """Return cost[i, j], the squared error in s² of a road between stops i and j with no reader between.

    The stops are the road's start, the readers' positions and its end. Only i < j has a meaning.
    """
    stops = np.concatenate([[0], reader_positions, [len(road)]])
    cost = block_sums(errors.unmeasured[np.ix_(road, road)], stops)

    # Only a stretch with a reader at both ends is measured. This is a view into `cost`.
    measured = cost[1:-1, 1:-1]
    earliest = earliest_starts(metres[road])
    for last, end in enumerate(reader_positions):
        firsts = np.flatnonzero((reader_positions >= earliest[end]) & (reader_positions < end))
        if len(firsts):
            starts = reader_positions[firsts]
            measured[firsts, last] += errors.changes(road[starts[0] : end].tolist(), starts - starts[0])
    return _without_negative_costs(cost)


def _without_negative_costs(cost: np.ndarray) -> np.ndarray:
    """Return costs of 0 or more under which every path from start to end costs what it did.

    This is Johnson's reweighting: with p the cost of the cheapest path to each stop, an arc gets
    cost[i, j] + p[i] - p[j], and those from the start get the road's least cost back.
    """
    cheapest = np.zeros(len(cost))
    for stop in range(1, len(cost)):
        cheapest[stop] = (cheapest[:stop] + cost[:stop, stop]).min()

    reweighted = (cost + cheapest[:, None] - cheapest).clip(0)
    reweighted[0] += max(cheapest[-1], 0.0)
    return np.asarray(reweighted)
