"""GMNS demand.csv: trips between zones, cut down to the parts of them that use the imported freeway."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pandera.pandas as pa
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pipeline.corridor.schemas import NOT_NEGATIVE, number, text
from pipeline.errors import counted, listing
from pipeline.importers.draft import TRIPS_NOTE

DEMAND = pa.DataFrameSchema(
    {
        "o_zone_id": text(required=True, blank=False, id=True, aliases=["from_zone_id", "origin"]),
        "d_zone_id": text(required=True, blank=False, id=True, aliases=["to_zone_id", "destination"]),
        "volume": number(NOT_NEGATIVE, required=True, aliases=["trips", "demand"]),
    },
    name="demand",
    metadata={"keys": ["o_zone_id", "d_zone_id"]},
)

_OFF_FREEWAY = 0  # in place of a node of the corridor, whose numbers start at 1
_NO_TRIPS = "No trip of demand.csv uses the freeway, so trips follow the flows."


@dataclass(frozen=True, eq=False)
class _AllLinks:
    """The source's links, streets too, as matrices with a row and a column for each of `nodes`.

    A centroid has a second row and column after those, from which its links leave. So a route that
    reaches a centroid cannot go on.
    """

    nodes: pd.Index
    departure: np.ndarray  # for each node, the row from which its links leave
    time: csr_array
    node_before: csr_array  # the corridor's node before each link, or _OFF_FREEWAY
    node_after: csr_array


def freeway_trips(
    demand: pd.DataFrame,
    links: pd.DataFrame,
    zones: pd.Series,
    centroids: Collection[str],
    on_freeway: Mapping[tuple[str, str], tuple[int, int]],
) -> tuple[pd.DataFrame | None, list[str]]:
    """Return the trips by where they join and leave the freeway, or None if none uses it, and notes.

    Each takes its quickest route (all-or-nothing assignment, by Dijkstra's algorithm).
    `links` have start, end and time. `zones` has the zone of each node that is in one.
    No route passes through one of the `centroids`.
    `on_freeway` gives the corridor's nodes before and after each link that was imported.
    """
    if links.empty:
        return None, [_NO_TRIPS]
    network = _all_links(links, set(centroids) - _through_nodes(on_freeway), on_freeway)
    zones = zones[zones.index.isin(network.nodes)]
    members = {zone: network.nodes.get_indexer(ids) for zone, ids in zones.groupby(zones).groups.items()}
    demand = demand[demand["volume"] > 0]
    known = demand[["o_zone_id", "d_zone_id"]].isin(list(members))

    parts = []
    unrouted = 0.0
    used = 0.0
    leaves_its_zone = demand["o_zone_id"] != demand["d_zone_id"]
    for origin, rows in demand[known.all(axis=1) & leaves_its_zone].groupby("o_zone_id"):
        first_nodes = network.departure[members[origin]]
        time, previous, _ = dijkstra(
            network.time, indices=first_nodes, min_only=True, return_predecessors=True
        )
        # A trip ends at whichever node of its zone it reaches first.
        last_nodes = np.array([members[zone][time[members[zone]].argmin()] for zone in rows["d_zone_id"]])
        volume = rows["volume"].to_numpy()
        unrouted += volume[np.isinf(time[last_nodes])].sum()
        found = _parts_on_freeway(network, last_nodes, previous)
        if len(found):
            used += volume[found["route"].unique()].sum()
            parts.append(found.assign(trips=volume[found["route"]]))

    notes = _left_out_notes(demand, known, unrouted)
    if not parts:
        return None, [*notes, _NO_TRIPS]
    trips = pd.concat(parts).groupby(["from_node", "to_node"], as_index=False)["trips"].sum()
    summary = (
        f"{TRIPS_NOTE}: {used:,.6g} of its {demand['volume'].sum():,.6g} trips use the freeway on their "
        "quickest route at free flow. They are listed by where they join and leave it, "
        f"as {counted(len(trips), 'pair')}."
    )
    return trips, [summary, *notes]


def _through_nodes(on_freeway: Collection[tuple[str, str]]) -> set[str]:
    """Return the nodes through which the freeway itself runs. They stay open, even if called centroids."""
    onward = defaultdict(set)
    for start, end in on_freeway:
        onward[start].add(end)
    return {end for start, end in on_freeway if onward[end] - {start}}


def _all_links(
    links: pd.DataFrame, centroids: set[str], on_freeway: Mapping[tuple[str, str], tuple[int, int]]
) -> _AllLinks:
    """Return the links as matrices. Of several between the same two nodes, the quickest counts."""
    links = links.groupby(["start", "end"], as_index=False)["time"].min()
    nodes = pd.Index(pd.unique(links[["start", "end"]].to_numpy().ravel()))
    is_centroid = nodes.isin(centroids)
    size = len(nodes) + is_centroid.sum()
    departure = np.arange(len(nodes), dtype=np.int32)
    departure[is_centroid] = np.arange(len(nodes), size)
    starts = departure[nodes.get_indexer(links["start"])]
    ends = nodes.get_indexer(links["end"]).astype(np.int32)
    pairs = zip(links["start"], links["end"], strict=True)
    before, after = np.array([on_freeway.get(pair, (_OFF_FREEWAY, _OFF_FREEWAY)) for pair in pairs]).T

    def matrix(values: np.ndarray) -> csr_array:
        return csr_array((values, (starts, ends)), shape=(size, size))

    return _AllLinks(
        nodes=nodes,
        departure=departure,
        time=matrix(links["time"]),
        node_before=matrix(before),
        node_after=matrix(after),
    )


def _left_out_notes(demand: pd.DataFrame, known: pd.DataFrame, unrouted: float) -> list[str]:
    """Return notes on the trips with no route, and on those with a zone that is not `known`."""
    notes = []
    if unrouted:
        notes.append(f"{unrouted:,.6g} trips of demand.csv have no route, and are left out.")
    if not known.all(axis=None):
        lost = demand.loc[~known.all(axis=1), "volume"].sum()
        unknown_zones = demand[known.columns][~known].stack().dropna().unique()
        notes.append(
            f"{lost:,.6g} trips of demand.csv are left out, since no linked node has the zone_id "
            f"{listing(unknown_zones)}."
        )
    return notes


def _parts_on_freeway(network: _AllLinks, last_nodes: np.ndarray, previous: np.ndarray) -> pd.DataFrame:
    """Return each unbroken part of each route that lies on the freeway: route, from_node and to_node.

    All routes are walked back together from their last nodes, one link a step. `previous` has the
    node before each on its quickest route, and is negative where a route starts.
    """
    at = last_nodes
    route = np.arange(len(at))
    joined = np.full(len(at), _OFF_FREEWAY)  # the ends of the part that each route is on, so far
    left = np.full(len(at), _OFF_FREEWAY)
    parts = []
    while len(at):
        going = previous[at] >= 0
        link = (np.where(going, previous[at], at), at)
        before = np.where(going, network.node_before[link], _OFF_FREEWAY)
        after = np.where(going, network.node_after[link], _OFF_FREEWAY)
        was_on_freeway = left != _OFF_FREEWAY
        is_on_freeway = before != _OFF_FREEWAY
        parts.append(np.column_stack([route, joined, left])[was_on_freeway & ~is_on_freeway])

        left = np.where(was_on_freeway, left, after)
        left = np.where(is_on_freeway, left, _OFF_FREEWAY)[going]
        joined = before[going]
        route = route[going]
        at = previous[at[going]]
    return pd.DataFrame(np.concatenate(parts), columns=["route", "from_node", "to_node"])
