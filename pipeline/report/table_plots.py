"""Plots of a lookup table: speed and CV against demand."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from pipeline.traffic.tables.inspection import cell_name, speed_mph
from pipeline.traffic.tables.table import Table

# A plot is a slice through the grid. One axis gets a line for each value; the rest are held fixed.
_LINES = ("truck_pct", "grade_pct", "on_ramp_share", "off_ramp_share", "ffs_mph", "lanes")
_TYPICAL = {"lanes": 3, "length_m": 500, "ffs_mph": 65, "off_ramp_share": 0.15, "grade_pct": 0}
_MOST_LINES = 8


def table_plots(tables: Iterable[Table]) -> dict[str, bytes]:
    """A PNG for each table that has an axis, by file name."""
    plots = {}
    for table in tables:
        if table.axes and table.rows["mean_s"].notna().any():
            image = io.BytesIO()
            plot_table(table).savefig(image, format="png", dpi=120)
            plots[f"{table.name.partition('/')[0]}-{table.kind}.png"] = image.getvalue()
    return plots


def plot_table(table: Table) -> Figure:
    """Against demand or, where that is not an axis, the axis with the most values."""
    by_size = sorted(table.axes, key=lambda axis: -len(table.axes[axis]))
    across = next(axis for axis in ("demand_vphpl", "demand_vph", *by_size) if axis in table.axes)
    varying = [axis for axis in by_size if axis != across and len(table.axes[axis]) > 1]
    lines = next((axis for axis in (*_LINES, *varying) if axis in varying), None)
    rows, fixed = _slice(table, [axis for axis in table.axes if axis not in (across, lines)])

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    groups = list(rows.groupby(lines)) if lines else [(0, rows)]
    groups = groups[:: -(-len(groups) // _MOST_LINES)]
    for (value, group), colour in zip(
        groups, colormaps["viridis"](np.linspace(0, 0.85, len(groups))), strict=True
    ):
        line = group.set_index(across).reindex(table.axes[across]).reset_index()  # a hole breaks the line
        style = {"color": colour, "marker": "o", "markersize": 3, "label": f"{value:.6g}"}
        left.plot(line[across], speed_mph(line) if "length_m" in line else line["mean_s"], **style)
        right.plot(line[across], line["std_s"] / line["mean_s"], **style)
    left.set_ylabel("Length / mean travel time (mph)" if "length_m" in rows else "Mean travel time (s)")
    right.set_ylabel("CV of travel time")
    for panel in (left, right):
        panel.set_xlabel("Demand (veh/h/lane)" if across == "demand_vphpl" else across, parse_math=False)
        panel.set_ylim(bottom=0)
        panel.grid(alpha=0.3)
    if lines:
        left.legend(title=lines)
    figure.suptitle(
        textwrap.fill(table.name + (f" at {cell_name(fixed)}" if fixed else ""), 100), parse_math=False
    )
    return figure


def _slice(table: Table, axes: list[str]) -> tuple[pd.DataFrame, dict[str, float]]:
    """The rows at a typical value of each of `axes`, of those values that have data."""
    rows, fixed = table.rows.dropna(subset="mean_s"), {}
    for axis in axes:
        values = np.unique(rows[axis])
        fixed[axis] = values[np.abs(values - _TYPICAL.get(axis, np.median(values))).argmin()]
        rows = rows[rows[axis] == fixed[axis]]
    return rows, fixed
