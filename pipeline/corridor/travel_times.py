"""travel_times.parquet or .csv: the readings behind the `measured` formulation."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as arrow

from pipeline.corridor.checks.screening import screen
from pipeline.corridor.schemas import TRAVEL_TIMES
from pipeline.corridor.segment_ids import one_spelling
from pipeline.errors import Finding, Findings, counted, suggest
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, clean_id, read_sheet, repeated, validate
from pipeline.files.reading.names import Vocabulary

_SHORTEST_S = 0.001


def read_travel_times(file: File, segments: pd.Index | None, found: Findings) -> pd.DataFrame | None:
    """Rows of timestamp, segment, travel_time_s and perhaps period. A blank time is a missing interval."""
    if file.content.startswith(b"PAR1") or file.name.lower().endswith(".parquet"):
        sheet = _parquet_sheet(file)
    else:
        sheet = read_sheet(file, TRAVEL_TIMES, limits.READINGS_FILE)
    readings, faults = validate(sheet, TRAVEL_TIMES)
    found.warnings += sheet.warnings
    if "period" in readings and readings["period"].isna().all():
        del readings["period"]
    if "period" in readings:
        faults += sheet.findings(readings["period"].isna(), "period", "The cell is blank", "Name the period")
        readings["period"] = one_spelling(readings["period"])
    found.errors += faults
    if faults:
        return None

    keys = [name for name in ("timestamp", "segment", "period") if name in readings]
    readings = readings.astype(dict.fromkeys(keys, "category"))
    readings["timestamp"] = _instants(sheet, readings["timestamp"], found)
    if _any_repeats(readings[keys]):
        remedy = "Give one reading for each segment and interval"
        found.errors += repeated(sheet, readings[keys], "timestamp", remedy)
    if segments is not None:
        names = readings["segment"].drop_duplicates()

        def unknown(row: int) -> Finding:
            return sheet.finding("Not in segments.csv", suggest(names[row], segments), row, "segment")

        found.errors += sheet.at_rows(names.index[~names.isin(segments)], unknown)
    if len(none := readings.index[readings["travel_time_s"] < _SHORTEST_S]):
        message = (
            f"Taken as missing, since systems write 0 or less for no matches: {counted(len(none), 'reading')}"
        )
        found.warnings.append(sheet.finding(message, "", none[0], "travel_time_s"))
    return readings[readings["travel_time_s"] >= _SHORTEST_S]


def screened(
    segments: pd.DataFrame, readings: pd.DataFrame, drop: bool, file: str, found: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Name the suspect readings.

    With `drop` they go, also from a mean_s and std_s that were made from them.
    """
    roads = segments.drop_duplicates("segment")
    ids = pd.Index(roads["segment"])
    position = ids.get_indexer(readings["segment"].cat.categories).astype(np.int32)[
        readings["segment"].cat.codes
    ]
    instants = readings["timestamp"].cat.codes.to_numpy()
    order = np.argsort(position.astype(np.int64) << 32 | instants, kind="stable")
    position, times = position[order], readings["travel_time_s"].to_numpy()[order]
    suspects = screen(position, instants[order], times, roads["length_m"].to_numpy())
    found.warnings += suspects.findings(ids, position, times, drop, file, readings.index[order])
    gone = order[np.union1d(suspects.outliers, suspects.stuck)]
    if not drop or not len(gone):
        return segments, readings
    kept = readings.drop(readings.index[gone])
    before, after = _statistics(segments, readings), _statistics(segments, kept)
    made_from_them = (
        np.isclose(segments["mean_s"], before["mean_s"], rtol=1e-3) & after["std_s"].notna().to_numpy()
    )
    return _filled(segments, made_from_them, after), kept


def _statistics(segments: pd.DataFrame, readings: pd.DataFrame) -> pd.DataFrame:
    """The mean_s and std_s of the readings, for each row of `segments`."""
    keys = [name for name in ("segment", "period") if name in readings]
    times = (
        readings.groupby(keys, observed=True)["travel_time_s"].agg(mean_s="mean", std_s="std").reset_index()
    )
    return segments[keys].merge(times.astype(dict.fromkeys(keys, "str")), how="left")


def _filled(segments: pd.DataFrame, where: np.ndarray, measured: pd.DataFrame) -> pd.DataFrame:
    return segments.assign(
        **{name: np.where(where, measured[name], segments[name]) for name in ("mean_s", "std_s")}
    )


def _any_repeats(keys: pd.DataFrame) -> bool:
    """By sorting the categories' codes, in a fraction of the memory that finding the rows takes."""
    columns = [keys[name].cat for name in keys]
    codes = np.ravel_multi_index([each.codes for each in columns], [len(each.categories) for each in columns])
    codes.sort()
    return bool((codes[1:] == codes[:-1]).any())


def _instants(sheet: Sheet, stamps: pd.Series, found: Findings) -> pd.Series:
    """Stamps only say which readings share an interval; ISO spellings of one instant are made one."""
    spellings = stamps.cat.categories
    if spellings.dtype != "str" or not spellings.str.contains(r"\d-\d\d-\d").any():
        return stamps
    instants = pd.to_datetime(spellings, format="ISO8601", errors="coerce", utc=True)
    if not instants.isna().any():
        if offset := re.search(
            r":\d\d(?:\.\d+)? ?([+-]\d\d):?(\d\d)$", spellings[0]
        ):  # keep the road's own days
            instants = instants.tz_convert(f"{offset[1]}:{offset[2]}")
        return pd.Series(instants[stamps.cat.codes], stamps.index).astype("category")
    if instants.notna().any():
        odd, remedy = stamps.isin(spellings[instants.isna()]), "Write them all like 2025-10-31 17:05"
        found.errors += sheet.findings(odd, "timestamp", "Not written like the other stamps", remedy)
    return stamps


def _parquet_sheet(file: File) -> Sheet:
    import pyarrow.parquet as parquet

    vocabulary = Vocabulary(TRAVEL_TIMES)
    try:
        source = parquet.ParquetFile(arrow.BufferReader(file.content))
        limits.enforce(
            source.metadata.num_rows, limits.READINGS_FILE.rows, "rows", file.name, "Keep fewer days"
        )
        headers = {vocabulary.column(name): name for name in source.schema_arrow.names}
        known = {name: header for name, header in headers.items() if name in TRAVEL_TIMES.columns}
        cells = pd.DataFrame(
            {name: _column(name, source, header) for name, header in known.items()}, copy=False
        )
    except (arrow.ArrowException, OSError, ValueError, TypeError, KeyError) as error:
        raise file.error("This is not a whole Parquet file of readings", "Write or copy it again") from error
    if cells.empty:
        raise file.error(
            "There are no readings in it", "It needs rows of timestamp, segment and travel_time_s"
        )
    cells.index += 1
    return Sheet(file.name, cells, known, header_row=0, separator="")


def _column(name: str, source: Any, header: str) -> pd.Series:
    """Millions of cells would be slow and large as text, so labels become categories and the rest stay."""
    column = source.read([header]).column(0)
    column.validate(full=True)
    if name == "travel_time_s" and (
        arrow.types.is_floating(column.type) or arrow.types.is_integer(column.type)
    ):
        return pd.Series(column.to_numpy(), dtype=float)
    if name == "timestamp" and arrow.types.is_timestamp(column.type) and not column.null_count:
        return column.to_pandas().astype("category")
    codes, distinct = column.to_pandas().factorize()
    labels = pd.Categorical(pd.array([*(clean_id(str(value)) for value in distinct), ""], dtype="str"))
    cells = pd.Series(labels.take(codes))  # a blank's code is -1, which takes the last label
    return cells.astype("str") if name == "travel_time_s" else cells.cat.remove_unused_categories()


def with_measured(segments: pd.DataFrame, readings: pd.DataFrame, file: str, found: Findings) -> pd.DataFrame:
    """Segments that have neither a type nor their own mean_s and std_s take those of their readings."""
    bare = segments["type"].isna() & segments["mean_s"].isna()
    if not bare.any():
        return segments
    measured = _statistics(segments, readings)
    for row in segments.index[bare & measured["std_s"].isna().to_numpy()].unique()[:100]:
        remedy = "Give it a type, or mean_s and std_s, or more readings"
        found.errors.append(Finding("The segment has under two readings", remedy, file, int(row)))
    return _filled(segments, bare.to_numpy(), measured)
