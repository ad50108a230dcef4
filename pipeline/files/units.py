"""Units, which stand in column names (`length_ft`) and in quantities (`"0.5 mi"`)."""

from __future__ import annotations

import re
from dataclasses import dataclass

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
MPH = {"mph": 1.0, "kmh": 1 / 1.609344}

_SPELT_OUT = {
    "mile": "mi",
    "feet": "ft",
    "foot": "ft",
    "meter": "m",
    "metre": "m",
    "kilometer": "km",
    "kilometre": "km",
}
_LONGEST_NUMBER = 20  # characters; a far longer one would be infinite as a float
_DISTANCE = r"(?P<number>\d+\.?\d*|\.\d+|[1-9]\d{0,2}(?:,\d{3})+) *(?P<unit>[a-z]+)"
_DURATION = r"(?P<number>\d{1,9}\.?\d*|\.\d+) *(?:(?P<seconds>s|secs?|seconds?)|mins?|minutes?)"
_AMOUNT = r"\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+|[1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d+)?"
_MONEY = rf"(?P<before>[$€£]?) ?(?P<number>{_AMOUNT}) ?(?P<multiple>[km]?) ?(?P<after>[$€£]?)"
_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6}


def standard(column: str) -> tuple[str, float]:
    """Return a column's name in the units used inside (metres, mph), and the factor that converts to them."""
    stem, _, unit = column.rpartition("_")
    if stem and unit in METRES:
        return f"{stem}_m", METRES[unit]
    if stem and unit in MPH:
        return f"{stem}_mph", MPH[unit]
    return column, 1.0


def spellings(column: str) -> list[str]:
    """Return the names a column may go by, one for each of its units."""
    name = standard(column)[0]
    stem = name.rpartition("_")[0]
    in_each_unit = [f"{stem}_{unit}" for unit in (*METRES, *MPH)]
    return [other for other in in_each_unit if standard(other)[0] == name] or [column]


@dataclass(frozen=True)
class Distance:
    """A length in the unit that the user gave it in."""

    value: float
    unit: str

    @classmethod
    def parse(cls, text: str) -> Distance:
        """Read the likes of "0.5 mi" or "1,500 feet". Raises ValueError."""
        match = re.fullmatch(_DISTANCE, text.strip().lower())
        if match:
            number = match["number"]
            unit = _SPELT_OUT.get(match["unit"].removesuffix("s"), match["unit"])
            may_be_decimal_comma = "," in number and unit in ("km", "mi")
            if unit in METRES and not may_be_decimal_comma and len(number) <= _LONGEST_NUMBER:
                return cls(float(number.replace(",", "")), unit)
        raise ValueError('A distance needs a number and a unit: Write it like "0.5 mi" (or km, ft, m)')

    @property
    def metres(self) -> float:
        return self.value * METRES[self.unit]

    def __str__(self) -> str:
        return f"{self.value:.12g} {self.unit}"


@dataclass(frozen=True)
class Duration:
    """A length of time."""

    seconds: float

    @classmethod
    def parse(cls, text: str) -> Duration:
        """Read the likes of "20 s" or "1.5 min". Raises ValueError."""
        match = re.fullmatch(_DURATION, text.strip().lower())
        if not match:
            raise ValueError('A time needs a number and a unit: Write it like "20 s" (or min)')
        seconds_per_unit = 1 if match["seconds"] else 60
        return cls(float(match["number"]) * seconds_per_unit)

    def __str__(self) -> str:
        return f"{self.seconds:.12g} s"


def parse_money(text: str) -> tuple[float, str]:
    """Read `$60,000`, `60k` or `1.2M €` as an amount and a currency sign, which may be blank."""
    match = re.fullmatch(_MONEY, text.strip().lower())
    if not match or _is_doubtful_in_euros(match):
        raise ValueError(
            "Not an amount of 0 or more that can be read one way only: Write it like 60000 or $60,000"
        )
    number = float(re.sub("[, ]", "", match["number"]))
    return number * _MULTIPLES[match["multiple"]], match["before"] or match["after"]


def _is_doubtful_in_euros(money: re.Match[str]) -> bool:
    """Say whether an amount is like €60.000, which is sixty in one country and sixty thousand in the next."""
    return money["before"] + money["after"] == "€" and bool(re.fullmatch(r"\d+[.,]\d{3}", money["number"]))
