"""Flows against those of the segments on either side."""

from __future__ import annotations

import pandas as pd

from pipeline.corridor.checks.many_rows import one_warning
from pipeline.errors import Finding, Findings
from pipeline.files.reading import Sheet

_FLOWS = ["demand_vph", "on_ramp_vph", "off_ramp_vph"]

# Two flows agree if they differ by no more than rounding: a share of the demand, or a few vehicles.
_ROUNDING_SHARE = 0.01
_ROUNDING_VPH = 3
# The slack stays well under the on-ramp's flow, or a volume would agree both with its ramp and without.
_MOST_SLACK_OF_RAMP = 0.2

# A jump in flow is doubted if it is more than both of these.
_JUMP_SHARE = 0.2
_JUMP_VPH = 400


def without_own_ramps(sheet: Sheet, segments: pd.DataFrame, found: Findings) -> pd.Series:
    """Return the demands in veh/h, less the on-ramp wherever the neighbours show that a volume holds it.

    demand_vph should be the flow that enters from the mainline. But the Highway Capacity Manual prints
    volumes that include the segment's on-ramp, and so do inventories by AADT.
    """
    demand = segments["demand_vph"]
    on_ramp = segments["on_ramp_vph"]
    if not (on_ramp > 0).any():
        return demand
    after = _flows_after(segments)
    votes_included, votes_excluded = _neighbours_votes(segments, _flows_before(segments), after)

    mended = (votes_included == 2) & (votes_excluded < 2)
    if mended.any() and not (votes_excluded > votes_included).any():  # the whole table is kept that way
        mended |= (on_ramp > 0) & (demand > on_ramp)
    message = (
        "This volume holds its own on-ramp already, as the rows on both sides show, "
        "so the ramp is not added again"
    )
    found.warnings += one_warning(sheet, segments.index[mended].sort_values(), "demand_vph", message, "")

    doubtful = (votes_included == 1) & (votes_excluded == 0) & ~mended & after["demand_vph"].isna()
    message = "This volume seems to hold its own on-ramp already, which is added to it"
    remedy = "Give the flow that enters from the mainline"
    found.warnings += one_warning(
        sheet, segments.index[doubtful].sort_values(), "demand_vph", message, remedy
    )
    return demand.mask(mended, demand - on_ramp)


def _neighbours_votes(
    segments: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame
) -> tuple[pd.Series, pd.Series]:
    """Count the neighbours (0 to 2) whose flows fit if a volume includes its on-ramp, and if it does not.

                    enters          leaves
        included    volume - on     volume - off
        excluded    volume          volume + on - off

    A neighbour's own volume may be kept either way, so both are tried. Rows with no on-ramp get no votes.
    """
    volume = segments["demand_vph"]
    on = segments["on_ramp_vph"]
    off = segments["off_ramp_vph"]
    slack = (_ROUNDING_SHARE * volume).clip(lower=_ROUNDING_VPH).clip(upper=_MOST_SLACK_OF_RAMP * on)

    passed_on = before["demand_vph"] - before["off_ramp_vph"]
    arriving = (passed_on, passed_on + before["on_ramp_vph"])
    leaving = (after["demand_vph"], after["demand_vph"] - after["on_ramp_vph"])

    def vote(flow: pd.Series, neighbour: tuple[pd.Series, pd.Series]) -> pd.Series:
        one_way, other_way = neighbour
        agrees = ((flow - one_way).abs() <= slack) | ((flow - other_way).abs() <= slack)
        return (agrees & (on > 0)).astype(int)

    included = vote(volume - on, arriving) + vote(volume - off, leaving)
    excluded = vote(volume, arriving) + vote(volume + on - off, leaving)
    return included, excluded


def unexplained_jumps(sheet: Sheet, segments: pd.DataFrame, looked_up: pd.Series) -> list[Finding]:
    """Warn where a looked-up segment's demand is far from what the segment before it passes on."""
    before = _flows_before(segments)
    arriving = before["demand_vph"] + before["on_ramp_vph"] - before["off_ramp_vph"]
    jump = (segments["demand_vph"] - arriving).abs()
    allowed = (_JUMP_SHARE * arriving).clip(lower=_JUMP_VPH)
    rows = segments.index[(jump > allowed) & looked_up.loc[segments.index]]
    if rows.empty:
        return []
    message = (
        f"The segment before passes on {arriving[rows[0]]:,.0f} veh/h, and no ramp explains the difference"
    )
    return one_warning(sheet, rows, "demand_vph", message, "Check it, or add the ramp")


def _flows_before(segments: pd.DataFrame) -> pd.DataFrame:
    return _neighbours_flows(segments, own_end="from_node", their_end="to_node")


def _flows_after(segments: pd.DataFrame) -> pd.DataFrame:
    return _neighbours_flows(segments, own_end="to_node", their_end="from_node")


def _neighbours_flows(segments: pd.DataFrame, own_end: str, their_end: str) -> pd.DataFrame:
    """Return the flows of the one segment at an end of each. They are NaN where the road joins or splits."""
    own_keys = [own_end, "period"]
    their_keys = [their_end, "period"]
    neighbours = segments.drop_duplicates(their_keys, keep=False)[[*their_keys, *_FLOWS]]
    matched = segments[own_keys].merge(neighbours, how="left", left_on=own_keys, right_on=their_keys)
    shares_its_end = segments.duplicated(own_keys, keep=False)
    return matched[_FLOWS].set_axis(segments.index).mask(shares_its_end)
