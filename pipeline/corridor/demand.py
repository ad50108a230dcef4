"""Carrying demand down the road, through the ramps, to the segments that leave it blank.

The rule is the conservation of flow: what arrives at a node leaves it. A segment passes on
    demand_vph + on_ramp_vph - off_ramp_vph.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

import numpy as np
import pandas as pd

from pipeline.errors import Finding, Findings
from pipeline.files.reading import Sheet

_ROUNDING_VPH = 1e-6


def carry_demand(
    sheet: Sheet,
    segments: pd.DataFrame,
    wanted: pd.Index,
    unreadable: Collection[int | None],
    found: Findings,
) -> pd.Series:
    """Return each row's entering demand in veh/h, or NaN where it cannot be told.

    Args:
        sheet: The segments as written, for messages.
        segments: A row for each segment and period, with 0 for an absent ramp.
        wanted: The rows for which it is an error to be left without a demand.
        unreadable: The rows that have an error already, and get no second one.
        found: Takes the errors.
    """
    by_period = segments.groupby("period", sort=False)
    demand = pd.concat([_carried_in_period(rows) for _, rows in by_period])
    readable = ~segments.index.isin(list(unreadable))

    found.errors += _overdrawn_off_ramps(sheet, segments, demand, readable)

    message = "The other branches take more than the flow that arrives"
    remedy = "Lower their demand, or give this one"
    found.errors += sheet.findings((demand < 0) & readable, "demand_vph", message, remedy)

    message = "There is no single flow upstream to carry down"
    remedy = (
        "Give the demand where a road starts, on all branches of a split but one, "
        "on two-way roads, and once on a ring"
    )
    to_fill_in = _rows_to_fill_in(segments, demand, wanted)
    found.errors += sheet.findings(to_fill_in & readable, "demand_vph", message, remedy)
    return demand


def _overdrawn_off_ramps(
    sheet: Sheet, segments: pd.DataFrame, demand: pd.Series, readable: np.ndarray
) -> list[Finding]:
    """Return an error for each off-ramp that takes more than its segment carries."""
    flow = demand + segments["on_ramp_vph"]

    def finding(row: int) -> Finding:
        message = f"More than the {flow[row]:,.0f} veh/h on the segment"
        return sheet.finding(message, "Lower it, or check the demand upstream", row, "off_ramp_vph")

    overdrawn = (segments["off_ramp_vph"] > flow + _ROUNDING_VPH) & (demand >= 0) & readable
    return sheet.at_rows(segments.index[overdrawn], finding)


def _carried_in_period(rows: pd.DataFrame) -> pd.Series:
    """Return one period's demands. The one blank segment out of a node takes what the others leave."""
    if rows["demand_vph"].notna().all() or rows["demand_vph"].isna().all():
        return rows["demand_vph"]
    demand = rows["demand_vph"].tolist()
    gained = (rows["on_ramp_vph"] - rows["off_ramp_vph"]).tolist()
    starts = rows["from_node"].tolist()
    ends = rows["to_node"].tolist()
    out_of = _positions_by_node(starts)
    into = _positions_by_node(ends)

    # This is a worklist: a node is looked at again whenever a flow into it becomes known.
    waiting = list(reversed(into))
    while waiting:
        node = waiting.pop()
        blanks = [each for each in out_of[node] if np.isnan(demand[each])]
        if len(blanks) != 1 or any(np.isnan(demand[each]) for each in into[node]):
            continue
        blank = blanks[0]
        if any(starts[each] == ends[blank] for each in into[node]):
            continue  # both directions of a road share these nodes, so a balance would count U-turns

        arriving = sum(max(demand[each] + gained[each], 0.0) for each in into[node])
        taken = sum(demand[each] for each in out_of[node] if each != blank)
        left = arriving - taken
        demand[blank] = 0.0 if abs(left) < _ROUNDING_VPH else left
        waiting.append(ends[blank])
    return pd.Series(demand, rows.index)


def _positions_by_node(nodes: list[str]) -> defaultdict[str, list[int]]:
    positions = defaultdict(list)
    for position, node in enumerate(nodes):
        positions[node].append(position)
    return positions


def _rows_to_fill_in(segments: pd.DataFrame, demand: pd.Series, wanted: pd.Index) -> pd.Series:
    """Mark the first row of each run of unknown demands that some lookup depends on."""
    marked = pd.Series(False, segments.index)
    for _, unknown in segments[demand.isna()].groupby("period"):
        needed = unknown.index.intersection(wanted)
        if needed.empty:
            continue
        firsts = unknown.index[~unknown["from_node"].isin(unknown["to_node"])]
        if len(needed) < len(unknown):
            firsts = firsts.intersection(needed)
        if firsts.empty:  # as on a ring
            firsts = needed[:1]
        marked[firsts] = True
    return marked
