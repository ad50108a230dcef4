"""Which segment and period each row of segments.csv is, and which nodes it joins."""

from __future__ import annotations

import re
from itertools import product

import pandas as pd

from pipeline.errors import Finding, Findings, closest, listing
from pipeline.files import limits
from pipeline.files.reading import Sheet, repeated

ALL_DAY = "all"  # the one period of a corridor that names none
_IDS = ["segment", "from_node", "to_node", "period"]


def identify(sheet: Sheet, frame: pd.DataFrame, by_milepost: bool, found: Findings) -> pd.DataFrame | None:
    """`frame` with all four id columns, ordered by period, then segment. None if a row lacks its ids."""
    given = [name for name in _IDS if name in frame and frame[name].notna().any()]
    if faults := _unidentified(sheet, frame, given):
        found.errors += faults
        return None
    frame = frame.assign(period=one_spelling(frame["period"]) if "period" in given else ALL_DAY)
    limits.enforce(frame["period"].nunique(), limits.PERIODS, "periods", sheet.name, "Combine some")

    if "segment" not in given:
        by_nodes = "from_node" in given
        place = (
            frame.groupby(["from_node", "to_node"], sort=False).ngroup()
            if by_nodes
            else frame.groupby("period").cumcount()
        )
        frame["segment"] = (place + 1).astype("str")
    place = pd.Series(pd.factorize(frame["segment"] if "period" in given else frame.index)[0], frame.index)
    if "from_node" not in given:
        frame["from_node"], frame["to_node"] = (place + 1).astype("str"), (place + 2).astype("str")

    remedy = "Give each segment its own `segment` id, and one row in each period"
    found.errors += repeated(
        sheet, frame[["segment", "period"]], "segment" if "segment" in given else "to_node", remedy
    )
    loops = frame["from_node"] == frame["to_node"]
    found.errors += sheet.findings(
        loops, "to_node", "The segment ends where it starts", "Correct one of its nodes"
    )
    if "period" in given:
        found.errors += _missing_periods(sheet, frame) + _changing(sheet, frame)
    if "from_node" in given and not by_milepost:
        found.warnings += _twin_nodes(sheet, frame)

    order = pd.DataFrame({"period": pd.factorize(frame["period"])[0], "place": place}).sort_values(
        ["period", "place"]
    )
    return frame.loc[order.index, _IDS + [name for name in frame if name not in _IDS]]


def one_spelling(names: pd.Series) -> pd.Series:
    """`AM` and `am` are one period, spelt as it first comes."""
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(name.casefold(), name) for name in names.dropna().unique()}
    return names if len(first) == len(spelling) else names.map(spelling).astype("str")


def _unidentified(sheet: Sheet, frame: pd.DataFrame, given: list[str]) -> list[Finding]:
    remedy = "Fill it in on every row, or leave the whole column out"
    faults = [
        fault
        for name in given
        for fault in sheet.findings(frame[name].isna(), name, "The cell is blank", remedy)
    ]
    for absent, other in (("from_node", "to_node"), ("to_node", "from_node")):
        if other in given and absent not in given:
            faults.append(
                sheet.finding(f"{other} is given alone", "Give both, or neither", sheet.header_row, absent)
            )
    return faults


def _missing_periods(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    periods = frame["period"].unique()
    short = frame[frame.groupby("segment")["period"].transform("nunique") < len(periods)]

    def finding(row: int) -> Finding:
        segment = short.at[row, "segment"]
        has = set(short.loc[short["segment"] == segment, "period"])
        lacks = listing(repr(period) for period in periods if period not in has)
        return sheet.finding(f"Segment {segment} has no row for period {lacks}", "Add one", row, "period")

    return sheet.at_rows(short.drop_duplicates("segment").index, finding)


def _changing(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    """Traffic differs between periods; the road does not."""
    faults = []
    firsts = frame.drop_duplicates(["segment", "period"])
    for name in ("from_node", "to_node", "length_m"):
        differs = firsts[name].notna() & (firsts[name] != firsts.groupby("segment")[name].transform("first"))
        remedy = "Keep each segment's nodes and length the same in every period"
        faults += sheet.findings(
            differs, sheet.column_for(name), "Differs from the segment's first row", remedy
        )
    return faults


def _twin_nodes(sheet: Sheet, frame: pd.DataFrame) -> list[Finding]:
    """One node spelt two ways cuts the road: `007` and `7`, `10.50` and `10.5`, `Elm St` and `Elm Street`."""
    starts, ends = pd.Index(frame["from_node"].unique()), pd.Index(frame["to_node"].unique())
    nodes = starts.union(ends, sort=False)
    plain = (
        nodes.str.lower()
        .str.replace(" ", "")
        .str.lstrip("0")
        .str.replace(r"(\.\d*[1-9])0+$", r"\1", regex=True)
    )
    twins = list(nodes[plain.duplicated(keep=False)])
    for end, start in product(ends.difference(starts)[:100], starts.difference(ends)[:100]):
        if end not in twins and _alike(end.lower(), start.lower()):
            twins += [end, start]
    message = f"The nodes {listing(map(repr, twins))} are taken as different"
    return [sheet.finding(message, "Spell them alike if they are one")] if twins else []


def _alike(one: str, other: str) -> bool:
    same_numbers = re.findall(r"\d+", one) == re.findall(r"\d+", other)
    return same_numbers and min(len(one), len(other)) > 4 and closest(one, [other], cutoff=0.75) is not None
