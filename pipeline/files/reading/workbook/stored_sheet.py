"""The one description of a workbook's sheet, which the adapter for each file type fills.

It says what the file stores, and decides nothing: `text.py` says how each thing is read.
Rows and columns count from 0.
"""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass, field
from functools import lru_cache

# The parts of a format code that only add text, space or colour: "mi", \%, _), *- and [Red].
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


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
    currency_signs: set[str] = field(default_factory=set)  # an .xlsx has them only for the whole workbook


def formatted_number(number: float, format_code: str) -> Cell:
    """Return the cell for a number under one of Excel's format codes, such as `0.0%` or `000`."""
    digits = _digit_pattern(format_code)
    if "%" in digits:
        return Percentage(float(number))
    is_bare = digits == format_code.partition(";")[0]
    if is_bare and digits.startswith("00") and not digits.strip("0") and number >= 0:
        return ZeroPadded(number, digits=len(digits))
    return number


@lru_cache(maxsize=256)  # a sheet has many numbers and few formats
def _digit_pattern(format_code: str) -> str:
    """Return the part of a format code that lays out a positive number: `0.0%` of `0.0%_);[Red](0.0%)`."""
    return _DECORATION.sub("", format_code).partition(";")[0]


def currency_signs_in(text: str) -> set[str]:
    """Return the currency signs in a format code, or in a number as it is shown."""
    without_syntax = text.replace("[$", "[")  # in a code like [$€-407], the dollar sign is only syntax
    return set(re.findall("[$€£]", without_syntax))
