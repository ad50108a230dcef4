"""Cutting one carriageway into segments by the Highway Capacity Manual (chapters 10, 13 and 14).

Positions are metres from the carriageway's start.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.files.units import METRES

_INFLUENCE = 1500 * METRES["ft"]  # past an on-ramp's gore, and before an off-ramp's
_WEAVE_MARGIN = 500 * METRES["ft"]  # a weave's influence, beyond each of its gores
_LONGEST_WEAVE = 4500 * METRES["ft"]  # the manual's maximum, with two weaving lanes and a fifth weaving
_LONGEST_BASIC = 2 * METRES["mi"]  # so that a long stretch has sites too
_SLIVER = 50.0  # what is shorter goes to its neighbours


@dataclass(frozen=True)
class Gore:
    """A point at which ramps join or leave. The ends of a carriageway are gores with neither."""

    at: float
    on: bool = False
    off: bool = False


@dataclass(frozen=True)
class Piece:
    type: str
    start: float
    end: float
    lanes: float
    on: float | None = None  # where its on-ramp's gore is
    off: float | None = None


@dataclass(frozen=True, eq=False)
class Profile:
    """A quantity that is `values[i]` from `bounds[i]` to `bounds[i + 1]`."""

    bounds: np.ndarray
    values: np.ndarray

    def shares(self, start: float, end: float) -> np.ndarray:
        return np.diff(self.bounds.clip(start, end))

    def least(self, start: float, end: float) -> float:
        return float(self.values[self.shares(start, end) > 0].min())

    def usual(self, start: float, end: float) -> float:
        """The value that holds for most of the way."""
        shares = self.shares(start, end)
        values, codes = np.unique(self.values[shares > 0], return_inverse=True)
        return float(values[np.bincount(codes, shares[shares > 0]).argmax()])


def cut(gores: Sequence[Gore], lanes: Profile) -> list[Piece]:
    """`gores` are in order, from the carriageway's start to its end."""
    spans = list(pairwise(gores))
    weaves = [_is_weave(spans, position, lanes) for position in range(len(spans))]
    margins = _margins(spans, weaves)
    pieces: list[Piece] = []
    for position, (first, last) in enumerate(spans):
        before, after = margins[position : position + 2]
        if weaves[position]:
            between = lanes.least(first.at, last.at)
            pieces.append(Piece("weave", first.at - before, last.at + after, between, first.at, last.at))
        else:
            pieces += _between(first, last, first.at + before, last.at - after, lanes)
    return pieces


def _is_weave(spans: list[tuple[Gore, Gore]], position: int, lanes: Profile) -> bool:
    """An on-ramp, and an off-ramp near it, joined by a lane that the road has neither before nor after."""
    first, last = spans[position]
    if not (first.on and last.off) or last.at - first.at > _LONGEST_WEAVE:
        return False
    before = lanes.least(max(spans[position - 1][0].at, first.at - _INFLUENCE), first.at)
    after = lanes.least(last.at, min(spans[position + 1][1].at, last.at + _INFLUENCE))
    return lanes.least(first.at, last.at) > max(before, after)


def _margins(spans: list[tuple[Gore, Gore]], weaves: list[bool]) -> np.ndarray:
    """How far a weave reaches beyond each gore. Where room is short, it is shared in proportion."""
    margins, padded = np.zeros(len(spans) + 1), [False, *weaves, False]
    for position, (first, last) in enumerate(spans):
        if not weaves[position]:
            head = _WEAVE_MARGIN * (padded[position] and not first.on)
            tail = _WEAVE_MARGIN * (padded[position + 2] and not last.off)
            others = _INFLUENCE * (first.on + last.off) or _SLIVER
            fit = min(1.0, (last.at - first.at) / (head + tail + others))
            margins[position : position + 2] += head * fit, tail * fit
    return margins


def _between(first: Gore, last: Gore, start: float, end: float, lanes: Profile) -> Iterator[Piece]:
    """What no weave has taken, from `start` to `end`, of the road between two gores."""
    merge_end = min(start + _INFLUENCE, end) if first.on else start
    diverge_start = max(end - _INFLUENCE, start) if last.off else end
    low, high = sorted((merge_end, diverge_start))
    if first.on and last.off:
        if high - low < _SLIVER or (merge_end > diverge_start and low - start < _SLIVER):
            low = high = (start + end) / 2
    elif high - low < _SLIVER and (first.on or last.off):
        low = high = end if first.on else start

    # A speed-change lane is not counted, so each ramp takes the fewest lanes near it.
    if first.on:
        yield Piece("merge", start, low, lanes.least(start, min(start + 2 * _INFLUENCE, end)), on=first.at)
    if high > low and merge_end > diverge_start:
        yield Piece("overlap", low, high, lanes.least(start, end))
    elif high > low:
        yield from _basic(low, high, lanes)
    if last.off:
        yield Piece("diverge", high, end, lanes.least(max(end - 2 * _INFLUENCE, start), end), off=last.at)


def _basic(start: float, end: float, lanes: Profile) -> Iterator[Piece]:
    """Cut where the lanes change for longer than an influence area, and wherever a piece grows long."""
    cuts = [start]
    changes = lanes.bounds[1:-1][np.diff(lanes.values) != 0]
    for change in changes[(changes > start) & (changes < end - _INFLUENCE)]:
        lasts = lanes.values[lanes.shares(change, change + _INFLUENCE) > 0]
        if (
            change - cuts[-1] > _INFLUENCE
            and np.ptp(lasts) == 0
            and lasts[0] != lanes.usual(cuts[-1], change)
        ):
            cuts.append(change)
    for low, high in pairwise([*cuts, end]):
        for part in pairwise(np.linspace(low, high, math.ceil((high - low) / _LONGEST_BASIC) + 1)):
            yield Piece("basic", *part, lanes=lanes.usual(*part))
