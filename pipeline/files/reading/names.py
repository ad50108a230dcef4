"""Column names and ids as people type them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

import pandera.pandas as pa

from pipeline.errors import closest

# What a spreadsheet makes of the id 3.
WHOLE_NUMBER = r"^(-?\d+)[.,]0+$"

_UNIT_WORDS = {
    "feet|foot": "ft",
    "miles?": "mi",
    "met(?:er|re)s?": "m",
    "kilomet(?:er|re)s?": "km",
    "sec|secs|seconds": "s",
    "km_h|km_hr|kph|kmph": "kmh",
    "mi_h|mi_hr": "mph",
    "veh_h_ln|veh_h_lane": "vphpl",
    "veh_h|veh_hr|veh_hour": "vph",
    "percent": "pct",
}
_UNIT = r"_(?:m|km|ft|mi|yd|s|min|minutes|h|hours|mph|kmh|ms|m_s|vph|vpd|pcph|veh_day|pct)$"


def snake_case(text: str) -> str:
    """`Length (ft)` -> `length_ft`; `On-Ramp` -> `on_ramp`."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("%", " pct ")
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def clean_id(text: str) -> str:
    """An id from outside a table, spelt as the reader spells those in one."""
    return re.sub(WHOLE_NUMBER, r"\1", unicodedata.normalize("NFC", text).strip())


class Vocabulary:
    """Maps the headers of a file to the columns of a schema."""

    def __init__(self, schema: pa.DataFrameSchema) -> None:
        self.columns = list(schema.columns)
        self._likes = {name: (column.metadata or {}).get("like") for name, column in schema.columns.items()}
        self._hints = (schema.metadata or {}).get("hints")  # other headers that mark the header row
        self._spellings = {
            _letters(spelling): name
            for name, column in schema.columns.items()
            for spelling in (name, *(column.metadata or {}).get("aliases", ()))
        }

    def column(self, header: str) -> str:
        """The schema's name for a header, or else the header in snake case."""
        name = snake_case(header)
        for words, unit in _UNIT_WORDS.items():
            name = re.sub(f"_(?:{words})$", f"_{unit}", name)
        return self._spellings.get(_letters(header)) or self._spellings.get(_letters(name), name)

    def known(self, row: list[str]) -> int:
        """How many of the schema's columns a row names."""
        words = [cell for cell in row[:1_000] if re.search(r"[^\W\d]{2}", cell)]
        names = {self.column(word) for word in words}
        return sum(
            name in self.columns or bool(self._hints and re.fullmatch(self._hints, name)) for name in names
        )

    def meant(self, unknown: str, present: Iterable[str]) -> list[str]:
        """The absent columns that an unknown one looks like a slip for: none if it is the user's own."""
        absent = self._absent(present)
        if same_quantity := [name for name in absent if _stem(name) == _stem(unknown)]:
            return same_quantity
        if match := closest(unknown, absent, cutoff=0.8):
            return [match]
        return [name for name in absent if sorted(name) == sorted(unknown) and name[0] == unknown[0]]

    def perhaps_meant(self, unknown: str, present: Iterable[str]) -> list[str]:
        """Like `meant`, but by what the name says, and too unsure to refuse a file for."""
        return [
            name for name in self._absent(present) if (like := self._likes[name]) and re.search(like, unknown)
        ]

    def _absent(self, present: Iterable[str]) -> list[str]:
        given = {_stem(name) for name in present if name in self.columns}
        return [name for name in self.columns if _stem(name) not in given]


def _letters(text: str) -> str:
    return snake_case(text).replace("_", "")


def _stem(name: str) -> str:
    return re.sub(_UNIT, "", name)
