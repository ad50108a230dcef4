"""Lookup tables in the terminal: their axes, and a corridor's segments that fall off them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.report.terminal import print_table, print_text
from pipeline.traffic.tables.interpolate import look_up
from pipeline.traffic.tables.table import Table

_MOST_VALUES_LISTED = 16


def print_tables(tables: Iterable[Table]) -> None:
    """Print how full each table is, and the values of its axes."""
    for table in tables:
        cells = f"{table.rows['mean_s'].count():,} of {table.values[0].size:,} cells"
        if "vehicles" in table.rows and table.rows["vehicles"].notna().any():
            vehicles = table.rows.loc[table.rows["mean_s"].notna(), "vehicles"]
            cells += f", of {vehicles.min():,.0f} to {vehicles.max():,.0f} vehicles each"
        axes = [f"  {table.written(axis)}: {_values(grid)}" for axis, grid in table.axes.items()]
        print_text(f"{table.name}: {cells}", axes)


def print_off_grid(corridor: Corridor, tables: Mapping[str, Sequence[Table]]) -> None:
    """Print the corridor's segments that lie outside their table's grid, or that no table serves."""
    segments = corridor.whole.segments
    if segments is None or segments["mean_s"].notna().all():
        print(f"\n{corridor.name}: no segment is looked up.")
        return
    rows = _off_grid_rows(segments, tables)
    verdict = "these segments are off the grid." if rows else "no segment is off the grid."
    print(f"\n{corridor.name}: {verdict}")
    columns = ["Segment", "Period", "Table", "Axis", "Value", "Grid"]
    print_table(pd.DataFrame(rows, columns=columns, dtype="str"))


def _off_grid_rows(segments: pd.DataFrame, tables: Mapping[str, Sequence[Table]]) -> list[tuple[str, ...]]:
    """Return a row of text for each value that is off a grid, and then for each segment without a table."""
    found, off_grid = look_up(segments[segments["mean_s"].isna()], tables)
    rows: list[tuple[str, ...]] = []
    for off in off_grid:
        grid = _range(off.table.axes[off.axis])
        for index, value in off.values.items():
            segment, period = segments.loc[index, ["segment", "period"]]
            rows.append((segment, period, off.table.name, off.axis, f"{value:.6g}", grid))

    unserved = segments.loc[found.index[found["mean_s"].isna()]]
    for row in unserved[unserved["type"].isin(list(tables))].itertuples():
        rows.append((row.segment, row.period, f"no {row.type} table serves it", "", "", ""))
    return rows


def _values(grid: np.ndarray) -> str:
    """Return an axis's values as text, like "2 to 4 (2, 3, 4)"."""
    if len(grid) == 1:
        return f"{grid[0]:.6g}"
    if len(grid) == 2:
        return _range(grid)
    if len(grid) > _MOST_VALUES_LISTED:
        return f"{_range(grid)} ({len(grid):,} values)"
    listed = ", ".join(f"{value:.6g}" for value in grid)
    return f"{_range(grid)} ({listed})"


def _range(grid: np.ndarray) -> str:
    return f"{grid[0]:.6g} to {grid[-1]:.6g}"
