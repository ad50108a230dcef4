"""Carrying demand down the road, through the ramps, to the segments that leave it blank."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

import numpy as np
import pandas as pd

from pipeline.errors import Finding, Findings
from pipeline.files.reading import Sheet

_ROUNDING = 1e-6  # veh/h


def carry_demand(
    sheet: Sheet,
    segments: pd.DataFrame,
    wanted: pd.Index,
    unreadable: Collection[int | None],
    found: Findings,
) -> pd.Series:
    """Each segment's entering demand. It is an error for a row in `wanted` to be left without one."""
    demand = pd.concat([_carried(rows) for _, rows in segments.groupby("period", sort=False)])
    flow = demand + segments["on_ramp_vph"]
    sound = ~segments.index.isin(list(unreadable))

    def too_large(row: int) -> Finding:
        message = f"More than the {flow[row]:,.0f} veh/h on the segment"
        return sheet.finding(message, "Lower it, or check the demand upstream", row, "off_ramp_vph")

    drained = (segments["off_ramp_vph"] > flow + _ROUNDING) & (demand >= 0) & sound
    faults = sheet.at_rows(segments.index[drained], too_large)
    message = "The other branches take more than the flow that arrives"
    faults += sheet.findings(
        (demand < 0) & sound, "demand_vph", message, "Lower their demand, or give this one"
    )
    stuck = _stuck(segments, demand, wanted)
    message = "There is no single flow upstream to carry down"
    remedy = (
        "Give the demand where a road starts, on all branches of a split but one, "
        "on two-way roads, and once on a ring"
    )
    faults += sheet.findings(stuck & sound, "demand_vph", message, remedy)
    found.errors += faults
    return demand


def _carried(rows: pd.DataFrame) -> pd.Series:
    """What arrives at a node leaves it: the one blank segment out of a node takes what the others leave."""
    if rows["demand_vph"].notna().all() or rows["demand_vph"].isna().all():
        return rows["demand_vph"]
    demand = rows["demand_vph"].tolist()
    gained = (rows["on_ramp_vph"] - rows["off_ramp_vph"]).tolist()
    starts, ends = rows["from_node"].tolist(), rows["to_node"].tolist()
    into, out_of = defaultdict(list), defaultdict(list)
    for position, (start, end) in enumerate(zip(starts, ends, strict=True)):
        out_of[start].append(position)
        into[end].append(position)

    waiting = list(reversed(into))
    while waiting:
        node = waiting.pop()
        blank = [each for each in out_of[node] if np.isnan(demand[each])]
        # Where both directions of a road share nodes, a balance would count U-turns.
        if len(blank) == 1 and not any(
            np.isnan(demand[each]) or starts[each] == ends[blank[0]] for each in into[node]
        ):
            arriving = sum(max(demand[each] + gained[each], 0.0) for each in into[node])
            left = arriving - sum(demand[each] for each in out_of[node] if each != blank[0])
            demand[blank[0]] = 0.0 if abs(left) < _ROUNDING else left
            waiting.append(ends[blank[0]])
    return pd.Series(demand, rows.index)


def _stuck(segments: pd.DataFrame, demand: pd.Series, wanted: pd.Index) -> pd.Series:
    """The rows to fill in: the first of each run of unknown demands that some lookup depends on."""
    stuck = pd.Series(False, segments.index)
    for _, unknown in segments[demand.isna()].groupby("period"):
        if (needed := unknown.index.intersection(wanted)).empty:
            continue
        heads = unknown.index[~unknown["from_node"].isin(unknown["to_node"])]
        first = heads if len(needed) == len(unknown) else heads.intersection(needed)
        stuck[first if len(first) else needed[:1]] = True
    return stuck
