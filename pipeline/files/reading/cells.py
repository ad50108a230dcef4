"""Ragged rows of text, held compactly so that tables of millions of cells stay quick."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as arrow
import pyarrow.compute as pc
from numpy.typing import NDArray

_BATCH = 50_000  # cells held as Python strings at a time
_UNSEEN = r"\x1b\[[0-9;]*m|[\x00\x1a\x{200b}\x{200e}\x{200f}\x{feff}]"  # colour codes, padding, zero widths
_SPACES = r"[\x01-\x20\x7f-\x{a0}\x{2009}\x{202f}\x{2028}\x{2029}]+"


@dataclass(frozen=True)
class Cells:
    """Rows of text in one Arrow array. Row i is text[starts[i] : starts[i] + widths[i]]."""

    text: arrow.Array  # all cells, row after row, then one blank that stands in for missing ones
    starts: NDArray[np.int64]
    widths: NDArray[np.int64]

    @classmethod
    def of(cls, rows: Iterable[list[str]]) -> Cells:
        """Gather rows as they come, and tidy their text."""
        batches = []
        batch = []
        row_widths = []
        for row in rows:
            row_widths.append(len(row))
            batch += row
            if len(batch) > _BATCH:
                batches.append(_tidied(batch))
                batch = []
        batches.append(_tidied([*batch, ""]))
        widths = np.array(row_widths, dtype=np.int64)
        return cls(text=arrow.concat_arrays(batches), starts=np.cumsum(widths) - widths, widths=widths)

    def row(self, position: int) -> list[str]:
        return list(self.text.slice(self.starts[position], self.widths[position]).to_pylist())

    def column(self, position: int, rows: NDArray[np.int64]) -> arrow.Array:
        """Return one column's cells in the given rows. A row that is too short gives a blank."""
        blank = len(self.text) - 1
        return self.text.take(np.where(position < self.widths[rows], self.starts[rows] + position, blank))

    def rows_matching(self, pattern: str) -> NDArray[np.bool_]:
        """Say for each row whether the pattern is found in any of its cells."""
        hits = pc.match_substring_regex(self.text, pattern).to_numpy(zero_copy_only=False)
        hits_before = np.concatenate([[0], np.cumsum(hits, dtype=np.int32)])
        return np.asarray(hits_before[self.starts + self.widths] > hits_before[self.starts])


def _tidied(cells: list[str]) -> arrow.Array:
    """Return the cells without what a spreadsheet hides: control characters, and doubled or outer spaces."""
    text = arrow.array(cells, arrow.large_string())
    joined = "".join(cells)  # one look at this spares most batches of numbers the slow patterns
    if " " in joined or not joined.isprintable():
        text = pc.replace_substring_regex(text, _UNSEEN, "")
        text = pc.replace_substring_regex(text, _SPACES, " ")
        text = pc.utf8_trim_whitespace(text)
    if "'" in joined:  # the apostrophe that keeps a spreadsheet from taking text for a formula
        text = pc.replace_substring_regex(text, r"^'([=+@-])", r"\1")
    return text
