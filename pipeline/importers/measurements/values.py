"""A batch's columns as ids, numbers and times."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as arrow
import pyarrow.compute as pc

from pipeline.importers.measurements.batches import Batch
from pipeline.importers.source_tables import BLANKS

_BLANKS = arrow.array(["", *BLANKS])
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?$"
_US_STAMPS = [
    f"%m/%d/{year} {time}"
    for year in ("%Y", "%y")
    for time in ("%H:%M:%S", "%H:%M", "%I:%M:%S %p", "%I:%M %p")
]
_ZONE_ENDING = r":\d\d(?:\.\d+)? ?(?:Z|[+-]\d\d(?::?\d\d)?)$"
_EARLIEST_S = 86_400  # 2 January 1970, so that the 0 of a stamp that cannot be read is too early
_LATEST_S = 4_102_444_800  # 1 January 2100


def segment_positions(batch: Batch, ids: pd.Index) -> np.ndarray:
    """Return for each row the position of its segment among `ids`, or -1."""
    encoded = _text(batch, "segment").dictionary_encode()
    names = pc.utf8_upper(pc.utf8_trim_whitespace(encoded.dictionary))
    names = pc.replace_substring_regex(names, r"\.0+$", "")  # what a spreadsheet adds to a whole number
    position_of_name = ids.str.upper().get_indexer(names.to_pandas())
    return np.asarray(position_of_name[encoded.indices.to_numpy()])


def numbers(batch: Batch, column: str) -> np.ndarray:
    """Return a column as floats, NaN where blank. Raises InputError at the first cell that is no number."""
    with suppress(arrow.ArrowException):
        return np.asarray(pc.cast(batch.columns[column], arrow.float64()).to_numpy(zero_copy_only=False))
    text = pc.utf8_trim_whitespace(_text(batch, column))
    text = pc.if_else(pc.is_in(text, _BLANKS), None, text)
    if batch.decimal_comma:
        text = pc.replace_substring(text, ",", ".")
    try:
        return np.asarray(pc.cast(text, arrow.float64()).to_numpy(zero_copy_only=False))
    except arrow.ArrowInvalid:
        bad = pc.index(pc.match_substring_regex(text, _NUMBER), False).as_py()
        raise batch.error(column, bad, "Not a number", "Correct it, or leave the cell blank") from None


def stamps(batch: Batch) -> tuple[np.ndarray, bool]:
    """Return seconds since 1970, and whether they are UTC (the stamps name a zone) or a clock's face."""
    values = batch.columns["stamp"]
    if not arrow.types.is_timestamp(values.type):
        values = _parsed(batch)
    seconds = pc.cast(values, arrow.timestamp("s", values.type.tz), safe=False).cast(arrow.int64())
    seconds = seconds.fill_null(0).to_numpy()
    bad = np.flatnonzero((seconds < _EARLIEST_S) | (seconds > _LATEST_S))
    if len(bad):
        remedy = "Write all of a file's stamps alike, as 2025-10-31 15:05:00 or 10/31/2025 15:05:00"
        raise batch.error("stamp", bad[0], "Not a date and time", remedy)
    return seconds, values.type.tz is not None


def _parsed(batch: Batch) -> arrow.Array:
    """Return the stamps as timestamps. One is null if it is unreadable, or unlike the first as to zone."""
    text = _text(batch, "stamp")
    for zone in (None, "UTC"):
        with suppress(arrow.ArrowInvalid):
            pc.cast(text[:1], arrow.timestamp("us", zone))  # failing on the whole batch takes far longer
            return pc.cast(text, arrow.timestamp("us", zone))

    # Not all are plain ISO 8601, so each distinct stamp is tried in each style.
    encoded = pc.utf8_trim_whitespace(text).dictionary_encode()
    distinct = encoded.dictionary.to_pandas().str.replace(" UTC", "Z")
    zoned = distinct.str.contains(_ZONE_ENDING)
    distinct = distinct.where((zoned == zoned[0]) & distinct.str.match(r"\d"))
    parsed = pd.Series(pd.NaT, distinct.index, dtype="datetime64[s, UTC]")
    for style in ("ISO8601", *_US_STAMPS, "%m/%d/%Y"):  # a spreadsheet may drop midnight's 0:00
        left = parsed.isna()
        if left.any():
            times = pd.to_datetime(distinct[left], format=style, errors="coerce", utc=True)
            parsed[left] = times.dt.as_unit("s")
    if not zoned[0]:
        parsed = parsed.dt.tz_localize(None)
    return arrow.array(parsed).take(encoded.indices)


def _text(batch: Batch, column: str) -> arrow.Array:
    try:
        return pc.cast(batch.columns[column], arrow.string()).fill_null("")
    except arrow.ArrowException:
        raise batch.error(column, 0, "The column holds neither text nor numbers", "Export it again") from None
