"""Ragged rows of text, held compactly so that tables of millions of cells stay quick."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as arrow
import pyarrow.compute as pc
from numpy.typing import NDArray

_BATCH = 50_000  # cells held as Python strings at a time
_UNSEEN = r"\x1b\[[0-9;]*m|[\x00\x1a\x{200b}\x{200e}\x{200f}\x{feff}]"  # colour codes, padding, zero widths
_SPACES = r"[\x01-\x20\x7f-\x{a0}\x{2009}\x{202f}\x{2028}\x{2029}]+"


@dataclass(frozen=True)
class Cells:
    text: arrow.Array  # all cells, row after row, then one blank that stands in for missing ones
    starts: NDArray[np.int64]
    widths: NDArray[np.int64]

    @classmethod
    def of(cls, rows: Iterable[list[str]]) -> Cells:
        batches, widths, batch = [], [], []
        for row in chain(rows, [[""]]):
            widths.append(len(row))
            batch += row
            if len(batch) > _BATCH:
                batches.append(_tidied(batch))
                batch = []
        counts = np.array(widths, dtype=np.int64)
        text = arrow.concat_arrays([*batches, _tidied(batch)])
        return cls(text, (np.cumsum(counts) - counts)[:-1], counts[:-1])

    def row(self, position: int) -> list[str]:
        return list(self.text.slice(self.starts[position], self.widths[position]).to_pylist())

    def column(self, position: int, rows: NDArray[np.int64]) -> arrow.Array:
        return self.text.take(
            np.where(position < self.widths[rows], self.starts[rows] + position, len(self.text) - 1)
        )

    def rows_matching(self, pattern: str) -> NDArray[np.bool_]:
        """For each row, whether any of its cells matches."""
        hits = pc.match_substring_regex(self.text, pattern).to_numpy(zero_copy_only=False)
        before = np.concatenate([[0], np.cumsum(hits, dtype=np.int32)])
        return np.asarray(before[self.starts + self.widths] > before[self.starts])


def _tidied(cells: list[str]) -> arrow.Array:
    """Without what cannot be seen in a spreadsheet: control characters, and doubled or outer spaces."""
    text, joined = arrow.array(cells, arrow.large_string()), "".join(cells)
    if " " in joined or not joined.isprintable():
        text = pc.replace_substring_regex(pc.replace_substring_regex(text, _UNSEEN, ""), _SPACES, " ")
        text = pc.utf8_trim_whitespace(text)
    if "'" in joined:  # the apostrophe that keeps a spreadsheet from taking text for a formula
        text = pc.replace_substring_regex(text, r"^'([=+@-])", r"\1")
    return text
