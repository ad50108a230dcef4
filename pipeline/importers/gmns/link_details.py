"""What lane.csv and segment.csv add to the freeway's links."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from pipeline.errors import counted, listing
from pipeline.files.reading import Sheet
from pipeline.files.units import METRES
from pipeline.importers.freeway import LinkPart
from pipeline.importers.gmns import units
from pipeline.importers.gmns.access import Access, access_by_uses
from pipeline.importers.gmns.capacity import capacities_a_lane
from pipeline.importers.gmns.tables import SCHEMAS, GmnsFolder, ids_of
from pipeline.importers.source_tables import refuse, typed

_OVERRUN = 1.1  # a part may end this far along its link, since lengths are rounded and redrawn
_SHORT_UNITS = ("ft", "m")  # tried where config.csv names none
_CHANGES = ["lanes", "ffs_mph", "capacity_vphpl"]


def lanes_from_lane_table(
    links: pd.DataFrame, folder: GmnsFolder, groups: Mapping[str, list[str]]
) -> tuple[pd.Series, list[str]]:
    """Return the links' lanes, and notes. A link with no count has the lanes that lane.csv opens to cars."""
    lanes = links["lanes"].where(links["lanes"] > 0)
    sheet = folder.detail("lane")
    if sheet is None:
        return lanes, []
    is_open = access_by_uses(sheet, groups) != Access.NONE
    listed = links["link_id"].map(ids_of(sheet, "link_id")[is_open].value_counts()).astype(float)
    filled = lanes.isna() & listed.notna()
    if not filled.any():
        return lanes, ["lane.csv is not used, since it adds no count of lanes that link.csv lacks."]
    note = f"lane.csv is used only to count the lanes of {counted(filled.sum(), 'link')} with no count."
    return lanes.fillna(listed), [note]


def link_parts(
    freeway: pd.DataFrame,
    folder: GmnsFolder,
    config: Mapping[str, str],
    mph_a_unit: float,
    of_whole_links: bool,
) -> tuple[dict[int, tuple[LinkPart, ...]], list[str]]:
    """Return the parts along which segment.csv changes each freeway link, by the link's row, and notes.

    `mph_a_unit` and `of_whole_links` say how link.csv's speeds and capacities were read, and hold here too.
    """
    sheet = folder.detail("segment")
    if sheet is None:
        return {}, []
    rows = _rows_on(freeway, sheet)
    if rows.empty:
        return {}, ["segment.csv changes no link of the freeway's mainline."]

    lanes_added = rows[["l_lanes_added", "r_lanes_added"]].sum(axis=1, min_count=1)
    lanes = rows["lanes"].fillna(rows["link_lanes"] + lanes_added)
    rows["lanes"] = lanes.where(lanes > 0)
    rows["ffs_mph"] = rows["free_speed"].where(rows["free_speed"] > 0) * mph_a_unit
    all_lanes = rows["lanes"].fillna(rows["link_lanes"])
    rows["capacity_vphpl"] = capacities_a_lane(rows["capacity"], all_lanes, of_whole_links)

    unit = _short_unit(rows, config)
    if unit is None:
        return {}, [
            "segment.csv is not used, since its unit cannot be told. Give short_length in config.csv."
        ]
    rows[["start_m", "end_m"]] = rows[["start_lr", "end_lr"]] * METRES[unit]
    is_usable = _lies_on_its_link(rows, unit) & rows[_CHANGES].notna().any(axis=1)

    notes = [
        f"segment.csv, read in {unit}, changes lanes, speed or capacity along "
        f"{counted(is_usable.sum(), 'part')} of the mainline; its other columns are not used. A segment "
        "takes the lanes and speed of most of its length, so a short change may not show."
    ]
    if not is_usable.all():
        notes.append(
            f"Row {listing(rows.index[~is_usable])} of segment.csv is not used: it lies beyond its link, "
            "or gives no lanes, speed or capacity that can be."
        )
    return _parts_by_link(rows[is_usable]), notes


def _rows_on(freeway: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Return the rows of segment.csv on freeway links, each with its link's row, length and lanes."""
    links = freeway.assign(link_row=freeway.index).dropna(subset="link_id").drop_duplicates("link_id")
    links = links.rename(columns={"lanes": "link_lanes"}).set_index("link_id")
    on_freeway = ids_of(sheet, "link_id").isin(links.index)
    if not on_freeway.any():
        return pd.DataFrame()
    rows = typed(sheet, SCHEMAS["segment"], on_freeway.index[on_freeway])
    rows = rows.join(
        links[["link_row", "from_node_id", "to_node_id", "length_m", "link_lanes"]], on="link_id"
    )

    is_an_end = (rows["ref_node_id"] == rows["from_node_id"]) | (rows["ref_node_id"] == rows["to_node_id"])
    remedy = "Give the end from which start_lr and end_lr count"
    refuse(sheet.findings(~is_an_end, "ref_node_id", "Not an end of this link", remedy))
    return rows


def _lies_on_its_link(rows: pd.DataFrame, unit: str) -> pd.Series:
    farthest_m = rows[["start_lr", "end_lr"]].max(axis=1) * METRES[unit]
    return farthest_m <= _OVERRUN * rows["length_m"]


def _short_unit(rows: pd.DataFrame, config: Mapping[str, str]) -> str | None:
    """Return the unit of start_lr and end_lr: config.csv's, or else the only one that fits their links."""
    stated = units.length_unit_called(config.get("short_length", ""))
    if stated:
        return stated
    possible = [unit for unit in _SHORT_UNITS if _lies_on_its_link(rows, unit).all()]
    return possible[0] if len(possible) == 1 else None


def _parts_by_link(rows: pd.DataFrame) -> dict[int, tuple[LinkPart, ...]]:
    """Return each link's parts with the longest first, since one that lies within another prevails."""
    parts = defaultdict(list)
    for row in rows.itertuples():
        part = LinkPart(
            start_m=min(row.start_m, row.end_m, row.length_m),
            end_m=min(max(row.start_m, row.end_m), row.length_m),
            lanes=row.lanes,
            ffs_mph=row.ffs_mph,
            capacity_vphpl=row.capacity_vphpl,
        )
        if row.ref_node_id == row.to_node_id:
            part = part.from_other_end(row.length_m)
        parts[row.link_row].append(part)
    return {
        link: tuple(sorted(own, key=lambda part: part.end_m - part.start_m, reverse=True))
        for link, own in parts.items()
    }
