"""Which segment and period each row of segments.csv is, and which nodes it joins."""

from __future__ import annotations

import re
from itertools import product

import pandas as pd

from pipeline.errors import Finding, Findings, closest, listing
from pipeline.files import limits
from pipeline.files.reading import Sheet, repeated

ALL_DAY = "all"  # the one period of a corridor that names none
_ID_COLUMNS = ["segment", "from_node", "to_node", "period"]

_MOST_LOOSE_ENDS = 100  # each dead end is compared with each loose start, which is slow on a network
_SHORTEST_COMPARED = 5  # characters; shorter names are alike by chance
_TWIN_LIKENESS = 0.75  # difflib's ratio; `Elm St` and `Elm Street` just reach it


def with_segment_ids(
    sheet: Sheet, frame: pd.DataFrame, by_milepost: bool, found: Findings
) -> pd.DataFrame | None:
    """Return `frame` with all four id columns, in order of period and then of segment.

    Ids that the file leaves out are numbered from 1, and rows without nodes form one chain. The result is
    None if only some rows have their ids.
    """
    given = [name for name in _ID_COLUMNS if name in frame and frame[name].notna().any()]
    faults = _incomplete_ids(sheet, frame, given)
    if faults:
        found.errors += faults
        return None

    frame = frame.assign(period=in_one_spelling(frame["period"]) if "period" in given else ALL_DAY)
    limits.enforce(frame["period"].nunique(), limits.PERIODS, "periods", sheet.name, "Combine some")
    if "segment" not in given:
        frame["segment"] = _numbered_segments(frame, by_nodes="from_node" in given)

    # Without periods each row is a segment, even one whose id repeats by mistake.
    same_segment = frame["segment"] if "period" in given else frame.index
    position = pd.Series(pd.factorize(same_segment)[0], frame.index)
    if "from_node" not in given:
        frame["from_node"] = (position + 1).astype("str")
        frame["to_node"] = (position + 2).astype("str")

    found.errors += _id_faults(sheet, frame, given)
    if "from_node" in given and not by_milepost:
        found.warnings += _twin_nodes(sheet, frame)

    keys = pd.DataFrame({"period": pd.factorize(frame["period"])[0], "position": position})
    order = keys.sort_values(["period", "position"]).index
    other_columns = [name for name in frame if name not in _ID_COLUMNS]
    return frame.loc[order, _ID_COLUMNS + other_columns]


def in_one_spelling(names: pd.Series) -> pd.Series:
    """Spell names that differ only in case, like `AM` and `am`, as they first come."""
    first_spelling: dict[str, str] = {}
    respelt = {}
    for name in names.dropna().unique():
        respelt[name] = first_spelling.setdefault(name.casefold(), name)
    if len(first_spelling) == len(respelt):
        return names
    return names.map(respelt).astype("str")


def _numbered_segments(frame: pd.DataFrame, by_nodes: bool) -> pd.Series:
    """Number the segments from 1, by their pair of nodes or else by their place within a period."""
    if by_nodes:
        position = frame.groupby(["from_node", "to_node"], sort=False).ngroup()
    else:
        position = frame.groupby("period").cumcount()
    return (position + 1).astype("str")


def _incomplete_ids(sheet: Sheet, frame: pd.DataFrame, given: list[str]) -> list[Finding]:
    """Return an error for each blank in a `given` id column, and for a column of nodes without the other."""
    faults = []
    for name in given:
        remedy = "Fill it in on every row, or leave the whole column out"
        faults += sheet.findings(frame[name].isna(), name, "The cell is blank", remedy)
    for absent, other in (("from_node", "to_node"), ("to_node", "from_node")):
        if other in given and absent not in given:
            message = f"{other} is given alone"
            faults.append(sheet.finding(message, "Give both, or neither", sheet.header_row, absent))
    return faults


def _id_faults(sheet: Sheet, frame: pd.DataFrame, given: list[str]) -> list[Finding]:
    """Check that each segment joins two nodes, and has exactly one row in each period."""
    column = "segment" if "segment" in given else "to_node"
    remedy = "Give each segment its own `segment` id, and one row in each period"
    faults = repeated(sheet, frame[["segment", "period"]], column, remedy)

    loops = frame["from_node"] == frame["to_node"]
    faults += sheet.findings(loops, "to_node", "The segment ends where it starts", "Correct one of its nodes")
    if "period" in given:
        faults += _missing_periods(sheet, frame)
        faults += _changes_between_periods(sheet, frame)
    return faults


def _missing_periods(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    """Return an error for each segment that lacks a row for some period."""
    periods = frame["period"].unique()
    period_count = frame.groupby("segment")["period"].transform("nunique")
    incomplete = frame[period_count < len(periods)]

    def finding(row: int) -> Finding:
        segment = incomplete.at[row, "segment"]
        present = set(incomplete.loc[incomplete["segment"] == segment, "period"])
        absent = listing(repr(period) for period in periods if period not in present)
        return sheet.finding(f"Segment {segment} has no row for period {absent}", "Add one", row, "period")

    return sheet.at_rows(incomplete.drop_duplicates("segment").index, finding)


def _changes_between_periods(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    """Return an error wherever a segment's nodes or length change. Only its traffic may."""
    message = "Differs from the segment's first row"
    remedy = "Keep each segment's nodes and length the same in every period"
    rows = frame.drop_duplicates(["segment", "period"])
    faults = []
    for name in ("from_node", "to_node", "length_m"):
        first = rows.groupby("segment")[name].transform("first")
        differs = rows[name].notna() & (rows[name] != first)
        faults += sheet.findings(differs, sheet.column_for(name), message, remedy)
    return faults


def _twin_nodes(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    """Warn of what may be one node spelt two ways, which cuts the road.

    Examples are `007` and `7`, `10.50` and `10.5`, and `Elm St` and `Elm Street`.
    """
    starts = pd.Index(frame["from_node"].unique())
    ends = pd.Index(frame["to_node"].unique())
    nodes = starts.union(ends, sort=False)
    twins = list(nodes[_bare_names(nodes).duplicated(keep=False)])

    dead_ends = ends.difference(starts)[:_MOST_LOOSE_ENDS]
    loose_starts = starts.difference(ends)[:_MOST_LOOSE_ENDS]
    for end, start in product(dead_ends, loose_starts):
        if end not in twins and _are_alike(end.lower(), start.lower()):
            twins += [end, start]
    if not twins:
        return []
    message = f"The nodes {listing(map(repr, twins))} are taken as different"
    return [sheet.finding(message, "Spell them alike if they are one")]


def _bare_names(nodes: pd.Index) -> pd.Index:
    """Return the names without capitals, spaces, leading zeros, or zeros after their last decimal."""
    names = nodes.str.lower().str.replace(" ", "").str.lstrip("0")
    return names.str.replace(r"(\.\d*[1-9])0+$", r"\1", regex=True)


def _are_alike(one: str, other: str) -> bool:
    """Tell whether two names are spelt nearly alike. `Exit 12` and `Exit 13` are not: the numbers differ."""
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    if min(len(one), len(other)) < _SHORTEST_COMPARED:
        return False
    return closest(one, [other], cutoff=_TWIN_LIKENESS) is not None
