"""Where one period's traffic joins, turns and leaves, as the segments' flows imply."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array

from pipeline.network.graph import Network

_ROUNDING = 1e-9  # a remainder under this share of a segment's flow is rounding error, and no traffic


@dataclass(frozen=True, eq=False)
class Turning:
    """The flows of one period, in vehicles an hour.

    Attributes:
        flow: On each segment, its on-ramp's traffic included.
        turns: Segments x segments: from the row's segment into the column's.
        entering: For each segment, the traffic that joins the road at its start.
        leaving: For each segment, the traffic that leaves the road at its end.
    """

    flow: np.ndarray
    turns: csr_array
    entering: np.ndarray
    leaving: np.ndarray


def turning_flows(network: Network, segments: pd.DataFrame) -> Turning:
    """Return the flows that one period's rows of segments imply.

    What stays on the road after segment a is offered to the segments b that can follow it, in proportion to
    their demand. A segment that is offered more than its demand takes the same share of each offer:

        through[a]    = demand[a] + on_ramp[a] - off_ramp[a]
        offered[a, b] = through[a] * demand[b] / sum(demand of the segments that can follow a)
        turns[a, b]   = offered[a, b] * min(1, demand[b] / sum(offered[:, b]))

    Whatever part of a segment's flow does not turn into it enters there, and what does not turn out leaves.
    """
    demand = segments["demand_vph"].to_numpy()
    flow = demand + segments["on_ramp_vph"].to_numpy()
    through = (flow - segments["off_ramp_vph"].to_numpy()).clip(0)

    demand_ahead = network.turns @ demand
    offered = diags_array(ratio(through, demand_ahead)) @ network.turns @ diags_array(demand)
    share_taken = np.minimum(ratio(demand, offered.sum(axis=0)), 1)
    turns = offered @ diags_array(share_taken)
    return Turning(
        flow=flow,
        turns=csr_array(turns),
        entering=_remainder(flow, turns.sum(axis=0)),
        leaving=_remainder(flow, turns.sum(axis=1)),
    )


def _remainder(flow: np.ndarray, turning: np.ndarray) -> np.ndarray:
    """Return the part of each flow that does not turn."""
    rest = flow - turning
    return np.where(rest > _ROUNDING * flow, rest, 0)


def ratio(part: np.ndarray | float, whole: np.ndarray) -> np.ndarray:
    """Return part / whole, or 0 where the whole is not above 0."""
    return np.asarray(part / np.where(whole > 0, whole, np.inf))
