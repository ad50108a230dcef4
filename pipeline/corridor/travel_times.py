"""travel_times.parquet or .csv: the readings behind the `measured` formulation."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as arrow

from pipeline.corridor.schemas import TRAVEL_TIMES
from pipeline.corridor.segment_ids import in_one_spelling
from pipeline.errors import Finding, Findings, counted, suggest
from pipeline.files import limits
from pipeline.files.reading import File, Sheet, clean_id, read_sheet, repeated, validate
from pipeline.files.reading.names import Vocabulary

_SHORTEST_S = 0.001  # anything less is a system's mark for "no matches"
_PARQUET_MAGIC = b"PAR1"
_ISO_DATE = r"\d-\d\d-\d"
_UTC_OFFSET = r":\d\d(?:\.\d+)? ?(?P<hours>[+-]\d\d):?(?P<minutes>\d\d)$"


def read_travel_times(file: File, segments: pd.Index | None, found: Findings) -> pd.DataFrame | None:
    """Return rows of timestamp, segment, travel_time_s and perhaps period, or None if a cell is faulty.

    A blank time is a missing interval, and gets no row. `segments` are the valid ids, where those are known.
    """
    if file.content.startswith(_PARQUET_MAGIC) or file.name.lower().endswith(".parquet"):
        sheet = _parquet_sheet(file)
    else:
        sheet = read_sheet(file, TRAVEL_TIMES, limits.READINGS_FILE)
    readings, faults = validate(sheet, TRAVEL_TIMES)
    found.warnings += sheet.warnings
    if "period" in readings and readings["period"].isna().all():
        del readings["period"]
    if "period" in readings:
        faults += sheet.findings(readings["period"].isna(), "period", "The cell is blank", "Name the period")
        readings["period"] = in_one_spelling(readings["period"])
    if faults:
        found.errors += faults
        return None

    keys = [name for name in ("timestamp", "segment", "period") if name in readings]
    readings = readings.astype(dict.fromkeys(keys, "category"))
    readings["timestamp"] = _as_instants(sheet, readings["timestamp"], found)
    if _has_repeats(readings[keys]):
        remedy = "Give one reading for each segment and interval"
        found.errors += repeated(sheet, readings[keys], "timestamp", remedy)
    if segments is not None:
        found.errors += _unknown_segments(sheet, readings["segment"], segments)
    return _without_missing(sheet, readings, found)


def _unknown_segments(sheet: Sheet, named: pd.Series, segments: pd.Index) -> list[Finding]:
    """Return an error for each name that is no segment, at the first row that has it."""
    names = named.drop_duplicates()

    def finding(row: int) -> Finding:
        return sheet.finding("Not in segments.csv", suggest(names[row], segments), row, "segment")

    return sheet.at_rows(names.index[~names.isin(segments)], finding)


def _without_missing(sheet: Sheet, readings: pd.DataFrame, found: Findings) -> pd.DataFrame:
    """Drop the blank times, and with a warning those of 0 or less."""
    unmatched = readings.index[readings["travel_time_s"] < _SHORTEST_S]
    if len(unmatched):
        count = counted(len(unmatched), "reading")
        message = f"Taken as missing, since systems write 0 or less for no matches: {count}"
        found.warnings.append(sheet.finding(message, "", unmatched[0], "travel_time_s"))
    return readings[readings["travel_time_s"] >= _SHORTEST_S]


def _has_repeats(keys: pd.DataFrame) -> bool:
    """Tell whether two rows of these categorical columns are equal.

    Each row becomes one integer, and those are sorted. That takes far less memory than finding the rows.
    """
    columns = [keys[name].cat for name in keys]
    category_counts = [len(column.categories) for column in columns]
    codes = np.ravel_multi_index([column.codes for column in columns], category_counts)
    codes.sort()
    return bool((codes[1:] == codes[:-1]).any())


def _as_instants(sheet: Sheet, stamps: pd.Series, found: Findings) -> pd.Series:
    """Turn ISO 8601 stamps into instants, so that two spellings of one instant are one interval.

    Other stamps stay as they are. They only need to say which readings share an interval.
    """
    spellings = stamps.cat.categories
    if spellings.dtype != "str" or not spellings.str.contains(_ISO_DATE).any():
        return stamps
    instants = pd.to_datetime(spellings, format="ISO8601", errors="coerce", utc=True)
    if instants.isna().all():
        return stamps
    if instants.isna().any():
        is_odd = stamps.isin(spellings[instants.isna()])
        remedy = "Write them all like 2025-10-31 17:05"
        found.errors += sheet.findings(is_odd, "timestamp", "Not written like the other stamps", remedy)
        return stamps

    offset = re.search(_UTC_OFFSET, spellings[0])
    if offset:  # so that days begin at the road's own midnight
        instants = instants.tz_convert(f"{offset['hours']}:{offset['minutes']}")
    return pd.Series(instants[stamps.cat.codes], stamps.index).astype("category")


def _parquet_sheet(file: File) -> Sheet:
    """Read the known columns of a Parquet file. Its rows are numbered from 1."""
    import pyarrow.parquet as parquet

    vocabulary = Vocabulary(TRAVEL_TIMES)
    try:
        source = parquet.ParquetFile(arrow.BufferReader(file.content))
        row_count = source.metadata.num_rows
        limits.enforce(row_count, limits.READINGS_FILE.rows, "rows", file.name, "Keep fewer days")
        headers = {vocabulary.column(name): name for name in source.schema_arrow.names}
        known = {name: header for name, header in headers.items() if name in TRAVEL_TIMES.columns}
        columns = {name: _parquet_column(source, name, header) for name, header in known.items()}
        cells = pd.DataFrame(columns, copy=False)
    except (arrow.ArrowException, OSError, ValueError, TypeError, KeyError) as error:
        raise file.error("This is not a whole Parquet file of readings", "Write or copy it again") from error
    if cells.empty:
        remedy = "It needs rows of timestamp, segment and travel_time_s"
        raise file.error("There are no readings in it", remedy)
    cells.index += 1
    return Sheet(file.name, cells, known, header_row=0, separator="")


def _parquet_column(source: Any, name: str, header: str) -> pd.Series:
    """Read one column. Millions of cells would be slow and large as text, so labels become categories."""
    column = source.read([header]).column(0)
    column.validate(full=True)
    is_numeric = arrow.types.is_floating(column.type) or arrow.types.is_integer(column.type)
    if name == "travel_time_s" and is_numeric:
        return pd.Series(column.to_numpy(), dtype=float)
    if name == "timestamp" and arrow.types.is_timestamp(column.type) and not column.null_count:
        return column.to_pandas().astype("category")

    codes, distinct = column.to_pandas().factorize()
    labels = [clean_id(str(value)) for value in distinct]
    labels.append("")  # a blank's code is -1, which takes the last label
    cells = pd.Series(pd.Categorical(pd.array(labels, dtype="str")).take(codes))
    if name == "travel_time_s":
        return cells.astype("str")
    return cells.cat.remove_unused_categories()
