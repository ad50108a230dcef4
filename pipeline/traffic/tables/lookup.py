"""A Corridor to each segment's travel-time mean and standard deviation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.corridor.checks.edited_frames import checked
from pipeline.corridor.schemas import DEFAULT_FFS_MPH
from pipeline.errors import Finding, InputError, notices
from pipeline.traffic.measured.samples import ReadingsByPeriod
from pipeline.traffic.source import MEASURED, Traffic
from pipeline.traffic.statistics import STATISTICS
from pipeline.traffic.tables.doubts import MOST_FAULTS, lookup_warnings, off_grid_errors, overload_warnings
from pipeline.traffic.tables.interpolate import OffGrid, look_up
from pipeline.traffic.tables.table import SHIPPED_PREFIX, VALUES, Table, read_tables

_METHOD = (
    "The shipped tables are SUMO simulations of each segment alone. Their variation is between "
    "vehicles, and has no incidents, weather or queues that spill back. "
    f"A segment with no free-flow speed is taken at {DEFAULT_FFS_MPH:g} mph."
)
_LOOKED_UP = [*VALUES, "source"]


def from_tables(corridor: Corridor, flowing: pd.DataFrame | None = None) -> Traffic:
    """Return traffic in which each segment is looked up alone, unless it is measured.

    `flowing` stands in for the segments where queues are modelled apart: it has the flows that get through.
    Raise InputError for a segment that no table serves, and under `strict` for one off every grid.
    """
    assert corridor.segments is not None
    with_queues = flowing is None
    segments = corridor.segments if flowing is None else flowing
    tables = read_tables(corridor.inputs.tables)
    filled, off_grid = _filled_in(segments, tables, with_queues)

    file = corridor.inputs.files["segments"].name
    faults = _unserved(filled[filled["mean_s"].isna()], tables, file)
    if corridor.settings.strict:
        faults += off_grid_errors(segments, off_grid, file)
    if faults:
        raise InputError(*faults)
    statistics = checked(filled[list(STATISTICS.columns)], STATISTICS)

    looked_up = filled[segments["mean_s"].isna()]
    doubts = list(lookup_warnings(looked_up, tables, off_grid))
    if with_queues:
        doubts += overload_warnings(looked_up)
    warnings = notices(doubts, "tables")
    uses_shipped_tables = statistics["source"].str.startswith(SHIPPED_PREFIX).any()
    method = (_METHOD,) if uses_shipped_tables else ()
    statistics.attrs = {"warnings": warnings, "method": method}
    return Traffic(
        statistics=statistics,
        periods=corridor.periods,
        samples=ReadingsByPeriod(corridor),
        warnings=warnings,
        method=method,
    )


def _filled_in(
    segments: pd.DataFrame, tables: Mapping[str, Sequence[Table]], with_queues: bool
) -> tuple[pd.DataFrame, list[OffGrid]]:
    """Return the segments with their times and `source`, and those that are off every grid.

    An overlap with no table of its own takes after the ramps beside it, or with none is basic.
    """
    filled = segments.assign(source=MEASURED)
    found, off_grid = look_up(segments[segments["mean_s"].isna()], tables, with_queues)
    filled.loc[found.index, _LOOKED_UP] = found

    is_overlap = filled["mean_s"].isna() & (filled["type"] == "overlap")
    if is_overlap.any():
        filled.loc[is_overlap, _LOOKED_UP] = _between_ramps(filled, is_overlap)
        without_ramps = filled[is_overlap & filled["mean_s"].isna()]
        as_basic, more_off_grid = look_up(without_ramps.assign(type="basic"), tables, with_queues)
        filled.loc[as_basic.index, _LOOKED_UP] = as_basic
        off_grid += more_off_grid
    return filled, off_grid


def _between_ramps(segments: pd.DataFrame, is_overlap: pd.Series) -> pd.DataFrame:
    """Return each overlap's times and source, at the pace of the slowest merge or diverge beside it.

    That is the Highway Capacity Manual's rule for ramps whose influence areas overlap. An overlap with
    neither beside it gets NaN.
    """
    overlaps = segments.loc[is_overlap, ["from_node", "to_node", "period", "length_m"]]
    overlaps = overlaps.reset_index(names="overlap")
    ramps = segments[segments["type"].isin(["merge", "diverge"])]
    ramps_per_m = ramps.assign(**{name: ramps[name] / ramps["length_m"] for name in VALUES})

    def ramps_beside(overlap_node: str, ramp_node: str) -> pd.DataFrame:
        return overlaps.merge(
            ramps_per_m[[ramp_node, "period", *_LOOKED_UP]],
            left_on=[overlap_node, "period"],
            right_on=[ramp_node, "period"],
        )

    beside = pd.concat([ramps_beside("from_node", "to_node"), ramps_beside("to_node", "from_node")])
    slowest = beside.sort_values("mean_s").drop_duplicates("overlap", keep="last").set_index("overlap")
    times = slowest[VALUES].mul(slowest["length_m"], axis=0)
    return times.assign(source=slowest["source"]).reindex(overlaps["overlap"])


def _unserved(segments: pd.DataFrame, tables: Mapping[str, Sequence[Table]], file: str) -> list[Finding]:
    """Return a finding for each of these rows, which no table could serve."""
    remedy = "Fill in the segment or the table, or give the segment's mean_s and std_s"
    findings = []
    for segment in segments.head(MOST_FAULTS).itertuples():
        layers = tables.get(segment.type, tables["basic"])
        tried = "; ".join(f"{table.name} (axes {', '.join(table.axes)})" for table in layers)
        message = f"Segment {segment.segment} lacks a value for an axis of, or falls in a hole in, {tried}"
        findings.append(Finding(message, remedy, file, segment.row, column="type", value=segment.type))
    return findings
