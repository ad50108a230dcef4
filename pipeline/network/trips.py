"""Who drives from where to where: as trips.csv says, or as the flows imply, or else evenly."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array, eye_array

from pipeline.corridor import Corridor
from pipeline.errors import Finding, InputError, Notice, counted, listing
from pipeline.network.graph import Network
from pipeline.network.junction_flows import ratio, turning_flows
from pipeline.network.router import Router

_BLOCK_CELLS = 2_000_000  # origins x segments routed at a time
_PAIRS_NAMED = 5  # in the warning about trips with no route
# A trace of traffic is lost on each segment, or a ring with no way off would make the equations singular.
_SHARE_KEPT = 1 - 1e-12


@dataclass(frozen=True, eq=False)
class Trips:
    """The origin-destination matrix of one period. It can be large, so it is given some rows at a time.

    Attributes:
        source: "trips.csv", "flows" or "even".
        starting: For each node, a number in proportion to the trips that start there.
        rows: Takes the positions of some nodes, and returns origins x nodes: the trips from each to every
            node. Those may include trips with no route.
        warnings: About trips that were left out.
        listed: The rows of trips.csv that have a route. `origin` and `destination` are its ends as the file
            names them, and `start` and `end` the positions of their nodes.
    """

    source: str
    starting: np.ndarray
    rows: Callable[[np.ndarray], np.ndarray]
    warnings: tuple[Notice, ...] = ()
    listed: pd.DataFrame | None = None


def trips_by_period(corridor: Corridor, router: Router, periods: list[str]) -> dict[str, Trips]:
    """Return each period's trips. Periods share one object if one table, or even trips, serve them all."""
    table = corridor.trips
    if table is not None and "period" in table:
        return {period: _listed(corridor, router, table[table["period"] == period]) for period in periods}
    if table is not None:
        return dict.fromkeys(periods, _listed(corridor, router, table))

    segments = corridor.segments
    assert segments is not None
    even = _even(router.network)
    trips = {}
    for period in periods:
        following_flows = _following_flows(router.network, segments[segments["period"] == period])
        trips[period] = following_flows or even
    return trips


def _even(network: Network) -> Trips:
    """Return trips that start and end evenly along the road.

    A node stands for as much road as the segments that touch it are long, on average:

        trips[i, j] = road[i] * road[j]
    """
    touched_nodes = np.concatenate([network.start, network.end])
    lengths = np.tile(network.segments["length_m"], 2)
    road = np.bincount(touched_nodes, weights=lengths) / np.bincount(touched_nodes)
    return Trips(source="even", starting=road, rows=lambda origins: np.outer(road[origins], road))


def _following_flows(network: Network, segments: pd.DataFrame) -> Trips | None:
    """Return the trips, in veh/h, if each exit takes its share of everyone on the road.

    That is an absorbing Markov chain. A vehicle on segment a turns into b with the chance
    P[a, b] = turns[a, b] / flow[a], and leaves with the chance leaving[a] / flow[a]. With e the traffic that
    enters each segment from one origin, that origin's traffic x on each segment solves

        x = e + P'x,    so    x = (I - P')^-1 e
        trips to a node = sum over the segments a that end there of x[a] * leaving[a] / flow[a]

    The result is None if a flow is unknown, or if no traffic enters.
    """
    from scipy.sparse.linalg import splu

    if segments["demand_vph"].isna().any():
        return None
    turning = turning_flows(network, segments)
    if not turning.entering.any():
        return None

    segment_count = len(turning.flow)
    chances = diags_array(ratio(_SHARE_KEPT, turning.flow)) @ turning.turns
    factors = splu((eye_array(segment_count) - chances).T.tocsc())

    each_segment = np.arange(segment_count)
    shape = (segment_count, len(network.nodes))
    entries = csr_array((turning.entering, (each_segment, network.start)), shape).tocsc()
    exit_chances = csr_array((ratio(turning.leaving, turning.flow), (each_segment, network.end)), shape)

    def rows(origins: np.ndarray) -> np.ndarray:
        on_segments = factors.solve(entries[:, origins].toarray()).T
        return on_segments.clip(0) @ exit_chances

    return Trips(source="flows", starting=entries.sum(axis=0), rows=rows)


def _listed(corridor: Corridor, router: Router, table: pd.DataFrame) -> Trips:
    """Return the trips of one period's rows of trips.csv. Raise InputError if none has a route."""
    file = corridor.inputs.files["trips"].name
    table = table[table["trips"] > 0].reset_index(drop=True)
    routed = _with_nearest_nodes(table, corridor.trip_ends, router)
    if routed.empty:
        remedy = "Check that trips run in the direction of travel, and that each period has some"
        raise InputError(Finding("No trip has a route", remedy, file))

    node_count = len(router.network.nodes)
    matrix = csr_array((routed["trips"], (routed["start"], routed["end"])), shape=(node_count, node_count))
    return Trips(
        source="trips.csv",
        starting=matrix.sum(axis=1),
        rows=lambda origins: matrix[origins].toarray(),
        warnings=_left_out(table, routed, file),
        listed=routed,
    )


def _with_nearest_nodes(
    table: pd.DataFrame, trip_ends: Mapping[str, tuple[str, ...]], router: Router
) -> pd.DataFrame:
    """Return the table's rows that have a route, as `Trips.listed` describes them.

    Where a trip's end is a site or a zone with several nodes, it takes the two that are nearest in time.
    """
    # A trip gets a row for each choice of nodes, and all those rows keep the trip's index.
    choices = table.assign(origin=table["from_node"], destination=table["to_node"])
    for column in ("from_node", "to_node"):
        nodes = choices[column].astype(object).map(lambda place: trip_ends.get(place, place))
        choices = choices.assign(**{column: nodes}).explode(column)

    start = router.network.nodes.get_indexer(choices["from_node"])
    end = router.network.nodes.get_indexer(choices["to_node"])
    seconds = _route_seconds(router, start, end)
    goes_elsewhere = (choices["origin"] != choices["destination"]).to_numpy()
    choices = choices.assign(start=start, end=end, seconds=seconds)
    choices = choices[np.isfinite(seconds) & goes_elsewhere]
    return choices.sort_values("seconds", kind="stable").groupby(level=0).head(1)


def _route_seconds(router: Router, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the time from each node of `start` to its node of `end`, infinite where there is no route."""
    origins, origin_of_trip = np.unique(start, return_inverse=True)
    seconds = np.full(len(start), np.inf)
    block_size = max(_BLOCK_CELLS // router.segments, 1)
    for first in range(0, len(origins), block_size):
        stop = first + block_size
        trees = router.trees(origins[first:stop])
        in_block = (origin_of_trip >= first) & (origin_of_trip < stop)
        row = origin_of_trip[in_block] - first
        last = trees.last[row, end[in_block]]
        seconds[in_block] = np.where(last >= 0, trees.seconds[row, last], np.inf)
    return seconds


def _left_out(table: pd.DataFrame, routed: pd.DataFrame, file: str) -> tuple[Notice, ...]:
    """Return a warning about the table's trips that are not among the `routed`, if there are any."""
    lost = table.drop(routed.index).sort_values("trips", ascending=False)
    if lost.empty:
        return ()
    lost_trips = lost["trips"].sum()
    share = lost_trips / table["trips"].sum()
    named = listing(lost["from_node"] + " to " + lost["to_node"], _PAIRS_NAMED)
    message = (
        f"{lost_trips:,.6g} trips ({share:.1%}) of {counted(len(lost), 'pair')} have no "
        f"route, and are left out: {named}"
    )
    if (lost["from_node"] == lost["to_node"]).all():
        remedy = "Each ends where it starts"
    else:
        remedy = "Check the direction of travel"
    return (Notice(Finding(message, remedy, file, kind="trips")),)
