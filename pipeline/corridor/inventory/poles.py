"""Sites by milepost: which nodes each reads, and where segments must be cut for it."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor.cuts import Cuts
from pipeline.corridor.inventory.mileposts import SAME_POST, Mileposts, node_name, post_text
from pipeline.corridor.inventory.road_names import on_known_roads
from pipeline.errors import Findings, listing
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
    spans = _spans(segments, mileposts)
    records = list(spans.itertuples())
    nodes, cuts, added, lost = {}, {}, {}, []
    for row, post, route, direction in (
        poles[["post"]].join(on_known_roads(sheet, poles, spans, found)).itertuples()
    ):
        passing = [records[at] for at in _passing(spans, post, route, direction)]
        if len(routes := dict.fromkeys(span.route for span in passing)) > 1:
            found.errors.append(
                sheet.finding(
                    f"This milepost is on {listing(routes)}", "Give the site's route", row, "milepost"
                )
            )
        read = []
        for span in passing:
            away, node = min((abs(post - span.begin), span.from_node), (abs(post - span.end), span.to_node))
            if away > SAME_POST:
                place = span.route, span.direction, round(post, 3)
                node = "MP " * mileposts.numbered + node_name(*place)
                cuts[node] = span.segment, (round(post, 3) - span.begin) / (span.end - span.begin)
                added[node] = place
            read.append(node)
        if read:
            nodes[row] = tuple(dict.fromkeys(read))
        else:
            lost.append(f"row {row} ({post_text(post)})")
    if lost:
        message = f"Not on any listed road, so left out: {listing(lost)}"
        found.warnings.append(sheet.finding(message, "Check route, direction and milepost"))
    more = pd.DataFrame(list(added.values()), list(added), mileposts.nodes.columns)
    every = pd.concat([mileposts.nodes, more.astype(mileposts.nodes.dtypes)])
    return Placed(nodes, cuts, dataclasses.replace(mileposts, nodes=every))


def _spans(segments: pd.DataFrame, mileposts: Mileposts) -> pd.DataFrame:
    """Each segment once, with its route and direction, and its mileposts `begin` and `end`."""
    spans = segments.drop_duplicates("segment")[["segment", "from_node", "to_node"]]
    spans = spans.join(mileposts.nodes.rename(columns={"milepost": "begin"}), on="from_node")
    return spans.assign(end=spans["to_node"].map(mileposts.nodes["milepost"]))


def _passing(spans: pd.DataFrame, post: float, route: str, direction: str) -> np.ndarray:
    """The positions of the spans that pass a place. A blank route or direction is any."""
    begin, end = spans["begin"].to_numpy(), spans["end"].to_numpy()
    near = (np.minimum(begin, end) - SAME_POST <= post) & (post <= np.maximum(begin, end) + SAME_POST)
    for name, asked in (("route", route), ("direction", direction)):
        if asked:
            near &= (spans[name] == asked).to_numpy()
    return np.flatnonzero(near)


def sites_at_mileposts(mileposts: Mileposts) -> dict[str, tuple[str, ...]]:
    """A site wherever a segment ends, reading each direction that has a node there."""
    nodes = mileposts.nodes.sort_values("direction", kind="stable")
    several = nodes["route"].nunique() > 1
    return {
        node_name(route if several else "", "", post): tuple(each.index)
        for route in mileposts.nodes["route"].unique()
        for post, each in nodes[nodes["route"] == route].groupby("milepost")
    }
