"""GMNS demand.csv: trips between zones, cut down to the parts of them that use the imported freeway."""

from __future__ import annotations

from collections.abc import Mapping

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


def freeway_trips(
    demand: pd.DataFrame,
    links: pd.DataFrame,
    zones: pd.Series,
    on_freeway: Mapping[tuple[str, str], tuple[int, int]],
) -> tuple[pd.DataFrame | None, list[str]]:
    """`links` have start, end and time. `zones` has the zone of each node that is in one.

    `on_freeway` gives the corridor's nodes before and after each link that was imported.
    """
    links = links.groupby(["start", "end"], as_index=False)["time"].min()
    nodes = pd.Index(pd.unique(links[["start", "end"]].to_numpy().ravel()))
    cells, shape = (
        tuple(nodes.get_indexer(links[end]).astype(np.int32) for end in ("start", "end")),
        (len(nodes),) * 2,
    )
    graph = csr_array((links["time"], cells), shape)
    before, after = np.array(
        [on_freeway.get(ends, (0, 0)) for ends in zip(links["start"], links["end"], strict=True)]
    ).T
    joins, leaves = csr_array((before, cells), shape), csr_array((after, cells), shape)
    zones = zones[zones.index.isin(nodes)]
    members = {zone: nodes.get_indexer(each) for zone, each in zones.groupby(zones).groups.items()}

    demand = demand[demand["volume"] > 0]
    known = demand[["o_zone_id", "d_zone_id"]].isin(list(members))
    parts, unrouted, used = [], 0.0, 0.0
    for origin, rows in demand[known.all(axis=1)].groupby("o_zone_id"):
        time, previous, _ = dijkstra(graph, indices=members[origin], min_only=True, return_predecessors=True)
        at = np.array([members[zone][time[members[zone]].argmin()] for zone in rows["d_zone_id"]])
        volume = rows["volume"].to_numpy()
        unrouted += volume[np.isinf(time[at])].sum()
        if len(found := _walk_back(at, previous, joins, leaves)):
            used += volume[found["row"].unique()].sum()
            parts.append(found.assign(trips=volume[found["row"]]))
    total = demand["volume"].sum()
    notes = [f"{unrouted:,.6g} trips of demand.csv have no route, and are left out."] * bool(unrouted)
    if not known.all(axis=None):
        lost, named = (
            demand.loc[~known.all(axis=1), "volume"].sum(),
            demand[known.columns][~known].stack().dropna().unique(),
        )
        notes.append(
            f"{lost:,.6g} trips of demand.csv are left out, since no linked node has the zone_id "
            f"{listing(named)}."
        )
    if not parts:
        return None, [*notes, "No trip of demand.csv uses the freeway, so trips follow the flows."]
    trips = pd.concat(parts).groupby(["from_node", "to_node"], as_index=False)["trips"].sum()
    said = (
        f"{TRIPS_NOTE}: {used:,.6g} of its {total:,.6g} trips use the freeway on their quickest "
        "route at free "
        f"flow. They are listed by where they join and leave it, as {counted(len(trips), 'pair')}."
    )
    return trips, [said, *notes]


def _walk_back(at: np.ndarray, previous: np.ndarray, joins: csr_array, leaves: csr_array) -> pd.DataFrame:
    """Each unbroken part on the freeway of the routes to the nodes `at`."""
    row, (joined, left) = np.arange(len(at)), np.zeros((2, len(at)), int)
    parts = []
    while len(at):
        going = previous[at] >= 0
        link = np.where(going, previous[at], at), at
        start, end = joins[link] * going, leaves[link] * going
        parts.append(np.column_stack([row, joined, left])[(left > 0) & (start == 0)])
        joined, left = start, np.where(start > 0, np.where(left > 0, left, end), 0)
        row, at, joined, left = row[going], previous[at[going]], joined[going], left[going]
    return pd.DataFrame(np.concatenate(parts), columns=["row", "from_node", "to_node"])
