"""Observed travel times to lookup tables."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.errors import Finding, InputError, suggest
from pipeline.files import limits
from pipeline.files.units import standard
from pipeline.traffic.tables.inspection import LEAST_VEHICLES, MOST_LISTED, cell_name
from pipeline.traffic.tables.observations import TIME
from pipeline.traffic.tables.table import NOT_AXES

MOST_DISTINCT = 12  # an attribute with no more values than this keeps them all as its grid
AUTOMATIC_VALUES = 5


@dataclass(frozen=True, eq=False)
class Fit:
    """One type's table. A thin cell has a row with its count, and no mean or deviation."""

    kind: str
    rows: pd.DataFrame
    warnings: tuple[str, ...]

    @property
    def filled(self) -> int:
        return int(self.rows["mean_s"].count())

    def describe(self) -> str:
        used = self.rows.loc[self.rows["mean_s"].notna(), "vehicles"].sum()
        axes = ", ".join(self.rows.columns.drop(NOT_AXES, errors="ignore")) or "none"
        return f"{self.filled:,} cells from {used:,} observations (axes: {axes})"

    def to_csv(self) -> str:
        return str(self.rows.to_csv(index=False, float_format="%.12g", lineterminator="\n"))


def fit_tables(
    observations: Mapping[str, pd.DataFrame],
    grids: Mapping[str, Sequence[float]] | None = None,
    min_count: int = LEAST_VEHICLES,
) -> list[Fit]:
    """A table for each type. `grids` gives the values of some axes, in any of their units."""
    axes = sorted({axis for rows in observations.values() for axis in rows.columns.drop(TIME)})
    chosen = {}
    for name, values in (grids or {}).items():
        axis, factor = standard(name)
        if axis not in axes:
            raise InputError(Finding(f"The observations have no axis {name}", suggest(name, axes)))
        chosen[axis] = np.unique(np.asarray(values, dtype=float) * factor)
    return [_fit(kind, rows, chosen, min_count) for kind, rows in observations.items()]


def _fit(kind: str, rows: pd.DataFrame, chosen: Mapping[str, np.ndarray], min_count: int) -> Fit:
    axes = list(rows.columns.drop(TIME))
    grids = {axis: chosen[axis] if axis in chosen else _automatic_grid(rows[axis]) for axis in axes}
    remedy = "Leave out the columns that do not describe the segment, with --ignore"
    limits.enforce(len(axes), limits.AXES, f"axes for {kind}", "", remedy)
    limits.enforce(math.prod(map(len, grids.values())), limits.GRID_CELLS, f"cells for {kind}", "", remedy)

    nodes = pd.DataFrame({axis: _nearest(rows[axis], grid) for axis, grid in grids.items()}, rows.index)
    warnings = [
        f"{kind}: {count:,} observations are left out, as their {axis} is too far from the grid."
        for axis, count in nodes.isna().sum().items()
        if count
    ]
    times = rows[TIME] * (nodes["length_m"] / rows["length_m"] if "length_m" in axes else 1)
    offsets, cells = rows[axes] - nodes, []
    for cell, members in times.groupby([nodes[axis] for axis in axes] or np.zeros(len(rows))):
        values = (np.nan, np.nan)
        if len(members) >= min_count:
            values = _at_node(members.to_numpy(), offsets.loc[members.index].to_numpy(float))
        cells.append((*(cell if axes else ()), *values, len(members)))
    table = pd.DataFrame(cells, columns=[*axes, "mean_s", "std_s", "vehicles"])
    return Fit(kind, table, (*warnings, *_thin_cells(kind, table, axes, min_count)))


def _automatic_grid(values: pd.Series) -> np.ndarray:
    """The values themselves if they are few; otherwise from the least to the greatest, by quantiles."""
    distinct = np.unique([float(f"{value:.12g}") for value in values.unique()])
    if len(distinct) <= MOST_DISTINCT:
        return distinct
    inner = values.quantile(np.linspace(0, 1, AUTOMATIC_VALUES)[1:-1], interpolation="nearest")
    step = 10.0 ** math.floor(math.log10(np.ptp(distinct)) - 1)  # for round numbers
    low, high = math.floor(distinct[0] / step) * step, math.ceil(distinct[-1] / step) * step
    low = low or distinct[0]  # a length must not be rounded down to nothing
    grid = np.clip([low, *np.round(inner / step) * step, high], low, high)
    return np.unique([float(f"{value:.12g}") for value in grid])


def _nearest(values: pd.Series, grid: np.ndarray) -> np.ndarray:
    """Each value's nearest grid value; NaN if it is more than half a step beyond either end."""
    nearest = grid[np.searchsorted((grid[1:] + grid[:-1]) / 2, values)]
    steps = (
        np.diff(grid) if len(grid) > 1 else np.abs(grid) / 5
    )  # a lone value takes those within a tenth of it
    within = values.between(grid[0] - steps[0] / 2, grid[-1] + steps[-1] / 2)
    return np.where(within, nearest, np.nan)


def _at_node(times: np.ndarray, offsets: np.ndarray) -> tuple[float, float]:
    """The mean at a cell's grid point and the deviation there, from observations at `offsets` around it.

    A trend across the cell is not variability, and would shift the mean of a cell at the grid's edge.
    So a plane is fitted, along those axes on which the observations reach the grid point.
    """
    spread = np.ptp(offsets, axis=0)
    reach = (spread > 1e-9) & (offsets.min(axis=0) <= spread / 4) & (offsets.max(axis=0) >= -spread / 4)
    mean, residuals, fitted = times.mean(), times - times.mean(), 0
    if reach.any() and len(times) >= 10 * reach.sum():
        scaled = offsets[:, reach] / offsets[:, reach].std(axis=0)
        centre = scaled.mean(axis=0)
        slopes, _, rank, _ = np.linalg.lstsq(scaled - centre, residuals, rcond=0.1)
        mean = np.clip(mean - centre @ slopes, times.min(), times.max())
        residuals, fitted = residuals - (scaled - centre) @ slopes, int(rank)
    deviation = math.sqrt(residuals @ residuals / (len(times) - 1 - fitted))
    return float(f"{mean:.6g}"), float(f"{deviation:.6g}")


def _thin_cells(kind: str, table: pd.DataFrame, axes: list[str], min_count: int) -> list[str]:
    thin = table[table["mean_s"].isna()]
    lines = [
        f"{kind}: thin cell left empty, with {row['vehicles']:.0f} of the {min_count} observations needed: "
        f"{cell_name(row[axes].to_dict())}."
        for _, row in thin.head(MOST_LISTED).iterrows()
    ]
    if more := len(thin) - len(lines):
        lines.append(f"{kind}: and {more:,} more thin cells. Try fewer values (--axis) or axes (--ignore).")
    return lines
