"""Where the tables' answer deserves less trust, in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from pipeline.errors import Finding, Notice, closest, listing
from pipeline.traffic.capacity import BEYOND_GORES_M, SHORTEST_WEAVE_M, capacity_vphpl
from pipeline.traffic.tables.interpolate import OffGrid, axis_values
from pipeline.traffic.tables.table import Table

_EXTEND = "Extend the table (readerplan tables simulate --for CORRIDOR), or give measured mean_s and std_s"


def warnings(
    segments: pd.DataFrame, tables: Mapping[str, Sequence[Table]], off_grid: Sequence[OffGrid]
) -> Iterator[str]:
    """About `segments`, which were looked up and carry their `source`."""
    for off in off_grid:
        treatment = (
            "the mean is scaled with length" if off.axis == "length_m" else "the value at the edge is used"
        )
        yield f"{_named(segments, off.values)}: {_past(off)}, so {treatment}."

    points = axis_values(segments)
    gores = [table.name for layers in tables.values() for table in layers if table.gore_to_gore]
    if (short := points["source"].isin(gores) & (points["length_m"] <= BEYOND_GORES_M)).any():
        yield (
            f"Segment {listing(points.loc[short, 'segment'].unique())}: a weave's length takes in 500 ft "
            f"beyond each gore, which leaves this one no room, so it is taken to weave in "
            f"{SHORTEST_WEAVE_M:g} m. If you measured from gore to gore, add 1,000 ft from its neighbours."
        )

    used = set(points["type"].dropna())
    for kind, layers in tables.items():
        if kind not in used and not layers[0].shipped and (meant := closest(kind, used, 0.8)):
            yield f"No segment has the type of {layers[0].name}. Was it meant to be {meant}.csv?"

    for kind, rows in points.groupby("type"):
        for table in tables.get(kind, ()):
            lacking = rows.reindex(columns=list(table.axes)).isna()
            if lacking.any(axis=None):
                ids = listing(rows.loc[lacking.any(axis=1), "segment"].unique())
                axes = listing(lacking.columns[lacking.any()])
                yield f"Segment {ids}: no {axes} is given, so {table.name} is not used."
        if (
            kind == "overlap"
            and (alone := rows["source"].isin([table.name for table in tables["basic"]])).any()
        ):
            ids = listing(rows.loc[alone, "segment"].unique())
            yield f"Segment {ids}: an overlap with no ramp beside it is taken as basic."


def overload(segments: pd.DataFrame) -> Iterator[Notice]:
    points = axis_values(segments)
    load = points["demand_vphpl"] / capacity_vphpl(points)
    if (load > 1).any():
        yield Notice(
            f"{_named(segments, load[load > 1], '{:.0%}')}: demand exceeds capacity. The tables cannot see "
            "the queue spill back, so they put it in the wrong place. Use --traffic queues, "
            "or measured times.",
            "overload",
        )


def off_grid_errors(segments: pd.DataFrame, off_grid: Sequence[OffGrid], file: str) -> list[Finding]:
    return [
        Finding(
            f"Segment {segments.at[at, 'segment']}: {_past(off)}",
            _EXTEND,
            file,
            segments.at[at, "row"],
            off.axis,
            f"{value:.6g}",
        )
        for off in off_grid
        for at, value in off.values.head(100).items()
    ]


def _past(off: OffGrid) -> str:
    grid = off.table.axes[off.axis]
    return (
        f"{off.table.written(off.axis)} is off the grid of {off.table.name} ({grid[0]:.6g} to {grid[-1]:.6g})"
    )


def _named(segments: pd.DataFrame, values: pd.Series, style: str = "{:.6g}") -> str:
    """`Segment 3 (4500), 7 (5200)`: each segment once, with its largest value in any period."""
    largest = values.groupby(segments.loc[values.index, "segment"], sort=False).max()
    return "Segment " + listing(
        (f"{segment} ({style.format(value)})" for segment, value in largest.items()), 12
    )
