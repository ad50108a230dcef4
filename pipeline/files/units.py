"""Units, which stand in column names (`length_ft`) and in quantities (`"0.5 mi"`)."""

from __future__ import annotations

import re
from dataclasses import dataclass

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
MPH = {"mph": 1.0, "kmh": 1 / 1.609344}

_SPELT_OUT = {"mile": "mi", "feet": "ft", "foot": "ft", "meter": "m", "metre": "m"}
_SPELT_OUT |= {"kilometer": "km", "kilometre": "km"}


def standard(column: str) -> tuple[str, float]:
    """A column's name in the units used inside (metres, mph), and the factor that converts to them."""
    stem, _, unit = column.rpartition("_")
    if stem and unit in METRES:
        return f"{stem}_m", METRES[unit]
    if stem and unit in MPH:
        return f"{stem}_mph", MPH[unit]
    return column, 1.0


def spellings(column: str) -> list[str]:
    """The names a column may go by, one for each of its units."""
    name = standard(column)[0]
    stem = name.rpartition("_")[0]
    return [other for unit in (*METRES, *MPH) if standard(other := f"{stem}_{unit}")[0] == name] or [column]


@dataclass(frozen=True)
class Distance:
    value: float
    unit: str

    @classmethod
    def parse(cls, text: str) -> Distance:
        match = re.fullmatch(r"(\d+\.?\d*|\.\d+|[1-9]\d{0,2}(?:,\d{3})+) *([a-z]+)", text.strip().lower())
        unit = match and _SPELT_OUT.get(match[2].removesuffix("s"), match[2])
        if not match or unit not in METRES or ("," in text and unit in ("km", "mi")) or len(match[1]) > 20:
            raise ValueError('A distance needs a number and a unit: Write it like "0.5 mi" (or km, ft, m)')
        return cls(float(match[1].replace(",", "")), str(unit))

    @property
    def metres(self) -> float:
        return self.value * METRES[self.unit]

    def __str__(self) -> str:
        return f"{self.value:.12g} {self.unit}"


@dataclass(frozen=True)
class Duration:
    seconds: float

    @classmethod
    def parse(cls, text: str) -> Duration:
        pattern = r"(\d{1,9}\.?\d*|\.\d+) *(?:(s|secs?|seconds?)|mins?|minutes?)"
        if not (match := re.fullmatch(pattern, text.strip().lower())):
            raise ValueError('A time needs a number and a unit: Write it like "20 s" (or min)')
        return cls(float(match[1]) * (1 if match[2] else 60))

    def __str__(self) -> str:
        return f"{self.seconds:.12g} s"


def parse_money(text: str) -> tuple[float, str]:
    """`$60,000`, `60k` or `1.2M €` as an amount and a currency sign, which may be blank."""
    number = r"\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+|[1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d+)?"
    match = re.fullmatch(rf"([$€£]?) ?({number}) ?([km]?) ?([$€£]?)", text.strip().lower())
    if not match or (match[1] + match[4] == "€" and re.fullmatch(r"\d+[.,]\d{3}", match[2])):
        raise ValueError(
            "Not an amount of 0 or more that can be read one way only: Write it like 60000 or $60,000"
        )
    return float(re.sub("[, ]", "", match[2])) * {"": 1, "k": 1e3, "m": 1e6}[match[3]], match[1] or match[4]
