"""Who drives from where to where: as trips.csv says, or as the flows imply, or else evenly."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array, eye_array

from pipeline.corridor import Corridor
from pipeline.errors import Finding, InputError, Notice, counted, listing
from pipeline.network.graph import Network
from pipeline.network.junction_flows import ratio, turning_flows
from pipeline.network.trees import Router

_BLOCK = 2_000_000  # origins x segments routed at a time


@dataclass(frozen=True, eq=False)
class Trips:
    """One period's. `rows` gives, for some origins, the trips to every node, with a route or not."""

    source: str  # "trips.csv", "flows" or "even"
    starting: np.ndarray  # by node; more than 0 wherever trips start
    rows: Callable[[np.ndarray], np.ndarray]
    warnings: tuple[Notice, ...] = ()
    listed: pd.DataFrame | None = None  # trips.csv's rows that have a route, with its `start` and `end` nodes


def trips_by_period(corridor: Corridor, router: Router, periods: list[str]) -> dict[str, Trips]:
    """Periods with the same trips share one object."""
    assert corridor.segments is not None
    if (table := corridor.trips) is not None:
        if "period" not in table:
            return dict.fromkeys(periods, _listed(corridor, router, table))
        return {period: _listed(corridor, router, table[table["period"] == period]) for period in periods}
    even = _even(router.network)
    return {
        period: _following_flows(router.network, corridor.segments[corridor.segments["period"] == period])
        or even
        for period in periods
    }


def _even(network: Network) -> Trips:
    """A node stands for as much road as its segments are long, on average."""
    nodes, length = np.concatenate([network.start, network.end]), np.tile(network.segments["length_m"], 2)
    share = np.bincount(nodes, length) / np.bincount(nodes)
    return Trips("even", share, lambda origins: np.outer(share[origins], share))


def _following_flows(network: Network, segments: pd.DataFrame) -> Trips | None:
    """Each exit takes its share of everyone on the road."""
    from scipy.sparse.linalg import splu

    if segments["demand_vph"].isna().any():
        return None
    turning = turning_flows(network, segments)
    flow, entering, leaving = turning.flow, turning.entering, turning.leaving
    if not entering.any():
        return None
    onward = diags_array(ratio(1 - 1e-12, flow)) @ turning.turns  # just under 1, for a ring with no way off
    solver, shape = splu((eye_array(len(flow)) - onward).T.tocsc()), (len(flow), len(network.nodes))
    entries = csr_array((entering, (np.arange(len(flow)), network.start)), shape).tocsc()
    exits = csr_array((ratio(leaving, flow), (np.arange(len(flow)), network.end)), shape)
    return Trips(
        "flows",
        entries.sum(axis=0),
        lambda origins: solver.solve(entries[:, origins].toarray()).T.clip(0) @ exits,
    )


def _listed(corridor: Corridor, router: Router, table: pd.DataFrame) -> Trips:
    """Where a trip's end is a site or a zone with several nodes, it takes the two that are
    nearest in time.
    """
    network, file = router.network, corridor.inputs.files["trips"].name
    table = table[table["trips"] > 0].reset_index(drop=True)
    options = table.assign(origin=table["from_node"], destination=table["to_node"])
    for end in ("from_node", "to_node"):
        places = options[end].astype(object)
        options = options.assign(
            **{end: places.map(lambda place: corridor.trip_ends.get(place, place))}
        ).explode(end)
    start, end = (network.nodes.get_indexer(options[name]) for name in ("from_node", "to_node"))
    origins, row = np.unique(start, return_inverse=True)
    seconds, block = np.full(len(options), np.inf), max(_BLOCK // router.segments, 1)
    for first in range(0, len(origins), block):
        trees, here = router.trees(origins[first : first + block]), (row >= first) & (row < first + block)
        last = trees.last[row[here] - first, end[here]]
        seconds[here] = np.where(last >= 0, trees.seconds[row[here] - first, last], np.inf)
    options = options.assign(start=start, end=end, seconds=seconds)
    options = options[
        np.isfinite(seconds) & (table["from_node"] != table["to_node"])[options.index].to_numpy()
    ]
    routed = options.sort_values("seconds", kind="stable").groupby(level=0).head(1)
    if routed.empty:
        remedy = "Check that trips run in the direction of travel, and that each period has some"
        raise InputError(Finding("No trip has a route", remedy, file))
    warnings: tuple[Notice, ...] = ()
    if len(lost := table.drop(routed.index).sort_values("trips", ascending=False)):
        named = listing(lost["from_node"] + " to " + lost["to_node"], 5)
        share = lost["trips"].sum() / table["trips"].sum()
        message = (
            f"{lost['trips'].sum():,.6g} trips ({share:.1%}) of {counted(len(lost), 'pair')} have no "
            f"route, and are left out: {named}"
        )
        within = (lost["from_node"] == lost["to_node"]).all()
        remedy = "Each ends where it starts" if within else "Check the direction of travel"
        warnings = (Notice(Finding(message, remedy, file, kind="trips")),)
    size = len(network.nodes)
    matrix = csr_array((routed["trips"], (routed["start"], routed["end"])), (size, size))
    return Trips("trips.csv", matrix.sum(axis=1), lambda origins: matrix[origins].toarray(), warnings, routed)
