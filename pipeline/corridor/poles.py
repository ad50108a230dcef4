"""Sites by milepost: which nodes each reads, and where segments must be cut for it."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import pandas as pd

from pipeline.corridor.cuts import Cuts
from pipeline.corridor.directions import BOTH, COMPASS, direction_of
from pipeline.corridor.mileposts import SAME_POST, Mileposts, node_name, post_text, route_key
from pipeline.errors import Findings, listing, suggest
from pipeline.files.reading import Sheet


@dataclass(frozen=True, eq=False)
class Placed:
    nodes: dict[int, tuple[str, ...]]  # by row; a site that is on no road has no entry
    cuts: Cuts
    mileposts: Mileposts  # with the cuts' nodes


def place_poles(
    sheet: Sheet, poles: pd.DataFrame, segments: pd.DataFrame, mileposts: Mileposts, found: Findings
) -> Placed:
    """`poles` has post, route and direction. With no direction, a site reads every one that passes it."""
    rows = segments.drop_duplicates("segment")[["segment", "from_node", "to_node"]]
    rows = rows.join(mileposts.nodes, on="from_node").assign(
        end=rows["to_node"].map(mileposts.nodes["milepost"])
    )
    routes, directions = rows["route"].map(route_key).to_numpy(), rows["direction"].to_numpy()
    begin, end = rows["milepost"].to_numpy(), rows["end"].to_numpy()
    low, high = (
        rows[["milepost", "end"]].min(axis=1).to_numpy(),
        rows[["milepost", "end"]].max(axis=1).to_numpy(),
    )
    # A list of assets may hold other routes too, and the other direction of a road planned one way.
    no_route_fits = not poles["route"].fillna("").map(route_key).isin(routes).any()
    records, nodes, cuts, added, lost = list(rows.itertuples()), {}, {}, {}, []
    for row, post, route, direction in (
        poles[["post", "route", "direction"]].fillna({"route": "", "direction": BOTH}).itertuples()
    ):
        on = (low - SAME_POST <= post) & (post <= high + SAME_POST)
        for name, asked, known in (
            ("route", route_key(route), routes),
            ("direction", direction_of(direction), directions),
        ):
            if asked not in ("", BOTH) and known.any():
                on &= known == asked
                if asked not in known and (
                    no_route_fits
                    if name == "route"
                    else asked not in COMPASS or not set(known) <= set(COMPASS)
                ):
                    found.errors.append(
                        sheet.finding(
                            f"The segments have no such {name}",
                            suggest(asked, rows[name].unique()),
                            row,
                            name,
                        )
                    )
        if len(set(routes[on])) > 1:
            found.errors.append(
                sheet.finding(
                    f"This milepost is on {listing(rows['route'][on].unique())}",
                    "Give the site's route",
                    row,
                    "milepost",
                )
            )
        read = []
        for at in on.nonzero()[0]:
            segment = records[at]
            if min(abs(post - begin[at]), abs(post - end[at])) <= SAME_POST:
                read.append(
                    segment.from_node if abs(post - begin[at]) <= abs(post - end[at]) else segment.to_node
                )
            else:
                node = "MP " * mileposts.numbered + node_name(
                    segment.route, segment.direction, round(post, 3)
                )
                cuts[node] = segment.segment, (round(post, 3) - begin[at]) / (end[at] - begin[at])
                added[node] = segment.route, segment.direction, round(post, 3)
                read.append(node)
        if read:
            nodes[row] = tuple(dict.fromkeys(read))
        else:
            lost.append(f"row {row} ({post_text(post)})")
    if lost:
        found.warnings.append(
            sheet.finding(
                f"Not on any listed road, so left out: {listing(lost)}", "Check route, direction and milepost"
            )
        )
    more = pd.DataFrame(list(added.values()), list(added), mileposts.nodes.columns).astype(
        mileposts.nodes.dtypes
    )
    return Placed(nodes, cuts, dataclasses.replace(mileposts, nodes=pd.concat([mileposts.nodes, more])))


def sites_at_mileposts(mileposts: Mileposts) -> dict[str, tuple[str, ...]]:
    """For a corridor with no sites.csv: a site wherever a segment ends, reading each direction that has a
    node there.
    """
    nodes = mileposts.nodes.sort_values("direction", kind="stable")
    several = nodes["route"].nunique() > 1
    return {
        node_name(route if several else "", "", post): tuple(each.index)
        for route in mileposts.nodes["route"].unique()
        for post, each in nodes[nodes["route"] == route].groupby("milepost")
    }
