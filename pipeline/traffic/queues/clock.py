"""The order and the length of a corridor's periods, as its settings and the periods' names tell."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from pipeline.corridor import Corridor
from pipeline.errors import Notice, listing

_PEAK_HOUR_MINUTES = 60.0
_USUAL_PERIOD_MINUTES = 15.0  # the Highway Capacity Manual's analysis period
_HALF_DAY_MINUTES = 720  # on a twelve-hour clock, 1:00 follows 12:45

_TIME_OF_DAY = re.compile(
    r"(week(day|end)?|[ap]\.?m\.?|morning|mid|day|afternoon|evening|(over)?night|off|peak|hour|period|"
    r"pk|ea|md|ev|nt|op|[\W_])+",  # as travel demand models shorten them
    re.I,
)
_NAMED_PEAK = re.compile(r"[ap]\.?m|morning|evening|afternoon|weekend|night", re.I)
_SPAN_OF_HOURS = re.compile(r"(?<![\d:])\d\d? ?(-|\u2013|to) ?\d\d?(?![\d:])")
_CLOCK_TIME = re.compile(r"(?P<hour>\d\d?):(?P<minute>\d\d)")


@dataclass(frozen=True)
class Clock:
    """How the periods lie in time. A queue carries over within a run, and each run starts with none."""

    runs: tuple[tuple[int, ...], ...]  # the periods that follow on each other, by position
    minutes: float  # of each period
    peak_hours: bool  # whether each period is a peak hour on its own

    @property
    def text(self) -> str:
        """Say in a sentence how the periods are taken."""
        if len(self.runs) > 1:
            return "Each period is taken as a peak hour on its own; set period_minutes to run them in order."
        lasting = "The traffic lasts" if len(self.runs[0]) == 1 else "The periods run in order, each for"
        return f"{lasting} {self.minutes:g} minutes (period_minutes)."

    def slices(self, longest_minutes: float) -> int:
        """Return the fewest equal slices of a period that are no longer than this."""
        return math.ceil(self.minutes / longest_minutes)


def clock_of(corridor: Corridor) -> Clock:
    """Return the corridor's clock. Periods run in order, but for those named like AM and PM."""
    names = list(corridor.periods)
    positions = tuple(range(len(names)))
    minutes = corridor.settings.period_minutes
    is_single = len(names) == 1
    if minutes is not None:
        return Clock((positions,), minutes, peak_hours=is_single and minutes == _PEAK_HOUR_MINUTES)
    if is_single or _are_times_of_day(names):
        runs = tuple((position,) for position in positions)
        return Clock(runs, _PEAK_HOUR_MINUTES, peak_hours=True)
    return Clock((positions,), _USUAL_PERIOD_MINUTES, peak_hours=False)


def _are_times_of_day(names: Sequence[str]) -> bool:
    """Tell whether each name is a different time of day: "AM (6-9)" and "PM", but not "6-7 AM", "7-8 AM"."""
    words = {_SPAN_OF_HOURS.sub("", name) for name in names}
    if len(words) < len(names):
        return False
    return all(map(_TIME_OF_DAY.fullmatch, words)) and any(map(_NAMED_PEAK.search, words))


def timing_warnings(corridor: Corridor) -> list[Notice]:
    """Return warnings where the periods' names belie the order or the length that the clock gives them."""
    names = list(corridor.periods)
    clock = clock_of(corridor)
    warnings = []
    if len(clock.runs) == 1 and _numbered_out_of_order(names):
        warnings.append(f"The periods run as they are listed ({listing(names)}). Check that order.")

    gaps = _minutes_between(names)
    if corridor.settings.period_minutes is None and not gaps <= {0, clock.minutes}:
        warnings.append(
            f"Each period is taken to last {clock.minutes:g} minutes, "
            f"but their names are {listing(sorted(gaps))} minutes apart. Set period_minutes."
        )
    return [Notice(warning, "periods") for warning in warnings]


def _numbered_out_of_order(names: Sequence[str]) -> bool:
    """Tell whether every name holds numbers, and those do not ascend."""
    numbers = [tuple(map(int, re.findall(r"\d+", name))) for name in names]
    return all(numbers) and numbers != sorted(numbers)


def _minutes_between(names: Sequence[str]) -> set[int]:
    """Return the gaps between periods named like 07:00 and 08:00. There are none unless all are so named."""
    starts = []
    for name in names:
        time = _CLOCK_TIME.search(name)
        if time is None:
            return set()
        starts.append(60 * int(time["hour"]) + int(time["minute"]))
    return {(later - earlier) % _HALF_DAY_MINUTES for earlier, later in pairwise(starts)}
