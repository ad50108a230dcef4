"""Where a car may drive: which links are open to it, which way they run, and which nodes are centroids."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import Enum

import pandas as pd

from pipeline.errors import InputError, counted, listing
from pipeline.files.reading import Sheet, snake_case
from pipeline.importers.gmns.tables import (
    ENDS,
    NO,
    TYPE_COLUMNS,
    YES,
    GmnsFolder,
    ids_of,
    rough_numbers,
    text_of,
)

# The specification leaves the names of uses to each network. Each pattern is matched with a whole name.
_CARS = r"all|any|auto\w*|cars?|sov|drive\w*|passenger\w*|motor_?vehicles?|vehicles?"
_CARPOOLS = r"hov\w*|carpool\w*"
_OTHER_USES = (
    r"walk\w*|ped\w*|foot|bike\w*|bicycle|cycle|bus\w*|transit|(?:light_?)?rail\w*|train|tram|subway|metro|"
    r"ferry|aeroway|trucks?|taxi|emergency|parking|shoulder|none|closed"
)
_NO_ROAD = (  # a link's type
    r"(?:light_|heavy_|commuter_)?rail(?:way|road)?|tram|subway|transit|busway|walk(?:way)?|sidewalk|crosswalk|"
    r"footway|footpath|pedestrian|steps|path|trail|cycleway|bikeway|(?:bike|shared_use)_path"
)
_CONNECTOR = r"(?:(?:centroid|zone|taz)_?)?connector|centroid|0"  # DTALite numbers it 0


class Access(Enum):
    """Which cars a list of allowed uses lets in."""

    ALL = "all"
    CARPOOLS = "carpools"
    NONE = "none"
    UNSAID = "unsaid"  # the list is blank
    UNKNOWN = "unknown"  # it has a use that may or may not be a car


def use_groups(folder: GmnsFolder) -> dict[str, list[str]]:
    """Return the uses that each name in use_group.csv stands for."""
    sheet = folder.detail("use_group")
    if sheet is None:
        return {}
    return {
        snake_case(group): _uses_in(uses) for group, uses in sheet.cells[["use_group", "uses"]].to_numpy()
    }


def access_by_uses(sheet: Sheet, groups: Mapping[str, list[str]]) -> pd.Series:
    """Return the Access that each row's allowed_uses gives."""
    written = text_of(sheet, "allowed_uses")
    return written.map({each: _access(_uses_in(each), groups) for each in written.unique()})


def _uses_in(text: str) -> list[str]:
    uses = map(snake_case, re.split("[,;|]", text))
    return [use for use in uses if use]


def _access(listed: list[str], groups: Mapping[str, list[str]]) -> Access:
    """Return the access that a list of uses and groups gives. A group may hold other groups."""
    if not listed:
        return Access.UNSAID
    names = set(listed)
    for _ in groups:
        names |= {use for name in names for use in groups.get(name, ())}
    if any(re.fullmatch(_CARS, name) for name in names):
        return Access.ALL
    uses = [name for name in names if name not in groups or name in groups[name]]
    not_plainly_others = [use for use in uses if not re.fullmatch(_OTHER_USES, use)]
    if not not_plainly_others:
        return Access.NONE
    if all(re.fullmatch(_CARPOOLS, use) for use in not_plainly_others):
        return Access.CARPOOLS
    return Access.UNKNOWN


def link_access(sheet: Sheet, groups: Mapping[str, list[str]]) -> tuple[pd.Series, list[str]]:
    """Return each link's Access, and notes. Where no uses are listed, a type like `rail` closes a link.

    Raises:
        InputError: No link is open to cars.
    """
    access = access_by_uses(sheet, groups)
    access = access.mask((access == Access.UNSAID) & _has_type(sheet, _NO_ROAD), Access.NONE)
    closed = access == Access.NONE
    if closed.all():
        remedy = "List auto in allowed_uses for the roads"
        raise InputError(sheet.finding("No link is open to cars", remedy, sheet.header_row, "allowed_uses"))

    notes = []
    if closed.any():
        notes.append(
            f"{counted(closed.sum(), 'link')} left out as closed to cars, by allowed_uses or by type "
            f"(row {listing(closed.index[closed])})."
        )
    unknown = text_of(sheet, "allowed_uses")[access == Access.UNKNOWN].unique()
    if len(unknown):
        notes.append(
            f"These allowed_uses are not known, and are taken to let cars in: {listing(map(repr, unknown))}."
        )
    return access, notes


def closed_to_trips(sheet: Sheet, access: pd.Series, is_street: pd.Series) -> tuple[pd.Series, list[str]]:
    """Mark the further links that no trip is routed over, and return notes on them.

    Those are the ones for carpools alone, and streets with 0 lanes where nothing else shows that cars use
    them. A connector often has 0 lanes only because it is no real road.
    """
    for_carpools = access == Access.CARPOOLS
    lanes = rough_numbers(sheet, "lanes")
    lanes_are_counted = (lanes[is_street] > 0).any()
    shows_cars = (
        (access != Access.UNSAID) | (rough_numbers(sheet, "capacity") > 0) | _has_type(sheet, _CONNECTOR)
    )
    has_no_lanes = is_street & (lanes == 0) & ~shows_cars & lanes_are_counted

    notes = []
    if for_carpools.any():
        notes.append(f"No trip is routed over the {counted(for_carpools.sum(), 'link')} for carpools alone.")
    if has_no_lanes.any():
        notes.append(f"No trip is routed over the {counted(has_no_lanes.sum(), 'street link')} with 0 lanes.")
    return for_carpools | has_no_lanes, notes


def _has_type(sheet: Sheet, pattern: str) -> pd.Series:
    """Mark the links whose type fits a pattern, in any of the columns that may give it."""
    fits = pd.Series(False, sheet.cells.index)
    for column in TYPE_COLUMNS:
        types = ids_of(sheet, column)
        fits |= types.isin([name for name in types.unique() if re.fullmatch(pattern, snake_case(name))])
    return fits


def centroids_of(node_sheet: Sheet, link_sheet: Sheet) -> set[str]:
    """Return the nodes that stand for a whole zone, and are no place on a road.

    They are those marked so, and each that is its zone's only node and that only connectors meet.
    """
    nodes = ids_of(node_sheet, "node_id")
    is_marked = text_of(node_sheet, "node_type").str.contains("centroid", case=False)
    is_marked |= text_of(node_sheet, "is_centroid").str.lower().isin(YES)

    is_connector = _has_type(link_sheet, _CONNECTOR)
    on_connectors = set()
    on_roads = set()
    for end in ENDS:
        ends = ids_of(link_sheet, end)
        on_connectors.update(ends[is_connector])
        on_roads.update(ends[~is_connector])
    zones = ids_of(node_sheet, "zone_id")
    is_whole_zone = (zones != "") & ~zones.duplicated(keep=False)
    is_implied = is_whole_zone & nodes.isin(on_connectors - on_roads)
    return set(nodes[is_marked | is_implied])


def is_undirected(links: pd.DataFrame) -> pd.Series:
    """Mark the links that run both ways.

    Where `directed` is blank, a dir_flag of 0 means that the link is undirected or has no line drawn. So
    one that has a line is undirected, unless another link leads back.
    """
    has_line = links["geometry"].notna() | links["geometry_id"].notna()
    return links["directed"].isin(NO) | (_may_be_undirected(links) & has_line)


def _may_be_undirected(links: pd.DataFrame) -> pd.Series:
    pairs = pd.MultiIndex.from_frame(links[ENDS])
    has_way_back = pairs.swaplevel().isin(pairs)
    return links["directed"].isna() & (links["dir_flag"] == "0") & ~has_way_back


def direction_notes(links: pd.DataFrame) -> list[str]:
    """Return notes on the links that run both ways, and on those that may."""
    notes = []
    undirected = is_undirected(links)
    if undirected.any():
        notes.append(
            f"{counted(undirected.sum(), 'undirected link')}, given the same lanes and volume each way."
        )
    in_doubt = _may_be_undirected(links) & ~undirected
    if in_doubt.any():
        notes.append(
            f"{counted(in_doubt.sum(), 'link')} with dir_flag 0, taken as one-way. "
            "For both ways, write false in the column directed."
        )
    return notes
