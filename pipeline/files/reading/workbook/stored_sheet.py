"""The one description of a workbook's sheet, which the adapter for each file type fills.

It says what the file stores, and decides nothing: `text.py` says how each thing is read.
Rows and columns count from 0.
"""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Percentage:
    """A number that is shown as a percentage. The fraction 0.05 is shown as 5%."""

    fraction: float


@dataclass(frozen=True, slots=True)
class ZeroPadded:
    """A number that is shown with leading zeros. With three digits, the id 7 is shown as 007."""

    number: float
    digits: int


@dataclass(frozen=True, slots=True)
class ErrorCell:
    """A cell that shows an error, such as #N/A or #DIV/0!."""

    code: str


@dataclass(frozen=True, slots=True)
class Uncalculated:
    """A formula that was saved with no result, as by a program that cannot work one out."""


DateOrTime = datetime.date | datetime.time | datetime.timedelta

# Most cells are plain values, so that a large sheet needs no further object for each. None is a blank.
Cell = str | float | bool | DateOrTime | Percentage | ZeroPadded | ErrorCell | Uncalculated | None


@dataclass(frozen=True, slots=True)
class Merge:
    """A block of cells that is shown as one, with the value of its top left cell."""

    rows: range
    columns: range


@dataclass(frozen=True)
class StoredSheet:
    """A sheet as its file stores it. Rows may differ in length, and one list may stand for several rows."""

    title: str
    rows: list[list[Cell]]
    hidden: bool = False
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)  # by hand or by a filter
    hidden_columns: list[range] = field(default_factory=list)


def formatted_number(number: float, format_code: str) -> Cell:
    """Return the cell for a number under one of Excel's format codes, such as `0.0%` or `000`."""
    if format_code.endswith("%"):
        return Percentage(float(number))
    if format_code.startswith("00") and not format_code.strip("0"):
        return ZeroPadded(number, digits=len(format_code))
    return number
