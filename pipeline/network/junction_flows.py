"""Where one period's traffic joins, turns and leaves, as the segments' flows imply."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array

from pipeline.network.graph import Network


@dataclass(frozen=True, eq=False)
class Turning:
    """In vehicles an hour. Where flows do not add up, the rest enter or leave."""

    flow: np.ndarray
    turns: csr_array  # from the row's segment into the column's
    entering: np.ndarray  # at each segment's start
    leaving: np.ndarray  # at its end


def turning_flows(network: Network, segments: pd.DataFrame) -> Turning:
    demand = segments["demand_vph"].to_numpy()
    flow = demand + segments["on_ramp_vph"].to_numpy()
    through = (flow - segments["off_ramp_vph"].to_numpy()).clip(0)
    offered = diags_array(ratio(through, network.turns @ demand)) @ network.turns @ diags_array(demand)
    turns = offered @ diags_array(np.minimum(ratio(demand, offered.sum(axis=0)), 1))
    entering, leaving = (
        np.where(net > 1e-9 * flow, net, 0) for net in (flow - turns.sum(axis=0), flow - turns.sum(axis=1))
    )
    return Turning(flow, csr_array(turns), entering, leaving)


def ratio(part: np.ndarray | float, whole: np.ndarray) -> np.ndarray:
    """0 where there is no whole."""
    return np.asarray(part / np.where(whole > 0, whole, np.inf))
