"""What is doubtful in a table that can be read: holes in its grid, and cells that are hard to believe."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from pipeline.errors import Finding
from pipeline.files.units import METRES
from pipeline.traffic.tables.table import MEAN, Table

LEAST_VEHICLES = 30  # fewer leave the deviation uncertain by more than 13%
TOLERANCE = 0.05  # what sampling alone can do to a mean
FASTEST_MPH = 90.0  # stands in for free-flow speed where that is not an axis
MOST_LISTED = 50


def doubts(table: Table) -> list[Finding]:
    """Return a finding for each hole, and each cell that is too fast, faster with more demand, or thin."""
    return [*_holes(table), *_too_fast(table), *_falling_means(table), *_thin_cells(table)]


def speed_mph(rows: pd.DataFrame) -> pd.Series:
    """Return each row's length over its mean time."""
    return rows["length_m"] / rows["mean_s"] * 3600 / METRES["mi"]


def cell_name(values: Mapping[str, float]) -> str:
    """Name a cell by its value on each axis: `lanes 3, length_m 500`."""
    return ", ".join(f"{axis} {value:.6g}" for axis, value in values.items()) or "the only cell"


def _holes(table: Table) -> list[Finding]:
    """Return a finding for each of the first few holes, and one that counts them all."""
    is_hole = np.isnan(table.values[MEAN])
    holes = np.flatnonzero(is_hole)
    if len(holes) == 0:
        return []
    findings = []
    for hole in holes[:MOST_LISTED]:
        indices = np.unravel_index(hole, is_hole.shape)
        cell = {axis: table.axes[axis][index] for axis, index in zip(table.axes, indices, strict=True)}
        findings.append(Finding(f"Missing cell: {cell_name(cell)}", file=table.file))

    total = f"Cells missing from the grid: {len(holes):,} of {is_hole.size:,}"
    if len(holes) > MOST_LISTED:
        total += f" (the first {MOST_LISTED} are listed)"
    return [*findings, Finding(total, "Add them, or segments near them use the table beneath", table.file)]


def _too_fast(table: Table) -> list[Finding]:
    rows = table.rows
    if "length_m" not in rows:
        return []
    speed = speed_mph(rows)
    free_flow = rows.get("ffs_mph", pd.Series(FASTEST_MPH, rows.index))
    return _findings(
        table,
        where=speed > free_flow * (1 + TOLERANCE),
        column="mean_s",
        message=lambda row: f"This is {speed[row]:.0f} mph, faster than free flow ({free_flow[row]:.0f} mph)",
        remedy="Check the units of the length and the time",
    )


def _falling_means(table: Table) -> list[Finding]:
    """Doubt each cell whose mean is below that of the next lighter demand, all else being the same."""
    demand = "demand_vphpl" if "demand_vphpl" in table.axes else "demand_vph"
    if demand not in table.axes:
        return []
    rows = table.rows.dropna(subset="mean_s").sort_values(demand)
    other_axes = [rows[axis] for axis in table.axes if axis != demand]
    one_group = np.zeros(len(rows))
    lighter = rows[[demand, "mean_s"]].groupby(other_axes or one_group).shift()
    return _findings(
        table,
        where=rows["mean_s"] < lighter["mean_s"] * (1 - TOLERANCE),
        column="mean_s",
        message=lambda row: (
            f"The mean falls as demand rises: it is {lighter.at[row, 'mean_s']:g} "
            f"at {demand} {lighter.at[row, demand]:g}"
        ),
        remedy="Check both rows, or gather more runs or observations",
    )


def _thin_cells(table: Table) -> list[Finding]:
    rows = table.rows
    if "vehicles" not in rows:
        return []
    return _findings(
        table,
        where=(rows["vehicles"] < LEAST_VEHICLES) & rows["mean_s"].notna(),
        column="vehicles",
        message=lambda row: "Too few vehicles to trust the deviation",
        remedy=f"Gather at least {LEAST_VEHICLES}",
    )


def _findings(
    table: Table, where: pd.Series, column: str, message: Callable[[int], str], remedy: str
) -> list[Finding]:
    """Return a finding for each of the first few rows that `where` marks, and one that counts the rest."""
    rows = where.index[where].sort_values()
    findings = [
        Finding(message(row), remedy, table.file, int(row), column, value=f"{table.rows.at[row, column]:g}")
        for row in rows[:MOST_LISTED]
    ]
    if more := len(rows) - len(findings):
        findings.append(Finding(f"And the same in {more:,} more rows", file=table.file, column=column))
    return findings
