"""What is doubtful in a table that can be read: holes in its grid, and cells that are hard to believe."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from pipeline.errors import Finding
from pipeline.files.units import METRES
from pipeline.traffic.tables.table import Table

LEAST_VEHICLES = 30  # fewer leave the deviation uncertain by more than 13%
TOLERANCE = 0.05  # what sampling alone can do to a mean
FASTEST_MPH = 90.0  # stands in for free-flow speed where that is not an axis
MOST_LISTED = 50


def doubts(table: Table) -> list[Finding]:
    return [*_holes(table), *_too_fast(table), *_falling(table), *_thin(table)]


def speed_mph(rows: pd.DataFrame) -> pd.Series:
    return rows["length_m"] / rows["mean_s"] * 3600 / METRES["mi"]


def cell_name(values: Mapping[str, float]) -> str:
    return ", ".join(f"{axis} {value:.6g}" for axis, value in values.items()) or "the only cell"


def _holes(table: Table) -> list[Finding]:
    empty = np.isnan(table.values[0])
    places = (np.unravel_index(flat, empty.shape) for flat in np.flatnonzero(empty))
    findings = []
    for place in itertools.islice(places, MOST_LISTED):
        cell = {axis: grid[index] for (axis, grid), index in zip(table.axes.items(), place, strict=True)}
        findings.append(Finding(f"Missing cell: {cell_name(cell)}", file=table.file))
    if findings:
        listed = f" (the first {MOST_LISTED} are listed)" if empty.sum() > MOST_LISTED else ""
        message = f"Cells missing from the grid: {empty.sum():,} of {empty.size:,}{listed}"
        findings.append(Finding(message, "Add them, or segments near them use the table beneath", table.file))
    return findings


def _too_fast(table: Table) -> list[Finding]:
    rows = table.rows
    if "length_m" not in rows:
        return []
    speed, free = speed_mph(rows), rows.get("ffs_mph", pd.Series(FASTEST_MPH, rows.index))
    return _findings(
        table,
        speed > free * (1 + TOLERANCE),
        "mean_s",
        lambda row: f"This is {speed[row]:.0f} mph, faster than free flow ({free[row]:.0f} mph)",
        "Check the units of the length and the time",
    )


def _falling(table: Table) -> list[Finding]:
    demand = next((axis for axis in ("demand_vphpl", "demand_vph") if axis in table.axes), None)
    if demand is None:
        return []
    rows = table.rows.dropna(subset="mean_s").sort_values(demand)
    others = [rows[axis] for axis in table.axes if axis != demand] or np.zeros(len(rows))
    before = rows[[demand, "mean_s"]].groupby(others).shift()
    return _findings(
        table,
        rows["mean_s"] < before["mean_s"] * (1 - TOLERANCE),
        "mean_s",
        lambda row: (
            f"The mean falls as demand rises: it is {before.at[row, 'mean_s']:g} "
            f"at {demand} {before.at[row, demand]:g}"
        ),
        "Check both rows, or gather more runs or observations",
    )


def _thin(table: Table) -> list[Finding]:
    rows = table.rows
    if "vehicles" not in rows:
        return []
    thin = (rows["vehicles"] < LEAST_VEHICLES) & rows["mean_s"].notna()
    remedy = f"Gather at least {LEAST_VEHICLES}"
    return _findings(table, thin, "vehicles", lambda row: "Too few vehicles to trust the deviation", remedy)


def _findings(
    table: Table, where: pd.Series, column: str, message: Callable[[int], str], remedy: str
) -> list[Finding]:
    rows = where.index[where].sort_values()
    findings = [
        Finding(message(row), remedy, table.file, int(row), column, f"{table.rows.at[row, column]:g}")
        for row in rows[:MOST_LISTED]
    ]
    if more := len(rows) - len(findings):
        findings.append(Finding(f"And the same in {more:,} more rows", file=table.file, column=column))
    return findings
