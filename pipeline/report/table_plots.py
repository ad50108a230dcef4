"""Plots of a lookup table: speed and CV against demand."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.traffic.tables.inspection import cell_name, speed_mph
from pipeline.traffic.tables.table import Table

# A plot is a slice through the grid. One axis gets a line for each value; the rest are held fixed.
_PREFERRED_FOR_LINES = ("truck_pct", "grade_pct", "on_ramp_share", "off_ramp_share", "ffs_mph", "lanes")
_TYPICAL = {"lanes": 3, "length_m": 500, "ffs_mph": 65, "off_ramp_share": 0.15, "grade_pct": 0}
_MOST_LINES = 8


def table_plots(tables: Iterable[Table]) -> dict[str, bytes]:
    """Return a PNG for each table that has an axis, by file name."""
    plots = {}
    for table in tables:
        if table.axes and table.rows["mean_s"].notna().any():
            image = io.BytesIO()
            plot_table(table).savefig(image, format="png", dpi=120)
            folder = table.name.partition("/")[0]
            plots[f"{folder}-{table.kind}.png"] = image.getvalue()
    return plots


def plot_table(table: Table) -> Figure:
    """Return a figure of one slice through the table, with speed on the left and CV on the right."""
    x_axis, line_axis = _axes_to_plot(table)
    rows, fixed = _slice(table, [axis for axis in table.axes if axis not in (x_axis, line_axis)])
    groups = list(rows.groupby(line_axis)) if line_axis else [(0, rows)]
    groups = groups[:: math.ceil(len(groups) / _MOST_LINES)]
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(groups)))  # its last yellows are too pale
    has_length = "length_m" in rows

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    for (value, group), colour in zip(groups, colours, strict=True):
        line = group.set_index(x_axis).reindex(table.axes[x_axis]).reset_index()  # a hole breaks the line
        style = {"color": colour, "marker": "o", "markersize": 3, "label": f"{value:.6g}"}
        left.plot(line[x_axis], speed_mph(line) if has_length else line["mean_s"], **style)
        right.plot(line[x_axis], line["std_s"] / line["mean_s"], **style)

    _label_panel(left, x_axis, "Length / mean travel time (mph)" if has_length else "Mean travel time (s)")
    _label_panel(right, x_axis, "CV of travel time")
    if line_axis:
        left.legend(title=line_axis)
    title = f"{table.name} at {cell_name(fixed)}" if fixed else table.name
    figure.suptitle(textwrap.fill(title, 100), parse_math=False)
    return figure


def _axes_to_plot(table: Table) -> tuple[str, str | None]:
    """Return the table's axis that runs across the plot, and any that gets a line for each value.

    Demand runs across or, where that is not an axis, the axis with the most values.
    """
    largest_first = sorted(table.axes, key=lambda axis: -len(table.axes[axis]))
    x_axis = next(axis for axis in ("demand_vphpl", "demand_vph", *largest_first) if axis in table.axes)
    varying = [axis for axis in largest_first if axis != x_axis and len(table.axes[axis]) > 1]
    line_axis = next((axis for axis in (*_PREFERRED_FOR_LINES, *varying) if axis in varying), None)
    return x_axis, line_axis


def _slice(table: Table, axes: list[str]) -> tuple[pd.DataFrame, dict[str, float]]:
    """Hold each of `axes` at the most typical value that has data. Return the rows left, and those values."""
    rows = table.rows.dropna(subset="mean_s")
    fixed = {}
    for axis in axes:
        values = np.unique(rows[axis])
        typical = _TYPICAL.get(axis, np.median(values))
        fixed[axis] = values[np.abs(values - typical).argmin()]
        rows = rows[rows[axis] == fixed[axis]]
    return rows, fixed


def _label_panel(panel: Axes, x_axis: str, y_label: str) -> None:
    panel.set_xlabel("Demand (veh/h/lane)" if x_axis == "demand_vphpl" else x_axis, parse_math=False)
    panel.set_ylabel(y_label)
    panel.set_ylim(bottom=0)
    panel.grid(alpha=0.3)
