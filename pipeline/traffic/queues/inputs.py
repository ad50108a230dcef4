"""What the queue model needs of a corridor: complete rows, and the order and length of its periods."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from pipeline.corridor import Corridor
from pipeline.errors import Finding, InputError, Notice, listing

_TIME_OF_DAY = re.compile(
    r"(week(day|end)?|[ap]\.?m\.?|morning|mid|day|afternoon|evening|(over)?night|off|peak|hour|period|"
    r"pk|ea|md|ev|nt|op|[\W_])+",  # as travel demand models shorten them
    re.I,
)
_HOURS = re.compile(r"(?<![\d:])\d\d? ?(-|\u2013|to) ?\d\d?(?![\d:])")
_CLOCK_TIME = re.compile(r"(\d\d?):(\d\d)")
_NAMED_PEAK = re.compile(r"[ap]\.?m|morning|evening|afternoon|weekend|night", re.I)
_LOOKS_LIKE = {"capacity_vph": r"capacity|^cap(?:_|$)", "truck_pct": r"truck|heavy|hgv|(?:^|_)hv(?:_|$)"}
_RANGES = {"capacity_vph": (100, 50_000), "truck_pct": (0, 100)}


@dataclass(frozen=True)
class Clock:
    runs: tuple[tuple[int, ...], ...]  # the periods that follow on each other, by position
    minutes: float  # of each period
    peak_hours: bool  # whether each period is a peak hour on its own

    @property
    def text(self) -> str:
        if len(self.runs) > 1:
            return "Each period is taken as a peak hour on its own; set period_minutes to run them in order."
        lasting = "The traffic lasts" if len(self.runs[0]) == 1 else "The periods run in order, each for"
        return f"{lasting} {self.minutes:g} minutes (period_minutes)."

    def slices(self, longest_minutes: float) -> int:
        """In each period."""
        return math.ceil(self.minutes / longest_minutes)


def clock_of(corridor: Corridor) -> Clock:
    """Periods named like am and pm do not follow on each other."""
    names, minutes = list(corridor.periods), corridor.settings.period_minutes
    words = {_HOURS.sub("", name) for name in names}  # "AM (6-9)" is named so, but not "6-7 AM" and "7-8 AM"
    named = all(map(_TIME_OF_DAY.fullmatch, words)) and any(map(_NAMED_PEAK.search, words))
    apart = named and len(words) == len(names)
    if minutes is None and (apart or len(names) == 1):
        return Clock(tuple((period,) for period in range(len(names))), 60.0, True)
    return Clock((tuple(range(len(names))),), minutes or 15.0, len(names) == 1 and minutes == 60)


def complete_segments(corridor: Corridor) -> tuple[pd.DataFrame, list[Notice]]:
    """A segment that needs no lanes or flows for its own time takes those of the row before it."""
    assert corridor.segments is not None
    segments, file = corridor.segments.copy(), corridor.inputs.files["segments"].name
    faults = []
    for column in _RANGES.keys() & set(segments):
        written, (low, high) = segments[column], _RANGES[column]
        wrong = written.notna() & ~pd.to_numeric(written, errors="coerce").between(low, high)
        remedy = f"Give a number from {low:,} to {high:,}, or leave it blank"
        faults += [
            Finding("The queue model cannot use this", remedy, file, row, column, str(value))
            for row, value in segments.loc[wrong, ["row", column]]
            .drop_duplicates()
            .head(100)
            .to_numpy(object)
        ]
    lacking = segments[["lanes", "demand_vph"]].isna().any(axis=1)
    through = segments["demand_vph"] + segments["on_ramp_vph"] - segments["off_ramp_vph"]
    for column, before in (("lanes", segments["lanes"]), ("demand_vph", through)):
        filled = segments[column].fillna(before.groupby(segments["period"]).ffill())
        segments[column] = filled.groupby(segments["period"]).bfill()
        if segments[column].isna().any():
            message = f"traffic = {corridor.settings.traffic!r} needs {column}"
            faults.append(Finding(message, "Add the column, or use --traffic tables", file))
    if faults:
        raise InputError(*faults)
    timing = [*_out_of_order(corridor), *_mistimed(corridor)]
    return segments, [*_borrowed(segments[lacking]), *_doubted(segments), *timing]


def _borrowed(rows: pd.DataFrame) -> list[Notice]:
    said = "no lanes or no flow is given, so queues pass through it with those of the row before"
    return [Notice(f"Segment {listing(rows['segment'].unique())}: {said}.", "queues")] if len(rows) else []


def _doubted(segments: pd.DataFrame) -> list[Notice]:
    given = segments.reindex(columns=list(_RANGES)).apply(pd.to_numeric)
    doubts = []
    if 0 < given["truck_pct"].max() < 0.5:
        doubts.append("Every truck_pct is under 0.5%. If they are shares, write 5 for 5%.")
    for column, pattern in _LOOKS_LIKE.items():
        if column not in segments and (alike := [name for name in segments if re.search(pattern, name)]):
            doubts.append(f"The queue model does not use the column {listing(alike)}. It reads {column}.")
    per_lane = given["capacity_vph"].dropna() / segments["lanes"]
    if (per_lane < 900).any() and given["capacity_vph"].max() <= 2500:
        named = listing(segments.loc[per_lane < 900, "segment"].unique())
        doubts.append(f"Segment {named}: capacity_vph is taken for all lanes together, but looks like one's.")
    return [Notice(doubt, "queues") for doubt in doubts]


def _out_of_order(corridor: Corridor) -> list[Notice]:
    names = list(corridor.periods)
    numbers = [tuple(map(int, re.findall(r"\d+", name))) for name in names]
    if not all(numbers) or numbers == sorted(numbers) or len(clock_of(corridor).runs) > 1:
        return []
    return [Notice(f"The periods run as they are listed ({listing(names)}). Check that order.", "periods")]


def _mistimed(corridor: Corridor) -> list[Notice]:
    """Periods named 07:00 and 08:00 tell their own length."""
    times, minutes = [_CLOCK_TIME.search(name) for name in corridor.periods], clock_of(corridor).minutes
    starts = [60 * int(time[1]) + int(time[2]) for time in times if time]
    steps = {(later - earlier) % 720 for earlier, later in pairwise(starts)}
    if corridor.settings.period_minutes or not all(times) or steps <= {0, minutes}:
        return []
    apart = listing(map(str, sorted(steps)))
    said = f"Each period is taken to last {minutes:g} minutes, but their names are {apart} minutes apart."
    return [Notice(f"{said} Set period_minutes.", "periods")]
