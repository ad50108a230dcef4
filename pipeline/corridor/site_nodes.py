"""The nodes that sites.csv says each site reads, and help where they are not on the road."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from pipeline.corridor.inventory.site_columns import NUMBER
from pipeline.corridor.segments import SegmentTable
from pipeline.errors import Finding, suggest
from pipeline.files.reading import Sheet, clean_id


def split_node_list(text: str, nodes: Sequence[str]) -> tuple[str, ...]:
    """Return the ids in a `nodes` cell. Semicolons part them, and so do commas outside a node's name."""
    listed = []
    for part in map(clean_id, text.split(";")):
        if "," in part and part not in nodes:
            listed += part.split(",")
        else:
            listed.append(part)
    return tuple(dict.fromkeys(clean_id(node) for node in listed if node.strip()))


def unknown_nodes(
    sheet: Sheet,
    sites: pd.DataFrame,
    nodes_by_row: Mapping[int, tuple[str, ...]],
    nodes: list[str],
    road: SegmentTable | None,
) -> list[Finding]:
    """Return an error for each site that reads something other than `nodes`.

    A site whose row is not in `nodes_by_row` reads the node of its own name.
    """
    known = set(nodes)
    unknown = {}
    for row, site in sites["site"].dropna().items():
        for node in nodes_by_row.get(row, (site,)):
            if node not in known:
                unknown[row] = node
    among = "the segments' nodes" if road else "the ids in benefits.csv"

    def finding(row: int) -> Finding:
        message = f"{unknown[row]!r} is not one of {among}" if row in nodes_by_row else f"Not one of {among}"
        return sheet.finding(message, _remedy(unknown[row], nodes, road), row, "site")

    return sheet.at_rows(pd.Index(list(unknown)), finding)


def _remedy(unknown: str, nodes: list[str], road: SegmentTable | None) -> str:
    """Say what an unknown node may be meant as."""
    if road and road.mileposts:
        return 'Give it a milepost; under [columns] in corridor.toml, any header may be read as "milepost"'
    if road and road.rows is not None and re.fullmatch(NUMBER, unknown):
        # Where ids are numbers, the one most alike in spelling may be miles away.
        remedy = _remedy_by_value(float(unknown), nodes, road.rows)
        if remedy:
            return remedy
    return suggest(unknown, nodes)


def _remedy_by_value(value: float, nodes: list[str], segments: pd.DataFrame) -> str | None:
    """Name the node of the same value, or the two around it if the nodes look like mileposts."""
    same = [node for node in nodes if re.fullmatch(NUMBER, node) and float(node) == value]
    if same:
        return f"Ids are text, and the segments spell this one {same[0]!r}. Spell them alike, if they are one"

    ends = segments[["from_node", "to_node"]]
    numbers = ends.apply(pd.to_numeric, errors="coerce")
    around = ends[(numbers.min(axis=1) < value) & (value < numbers.max(axis=1))]
    has_decimals = (numbers % 1 > 0).any(axis=None)
    if around.empty or not has_decimals:
        return None
    start, end = around.iloc[0]
    return (
        f"It lies between the nodes {start} and {end}. If those are mileposts, "
        "call their columns begin_mp and end_mp, and the segment is cut there"
    )
