"""Flows for ramps that the source has not counted."""

from __future__ import annotations

import pandas as pd

from pipeline.errors import counted

_RAMPS = {"on_ramp_vph": ("merge", "weave"), "off_ramp_vph": ("diverge", "weave")}


def ramp_flows(segments: pd.DataFrame, share: float) -> tuple[pd.DataFrame, list[str]]:
    """Return the two ramp columns, and a note. A ramp with no flow gets `share` of the entering demand."""
    flows = segments.reindex(columns=list(_RAMPS))
    assumed = 0
    for column, kinds in _RAMPS.items():
        lacking = segments["type"].isin(kinds) & flows[column].isna()
        flows[column] = flows[column].mask(lacking, share * segments["demand_vph"]).round()
        assumed += int(lacking.sum())
    arriving = segments["demand_vph"].round() + flows["on_ramp_vph"].fillna(0)
    flows["off_ramp_vph"] = flows["off_ramp_vph"].clip(upper=arriving)
    if not assumed:
        return flows, []
    note = (
        f"With no count, {counted(assumed, 'ramp flow')} assumed: {100 * share:g}% of the mainline's "
        "(--ramp-share). Every segment has its own demand, so they do not add up along the road."
    )
    return flows, [note]
