"""Segments that can be read, but look like slips."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pipeline.errors import Finding, Findings, listing
from pipeline.files.reading import Sheet
from pipeline.files.units import METRES

_THE_WHOLE = r"(?i)^(?:overall|all|whole|entire|facility|corridor)(?:[ _]\D*)?$"
_RAMPS = {"on_ramp_vph": ("merge", "weave"), "off_ramp_vph": ("diverge", "weave")}


def unit_slips(sheet: Sheet, segments: pd.DataFrame) -> list[Finding]:
    length, per_lane = segments["length_m"], segments["demand_vph"] / segments["lanes"]
    mph = length / METRES["mi"] / segments["mean_s"] * 3600
    unit, hourly = "Check the unit in the column's name", "Give vehicles an hour, not a daily volume"
    doubts = [
        (length > 50 * METRES["mi"], "length_m", "A segment of over 50 miles", unit),
        ((length > 0) & (length < 3), "length_m", "A segment shorter than a car", unit),
        (segments["lanes"] > 12, "lanes", "Over 12 lanes", "Count one direction only"),
        (per_lane > 4000, "demand_vph", "Over 4,000 veh/h a lane", hourly),
        (segments["on_ramp_vph"] > 8000, "on_ramp_vph", "Over 8,000 veh/h on a ramp", hourly),
        (~segments["ffs_mph"].between(25, 90), "ffs_mph", "A free-flow speed outside 25 to 90 mph", unit),
        (
            (mph > 150) | (mph < 1),
            "mean_s",
            "A speed outside 1 to 150 mph",
            "Give seconds, and check the length",
        ),
    ]
    return [finding for doubt in doubts for finding in _once(sheet, *doubt)]


def ramps(sheet: Sheet, segments: pd.DataFrame) -> list[Finding]:
    """Ramp flows that do not fit their segment's type."""
    kind, findings = segments["type"], []
    for column, kinds in _RAMPS.items():
        lacking = kind.isin(kinds) & segments[column].isna()
        findings += _once(sheet, lacking, column, "The ramp has no flow, so 0 is used", "Give it")
        stray = kind.isin({"basic", "merge", "diverge"} - set(kinds)) & (segments[column] > 0)
        message = "This type has no such ramp, so the flow counts only as demand"
        findings += _once(sheet, stray, column, message, f"Make it a {' or '.join(kinds)} if it is one")
    return findings


def unlabelled_total(sheet: Sheet, frame: pd.DataFrame, found: Findings) -> pd.Series:
    """Marks a last row that adds up the others, though it does not say "Total"."""
    total = pd.Series(False, frame.index)
    if len(frame) < 3:
        return total
    last, above = frame.iloc[-1], frame.iloc[:-1]
    filled = [name for name in ("length_m", "mean_s", "std_s", "lanes") if last[name] > 0]
    sums = [name for name in filled if np.isclose(last[name], above[name].sum(), rtol=1e-3)]
    usual = above["mean_s"].mean()
    measured_alone = (
        "mean_s" in filled and "mean_s" not in sums and not np.isclose(last["mean_s"], usual, rtol=1e-3)
    )
    if "length_m" not in sums or measured_alone:
        return total
    row, cells = frame.index[-1], sheet.cells
    words = [name for name in cells if cells[name].iloc[:-1].str.contains(r"\pL").all()]
    ids = [name for name in ("segment", "from_node", "type") if name in frame and above[name].notna().all()]
    named = [name for name in ids if pd.notna(last[name]) and not re.search(_THE_WHOLE, last[name])]
    unlabelled = (cells.loc[row, words] == "").any() and len(sums) == len(filled)
    if not named and (ids or unlabelled):
        found.warnings.append(sheet.finding("Left out as a totals row", "", row))
        total.iloc[-1] = True
    elif len(sums) > 2 and named in ([], ["segment"]):
        # Two segments can add up to a third by chance, and a row with an id of its own may be real.
        remedy = 'If it is a totals row, delete it or write "Total" in it' + "; if not, add `segment` ids" * (
            not ids
        )
        doubt = sheet.finding("This row is the sum of those above", remedy, row)
        (found.warnings if named or len(above) < 3 else found.errors).append(doubt)
    return total


def _once(sheet: Sheet, where: pd.Series, name: str, message: str, remedy: str) -> list[Finding]:
    """One warning for all the rows at which `where` is true."""
    rows = where.index[where.to_numpy(bool)].sort_values()
    also = f" (also in row {listing(rows[1:].astype(int), 5)})" if len(rows) > 1 else ""
    return [sheet.finding(message + also, remedy, row, sheet.column_for(name)) for row in rows[:1]]
