"""Segments that can be read, but look like slips."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pipeline.corridor.checks.many_rows import one_warning
from pipeline.errors import Finding, Findings
from pipeline.files.reading import Sheet
from pipeline.files.units import METRES

# No freeway is beyond these, so a value that is was most likely given in another unit.
_LONGEST_MI = 50
_SHORTEST_M = 3
_MOST_LANES = 12
_MOST_VPH_A_LANE = 4000
_MOST_VPH_ON_A_RAMP = 8000
_SLOWEST_FREE_FLOW_MPH = 25
_FASTEST_FREE_FLOW_MPH = 90
_SLOWEST_MEAN_MPH = 1
_FASTEST_MEAN_MPH = 150

_TYPES_WITH_RAMP = {"on_ramp_vph": ("merge", "weave"), "off_ramp_vph": ("diverge", "weave")}

_NAME_OF_THE_WHOLE = r"(?i)^(?:overall|all|whole|entire|facility|corridor)(?:[ _]\D*)?$"
_SAME_SUM = 1e-3  # relative, since a total may be rounded
_FEWEST_SUMS_TO_DOUBT = 3  # columns; fewer add up by chance too often


def unit_slips(sheet: Sheet, segments: pd.DataFrame) -> list[Finding]:
    """Warn of lengths, lanes, flows and speeds that no freeway has."""
    length = segments["length_m"]
    per_lane = segments["demand_vph"] / segments["lanes"]
    mean_mph = length / METRES["mi"] / segments["mean_s"] * 3600
    check_unit = "Check the unit in the column's name"
    give_hourly = "Give vehicles an hour, not a daily volume"

    too_long = length > _LONGEST_MI * METRES["mi"]
    warnings = _warning(sheet, too_long, "length_m", f"A segment of over {_LONGEST_MI} miles", check_unit)

    too_short = (length > 0) & (length < _SHORTEST_M)
    warnings += _warning(sheet, too_short, "length_m", "A segment shorter than a car", check_unit)

    too_wide = segments["lanes"] > _MOST_LANES
    warnings += _warning(sheet, too_wide, "lanes", f"Over {_MOST_LANES} lanes", "Count one direction only")

    message = f"Over {_MOST_VPH_A_LANE:,} veh/h a lane"
    warnings += _warning(sheet, per_lane > _MOST_VPH_A_LANE, "demand_vph", message, give_hourly)

    ramp_too_busy = segments["on_ramp_vph"] > _MOST_VPH_ON_A_RAMP
    message = f"Over {_MOST_VPH_ON_A_RAMP:,} veh/h on a ramp"
    warnings += _warning(sheet, ramp_too_busy, "on_ramp_vph", message, give_hourly)

    odd_free_flow = ~segments["ffs_mph"].between(_SLOWEST_FREE_FLOW_MPH, _FASTEST_FREE_FLOW_MPH)
    message = f"A free-flow speed outside {_SLOWEST_FREE_FLOW_MPH} to {_FASTEST_FREE_FLOW_MPH} mph"
    warnings += _warning(sheet, odd_free_flow, "ffs_mph", message, check_unit)

    odd_mean = (mean_mph > _FASTEST_MEAN_MPH) | (mean_mph < _SLOWEST_MEAN_MPH)
    message = f"A speed outside {_SLOWEST_MEAN_MPH} to {_FASTEST_MEAN_MPH} mph"
    warnings += _warning(sheet, odd_mean, "mean_s", message, "Give seconds, and check the length")
    return warnings


def ramps_against_types(sheet: Sheet, segments: pd.DataFrame) -> list[Finding]:
    """Warn of ramp flows that do not fit their segment's type."""
    warnings = []
    for column, with_ramp in _TYPES_WITH_RAMP.items():
        lacking = segments["type"].isin(with_ramp) & segments[column].isna()
        warnings += _warning(sheet, lacking, column, "The ramp has no flow, so 0 is used", "Give it")

        without_ramp = {"basic", "merge", "diverge"} - set(with_ramp)
        stray = segments["type"].isin(without_ramp) & (segments[column] > 0)
        message = "This type has no such ramp, so the flow counts only as demand"
        warnings += _warning(
            sheet, stray, column, message, f"Make it a {' or '.join(with_ramp)} if it is one"
        )
    return warnings


def without_unlabelled_total(sheet: Sheet, frame: pd.DataFrame, found: Findings) -> pd.DataFrame:
    """Leave out a last row that adds up the others, though it does not say "Total".

    It must also lack the ids or the words that the others have. Otherwise it stays, and may be doubted.
    """
    if len(frame) < 3:  # a total has at least two rows above it
        return frame
    row = frame.index[-1]
    last = frame.iloc[-1]
    above = frame.iloc[:-1]
    filled = [name for name in ("length_m", "mean_s", "std_s", "lanes") if last[name] > 0]
    sums = [name for name in filled if np.isclose(last[name], above[name].sum(), rtol=_SAME_SUM)]
    if "length_m" not in sums or _has_its_own_time(last, above, sums):
        return frame

    id_columns = [
        name for name in ("segment", "from_node", "type") if name in frame and above[name].notna().all()
    ]
    own_ids = [name for name in id_columns if _is_own_id(last[name])]
    is_bare_sum = len(sums) == len(filled) and _lacks_words(sheet, row)
    if not own_ids and (id_columns or is_bare_sum):
        found.warnings.append(sheet.finding("Left out as a totals row", "", row))
        return above.copy()

    if len(sums) >= _FEWEST_SUMS_TO_DOUBT and own_ids in ([], ["segment"]):
        remedy = 'If it is a totals row, delete it or write "Total" in it'
        if not id_columns:
            remedy += "; if not, add `segment` ids"
        doubt = sheet.finding("This row is the sum of those above", remedy, row)
        # Two segments can add up to a third by chance, and a row with an id of its own may be real.
        if own_ids or len(above) == 2:
            found.warnings.append(doubt)
        else:
            found.errors.append(doubt)
    return frame


def _has_its_own_time(last: pd.Series, above: pd.DataFrame, sums: list[str]) -> bool:
    """Tell whether a row has a mean_s that is neither the sum nor the average of those above it."""
    if not last["mean_s"] > 0 or "mean_s" in sums:
        return False
    return not np.isclose(last["mean_s"], above["mean_s"].mean(), rtol=_SAME_SUM)


def _is_own_id(cell: str) -> bool:
    return pd.notna(cell) and not re.search(_NAME_OF_THE_WHOLE, cell)


def _lacks_words(sheet: Sheet, row: int) -> bool:
    """Tell whether the last row is blank in a column in which every row above it has letters."""
    cells = sheet.cells
    worded = [name for name in cells if cells[name].iloc[:-1].str.contains(r"\pL").all()]
    return bool((cells.loc[row, worded] == "").any())


def _warning(sheet: Sheet, where: pd.Series, name: str, message: str, remedy: str) -> list[Finding]:
    """Return one warning for all the rows at which `where` is true, or none."""
    rows = where.index[where.to_numpy(bool)].sort_values()
    if rows.empty:
        return []
    return one_warning(sheet, rows, sheet.column_for(name), message, remedy)
