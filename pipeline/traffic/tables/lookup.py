"""A Corridor to each segment's travel-time mean and standard deviation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.corridor.checks.edited_frames import checked
from pipeline.corridor.schemas import DEFAULT_FFS_MPH
from pipeline.errors import Finding, InputError, notices
from pipeline.traffic.measured.samples import ReadingsByPeriod
from pipeline.traffic.source import Traffic
from pipeline.traffic.statistics import STATISTICS
from pipeline.traffic.tables import doubts
from pipeline.traffic.tables.interpolate import look_up
from pipeline.traffic.tables.table import VALUES, Table, read_tables

_METHOD = (
    "The shipped tables are SUMO simulations of each segment alone. Their variation is between "
    "vehicles, and has no incidents, weather or queues that spill back. "
    f"A segment with no free-flow speed is taken at {DEFAULT_FFS_MPH:g} mph."
)


def from_tables(corridor: Corridor, flowing: pd.DataFrame | None = None) -> Traffic:
    """Each segment looked up alone, unless it is measured. Under `strict`, one off every grid is an error.

    `flowing` stands in for the segments where queues are modelled apart: it has the flows that get through.
    """
    assert corridor.segments is not None
    alone, tables = flowing is None, read_tables(corridor.inputs.tables)
    segments = corridor.segments if flowing is None else flowing
    unmeasured = segments[segments["mean_s"].isna()]
    result = segments.assign(source="measured")
    found, off_grid = look_up(unmeasured, tables, alone)
    result.loc[found.index, found.columns] = found

    if (overlaps := result["mean_s"].isna() & (result["type"] == "overlap")).any():
        result.loc[overlaps, found.columns] = _between_ramps(result, overlaps)
        lone = result[overlaps & result["mean_s"].isna()]
        result.loc[lone.index, found.columns], more = look_up(lone.assign(type="basic"), tables, alone)
        off_grid += more

    file = corridor.inputs.files["segments"].name
    faults = _unserved(result[result["mean_s"].isna()], tables, file)
    if corridor.settings.strict:
        faults += doubts.off_grid_errors(segments, off_grid, file)
    if faults:
        raise InputError(*faults)
    statistics = checked(result[list(STATISTICS.columns)], STATISTICS)
    served = result.loc[unmeasured.index]
    overload = doubts.overload(served) if alone else ()
    warnings = notices([*doubts.warnings(served, tables, off_grid), *overload], "tables")
    method = (_METHOD,) if statistics["source"].str.startswith("shipped/").any() else ()
    statistics.attrs = {"warnings": warnings, "method": method}
    return Traffic(statistics, corridor.periods, ReadingsByPeriod(corridor), warnings, method)


def _between_ramps(segments: pd.DataFrame, overlaps: pd.Series) -> pd.DataFrame:
    """Where a merge's and a diverge's influence areas overlap, the HCM takes the slower of the two."""
    rows = segments.loc[overlaps, ["from_node", "to_node", "period", "length_m"]].reset_index(names="overlap")
    ramps = segments[segments["type"].isin(["merge", "diverge"])]
    ramps = ramps.assign(**{name: ramps[name] / ramps["length_m"] for name in VALUES})
    beside = pd.concat(
        rows.merge(
            ramps[[theirs, "period", *VALUES, "source"]],
            left_on=[ours, "period"],
            right_on=[theirs, "period"],
        )
        for ours, theirs in (("from_node", "to_node"), ("to_node", "from_node"))
    )
    slower = beside.sort_values("mean_s").drop_duplicates("overlap", keep="last").set_index("overlap")
    return (
        slower[VALUES]
        .mul(slower["length_m"], axis=0)
        .assign(source=slower["source"])
        .reindex(rows["overlap"])
    )


def _unserved(segments: pd.DataFrame, tables: Mapping[str, Sequence[Table]], file: str) -> list[Finding]:
    findings = []
    for segment in segments.head(100).itertuples():
        layers = tables.get(segment.type, tables["basic"])
        holders = "; ".join(f"{table.name} (axes {', '.join(table.axes)})" for table in layers)
        message = f"Segment {segment.segment} lacks a value for an axis of, or falls in a hole in, {holders}"
        remedy = "Fill in the segment or the table, or give the segment's mean_s and std_s"
        findings.append(Finding(message, remedy, file, segment.row, "type", segment.type))
    return findings
