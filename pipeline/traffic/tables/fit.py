"""Observed travel times to lookup tables, by local linear regression around each grid point."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.errors import Finding, InputError, suggest
from pipeline.files import limits
from pipeline.files.units import standard
from pipeline.traffic.tables.inspection import LEAST_VEHICLES, MOST_LISTED, cell_name
from pipeline.traffic.tables.observations import TIME
from pipeline.traffic.tables.table import NOT_AXES, as_written, table_csv

MOST_DISTINCT = 12  # an attribute with no more values than this keeps them all as its grid
AUTOMATIC_VALUES = 5  # on any other axis: the least, the quartiles and the greatest

_LONE_VALUE_REACH = 0.1  # a grid of one value takes the observations within this share of it
_LEAST_SPREAD = 1e-9  # less is rounding
_FURTHEST_EXTRAPOLATION = 0.25  # of the observations' spread, from them to the grid point
_OBSERVATIONS_PER_SLOPE = 10  # the usual rule of thumb against overfitting
_WEAKEST_DIRECTION = 0.1  # of the strongest: axes that move together more closely than this share a slope


@dataclass(frozen=True, eq=False)
class Fit:
    """One type's table. A thin cell has a row with its count, and no mean or deviation."""

    kind: str
    rows: pd.DataFrame
    warnings: tuple[str, ...]

    @property
    def filled(self) -> int:
        """Count the cells that have a mean."""
        return int(self.rows["mean_s"].count())

    def describe(self) -> str:
        """Say how many cells were filled, from how many observations, and on which axes."""
        used = self.rows.loc[self.rows["mean_s"].notna(), "vehicles"].sum()
        axes = ", ".join(self.rows.columns.drop(NOT_AXES, errors="ignore")) or "none"
        return f"{self.filled:,} cells from {used:,} observations (axes: {axes})"

    def to_csv(self) -> str:
        return table_csv(self.rows)


def fit_tables(
    observations: Mapping[str, pd.DataFrame],
    grids: Mapping[str, Sequence[float]] | None = None,
    min_count: int = LEAST_VEHICLES,
) -> list[Fit]:
    """Return a table for each type. `grids` gives the values of some axes, in any of their units."""
    axes = sorted({axis for rows in observations.values() for axis in rows.columns.drop(TIME)})
    chosen = {}
    for name, values in (grids or {}).items():
        axis, factor = standard(name)
        if axis not in axes:
            raise InputError(Finding(f"The observations have no axis {name}", suggest(name, axes)))
        chosen[axis] = np.unique(np.asarray(values, dtype=float) * factor)
    return [_fit(kind, rows, chosen, min_count) for kind, rows in observations.items()]


def _fit(kind: str, rows: pd.DataFrame, chosen: Mapping[str, np.ndarray], min_count: int) -> Fit:
    """Give each observation to its nearest grid point, and fit each point that gets `min_count` of them."""
    axes = list(rows.columns.drop(TIME))
    grids = {axis: chosen[axis] if axis in chosen else automatic_grid(rows[axis]) for axis in axes}
    remedy = "Leave out the columns that do not describe the segment, with --ignore"
    limits.enforce(len(axes), limits.AXES, f"axes for {kind}", "", remedy)
    limits.enforce(math.prod(map(len, grids.values())), limits.GRID_CELLS, f"cells for {kind}", "", remedy)

    nearest = pd.DataFrame({axis: nearest_on(grid, rows[axis]) for axis, grid in grids.items()}, rows.index)
    table = _fitted_cells(rows, nearest, min_count)
    left_out = [
        f"{kind}: {count:,} observations are left out, as their {axis} is too far from the grid."
        for axis, count in nearest.isna().sum().items()
        if count
    ]
    return Fit(kind, table, (*left_out, *_thin_cells(kind, table, axes, min_count)))


def _fitted_cells(rows: pd.DataFrame, nearest: pd.DataFrame, min_count: int) -> pd.DataFrame:
    """Return a table's rows, from the observations and the grid point that each is `nearest` to."""
    axes = list(nearest)
    times = rows[TIME]
    if "length_m" in axes:
        times = times * (nearest["length_m"] / rows["length_m"])
    offsets = rows[axes] - nearest

    one_group = np.zeros(len(rows))
    cells = []
    for point, members in times.groupby([nearest[axis] for axis in axes] or one_group):
        mean_and_std = (np.nan, np.nan)
        if len(members) >= min_count:
            mean_and_std = at_grid_point(members.to_numpy(), offsets.loc[members.index].to_numpy(float))
        coordinates = point if axes else ()
        cells.append((*coordinates, *mean_and_std, len(members)))
    return pd.DataFrame(cells, columns=[*axes, "mean_s", "std_s", "vehicles"])


def automatic_grid(values: pd.Series) -> np.ndarray:
    """Return the values themselves if they are few, or else round numbers at their ends and quartiles."""
    distinct = _distinct(values.unique())
    if len(distinct) <= MOST_DISTINCT:
        return distinct
    step = 10.0 ** math.floor(math.log10(np.ptp(distinct)) - 1)  # the range's second significant digit
    low = math.floor(distinct[0] / step) * step
    if low == 0:
        low = distinct[0]  # a length must not be rounded down to nothing
    high = math.ceil(distinct[-1] / step) * step
    quartiles = values.quantile(np.linspace(0, 1, AUTOMATIC_VALUES)[1:-1], interpolation="nearest")
    inner = np.round(quartiles / step) * step
    return _distinct(np.clip([low, *inner, high], low, high))


def _distinct(values: Iterable[float]) -> np.ndarray:
    return np.unique([as_written(value) for value in values])


def nearest_on(grid: np.ndarray, values: pd.Series) -> np.ndarray:
    """Return each value's nearest grid value, or NaN if it is more than half a step beyond either end."""
    midpoints = (grid[1:] + grid[:-1]) / 2
    nearest = grid[np.searchsorted(midpoints, values)]
    reach = np.diff(grid) / 2 if len(grid) > 1 else np.abs(grid) * _LONE_VALUE_REACH
    within = values.between(grid[0] - reach[0], grid[-1] + reach[-1])
    return np.where(within, nearest, np.nan)


def at_grid_point(times: np.ndarray, offsets: np.ndarray) -> tuple[float, float]:
    """Return the mean and the deviation at a grid point, from times observed at `offsets` (a row each).

    A trend across the cell is not variability, and would shift the mean of a cell at the grid's edge.
    So a plane is fitted by least squares, along those axes on which the observations reach the point:
        time = mean + slopes . offsets + residual
        deviation^2 = sum(residual^2) / (n - 1 - number of slopes)
    """
    spread = np.ptp(offsets, axis=0)
    reach = spread * _FURTHEST_EXTRAPOLATION
    has_slope = (spread > _LEAST_SPREAD) & (offsets.min(axis=0) <= reach) & (offsets.max(axis=0) >= -reach)

    mean = times.mean()
    residuals = times - mean
    degrees_of_freedom = len(times) - 1
    if has_slope.any() and len(times) >= _OBSERVATIONS_PER_SLOPE * has_slope.sum():
        scaled = offsets[:, has_slope] / offsets[:, has_slope].std(axis=0)
        centre = scaled.mean(axis=0)
        slopes, _, rank, _ = np.linalg.lstsq(scaled - centre, residuals, rcond=_WEAKEST_DIRECTION)
        mean = np.clip(mean - centre @ slopes, times.min(), times.max())
        residuals = residuals - (scaled - centre) @ slopes
        degrees_of_freedom -= int(rank)
    deviation = math.sqrt(residuals @ residuals / degrees_of_freedom)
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
