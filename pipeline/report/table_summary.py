"""Lookup tables in the terminal: their axes, and a corridor's segments that fall off them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from pipeline.corridor import Corridor
from pipeline.report.terminal import print_table, print_text
from pipeline.traffic.tables.interpolate import look_up
from pipeline.traffic.tables.table import Table


def print_tables(tables: Iterable[Table]) -> None:
    for table in tables:
        cells = f"{table.rows['mean_s'].count():,} of {table.values[0].size:,} cells"
        if "vehicles" in table.rows and table.rows["vehicles"].notna().any():
            vehicles = table.rows.loc[table.rows["mean_s"].notna(), "vehicles"]
            cells += f", of {vehicles.min():,.0f} to {vehicles.max():,.0f} vehicles each"
        print_text(
            f"{table.name}: {cells}",
            (f"  {table.written(axis)}: {_values(grid)}" for axis, grid in table.axes.items()),
        )


def print_off_grid(corridor: Corridor, tables: Mapping[str, Sequence[Table]]) -> None:
    segments = corridor.whole.segments
    if segments is None or segments["mean_s"].notna().all():
        print(f"\n{corridor.name}: no segment is looked up.")
        return
    found, off_grid = look_up(segments[segments["mean_s"].isna()], tables)
    rows = [
        (
            *segments.loc[at, ["segment", "period"]],
            off.table.name,
            off.axis,
            f"{value:.6g}",
            _range(off.table.axes[off.axis]),
        )
        for off in off_grid
        for at, value in off.values.items()
    ]
    unserved = segments.loc[found.index[found["mean_s"].isna()]]
    for segment in unserved[unserved["type"].isin(list(tables))].itertuples():
        rows.append((segment.segment, segment.period, f"no {segment.type} table serves it", "", "", ""))
    print(
        f"\n{corridor.name}: "
        + ("these segments are off the grid." if rows else "no segment is off the grid.")
    )
    print_table(
        pd.DataFrame(rows, columns=["Segment", "Period", "Table", "Axis", "Value", "Grid"], dtype="str")
    )


def _values(grid: np.ndarray) -> str:
    if len(grid) == 1:
        return f"{grid[0]:.6g}"
    listed = ", ".join(f"{value:.6g}" for value in grid) if len(grid) <= 16 else f"{len(grid):,} values"
    return f"{_range(grid)} ({listed})" if len(grid) > 2 else _range(grid)


def _range(grid: np.ndarray) -> str:
    return f"{grid[0]:.6g} to {grid[-1]:.6g}"
