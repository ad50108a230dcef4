"""Flows against those of the segments on either side."""

from __future__ import annotations

import pandas as pd

from pipeline.errors import Findings, listing
from pipeline.files.reading import Sheet

_CONTRADICTS = 0.2, 400  # a jump of more than this share, and of more than so many veh/h


def without_own_ramps(sheet: Sheet, segments: pd.DataFrame, found: Findings) -> pd.Series:
    """The demands, less the on-ramp wherever the neighbours show that a volume holds it already.

    The Highway Capacity Manual prints volumes that way, and so do inventories by AADT.
    """
    demand, on, off = (segments[name] for name in ("demand_vph", "on_ramp_vph", "off_ramp_vph"))
    if not (on > 0).any():
        return demand
    before, after = _neighbours(segments)
    slack = (0.01 * demand).clip(lower=3).clip(upper=0.2 * on)

    def near(one: pd.Series, *others: pd.Series) -> pd.Series:
        return pd.concat([(one - other).abs() <= slack for other in others], axis=1).any(axis=1) & (on > 0)

    arriving = before["demand_vph"] - before["off_ramp_vph"]
    arriving, leaving = (
        (arriving, arriving + before["on_ramp_vph"]),
        (after["demand_vph"], after["demand_vph"] - after["on_ramp_vph"]),
    )
    holds = near(demand - on, *arriving).astype(int) + near(demand - off, *leaving)
    lacks = near(demand, *arriving).astype(int) + near(demand + on - off, *leaving)
    mended = (holds == 2) & (lacks < 2)
    if mended.any() and not (lacks > holds).any():  # the whole table is kept that way
        mended |= (on > 0) & (demand > on)
    doubtful = (holds == 1) & (lacks == 0) & ~mended & after["demand_vph"].isna()
    for where, message, remedy in (
        (
            mended,
            "This volume holds its own on-ramp already, as the rows on both sides show, "
            "so the ramp is not added again",
            "",
        ),
        (
            doubtful,
            "This volume seems to hold its own on-ramp already, which is added to it",
            "Give the flow that enters from the mainline",
        ),
    ):
        rows = segments.index[where].sort_values()
        also = f" (also in row {listing(rows[1:].astype(int), 5)})" * (len(rows) > 1)
        found.warnings += [sheet.finding(message + also, remedy, row, "demand_vph") for row in rows[:1]]
    return demand.mask(mended, demand - on)


def contradictions(sheet: Sheet, segments: pd.DataFrame, looked_up: pd.Series, found: Findings) -> None:
    before = _neighbours(segments)[0]
    arriving, demand = (
        before["demand_vph"] + before["on_ramp_vph"] - before["off_ramp_vph"],
        segments["demand_vph"],
    )
    share, least = _CONTRADICTS
    rows = segments.index[
        ((demand - arriving).abs() > (share * arriving).clip(lower=least)) & looked_up.loc[segments.index]
    ]
    also = f" (also in row {listing(rows[1:].astype(int), 5)})" * (len(rows) > 1)
    for row in rows[:1]:
        message = (
            f"The segment before passes on {arriving[row]:,.0f} veh/h, "
            f"and no ramp explains the difference{also}"
        )
        found.warnings.append(sheet.finding(message, "Check it, or add the ramp", row, "demand_vph"))


def _neighbours(segments: pd.DataFrame) -> list[pd.DataFrame]:
    """The flows of the one segment before each, and of the one after. NaN where the road joins or splits."""
    flows, sides = ["demand_vph", "on_ramp_vph", "off_ramp_vph"], []
    for ours, theirs in (("from_node", "to_node"), ("to_node", "from_node")):
        others = segments.drop_duplicates([theirs, "period"], keep=False)[[theirs, "period", *flows]]
        side = segments[[ours, "period"]].merge(
            others, "left", left_on=[ours, "period"], right_on=[theirs, "period"]
        )
        sides.append(
            side[flows].set_axis(segments.index).mask(segments.duplicated([ours, "period"], keep=False))
        )
    return sides
