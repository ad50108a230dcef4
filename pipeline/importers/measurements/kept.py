"""The readings that are kept, at 16 bytes each, and travel_times.parquet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as arrow
import pyarrow.parquet as parquet

_TIME_BITS = 32
_ROW_GROUP = 1_000_000
_MARK = {b"readerplan_format_version": b"1"}


@dataclass(eq=False)
class Store:
    """One period's readings. A key is the segment's position, then the instant, in one integer."""

    keys: list[np.ndarray] = field(default_factory=list)
    times: list[np.ndarray] = field(default_factory=list)

    def add(self, segments: np.ndarray, instants: np.ndarray, times: np.ndarray) -> None:
        self.keys.append(segments.astype(np.int64) << _TIME_BITS | instants)
        self.times.append(times)

    def __len__(self) -> int:
        return sum(map(len, self.keys))

    def settle(self) -> int:
        """Sort by segment and instant, and keep the first reading of each. Returns how many others went."""
        count = len(self)
        self.keys = [np.concatenate(self.keys)]
        self.times = [np.concatenate(self.times)]
        order = np.argsort(self.keys[0], kind="stable")
        self.keys[0].sort(kind="stable")
        self.times[0] = self.times[0][order]
        del order
        first = np.append(True, self.keys[0][1:] != self.keys[0][:-1])
        self.keys[0] = self.keys[0][first]
        self.times[0] = self.times[0][first]
        return count - len(self)

    def statistics(self, segments: int) -> pd.DataFrame:
        """Once settled: a row for each segment. It takes two readings to have a deviation."""
        bounds = np.searchsorted(self.keys[0], np.arange(segments + 1, dtype=np.int64) << _TIME_BITS)
        each = (self.times[0][start:end] for start, end in pairwise(bounds))
        rows = [(len(t), t.mean(), t.std(ddof=1)) if len(t) > 1 else (len(t), np.nan, np.nan) for t in each]
        return pd.DataFrame(rows, columns=["readings", "mean_s", "std_s"])

    def segments(self) -> np.ndarray:
        """Once settled: the position of each reading's segment."""
        return (self.keys[0] >> _TIME_BITS).astype(np.int32)

    def instants(self) -> np.ndarray:
        return np.asarray(self.keys[0] & (2**_TIME_BITS - 1), dtype=np.uint32)


def parquet_file(stores: Mapping[str, Store], ids: pd.Index, zone: str | None, with_periods: bool) -> bytes:
    labels = arrow.dictionary(arrow.int32(), arrow.string())
    fields = {"timestamp": arrow.timestamp("s", zone), "segment": labels, "travel_time_s": arrow.float64()}
    schema = arrow.schema(fields | ({"period": labels} if with_periods else {}), _MARK)
    sink = arrow.BufferOutputStream()
    with parquet.ParquetWriter(sink, schema, compression="zstd") as writer:
        for period, store in stores.items():
            for start in range(0, len(store), _ROW_GROUP):
                rows = slice(start, start + _ROW_GROUP)
                segments, instants = np.divmod(store.keys[0][rows], 2**_TIME_BITS)
                columns = [
                    arrow.array(instants, fields["timestamp"]),
                    arrow.DictionaryArray.from_arrays(segments.astype(np.int32), list(ids)),
                    store.times[0][rows],
                    arrow.DictionaryArray.from_arrays(np.zeros(len(segments), np.int32), [period]),
                ]
                writer.write_table(arrow.table(columns[: len(schema)], schema=schema))
    return bytes(sink.getvalue())


def was_imported(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _MARK.keys() <= (parquet.read_schema(file).metadata or {}).keys()
    except (arrow.ArrowException, OSError):
        return False
