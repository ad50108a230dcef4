"""Cutting one carriageway into segments by the Highway Capacity Manual (chapters 10, 13 and 14).

- A **merge** is the 1,500 ft after an on-ramp's gore, and a **diverge** the 1,500 ft before an off-ramp's.
- An **overlap** is where those two influence areas cover the same road.
- A **weave** is an on-ramp and an off-ramp that an auxiliary lane joins, and 500 ft beyond each gore.
- The rest is **basic**.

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
_LANE_REACH = 2 * _INFLUENCE  # within this distance of its gore, a speed-change lane has ended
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
    """One segment of the carriageway."""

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
        """Return, for each value, the metres between `start` and `end` over which it holds."""
        return np.diff(self.bounds.clip(start, end))

    def least(self, start: float, end: float) -> float:
        """Return the smallest value between `start` and `end`."""
        return float(self.values[self.shares(start, end) > 0].min())

    def usual(self, start: float, end: float) -> float:
        """Return the value that holds for most of the way from `start` to `end`."""
        metres = self.shares(start, end)
        is_met = metres > 0
        values, codes = np.unique(self.values[is_met], return_inverse=True)
        metres_by_value = np.bincount(codes, weights=metres[is_met])
        return float(values[metres_by_value.argmax()])


def cut(gores: Sequence[Gore], lanes: Profile) -> list[Piece]:
    """Return the carriageway's segments in order. `gores` run from its start to its end."""
    spans = list(pairwise(gores))
    is_weave = [_is_weave(gores, position, lanes) for position in range(len(spans))]
    margins = _weave_margins(spans, is_weave)
    pieces: list[Piece] = []
    for position, (first, last) in enumerate(spans):
        first_margin = margins[position]
        last_margin = margins[position + 1]
        if is_weave[position]:
            weave = Piece(
                "weave",
                start=first.at - first_margin,
                end=last.at + last_margin,
                lanes=lanes.least(first.at, last.at),
                on=first.at,
                off=last.at,
            )
            pieces.append(weave)
        else:
            pieces += _between_gores(first, last, first.at + first_margin, last.at - last_margin, lanes)
    return pieces


def _is_weave(gores: Sequence[Gore], position: int, lanes: Profile) -> bool:
    """Tell whether the road from one gore to the next is a weave.

    It is if an on-ramp and an off-ramp near it are joined by a lane that the road lacks before and after.
    """
    first = gores[position]
    last = gores[position + 1]
    if not (first.on and last.off) or last.at - first.at > _LONGEST_WEAVE:
        return False
    lanes_before = lanes.least(max(gores[position - 1].at, first.at - _INFLUENCE), first.at)
    lanes_after = lanes.least(last.at, min(gores[position + 2].at, last.at + _INFLUENCE))
    return lanes.least(first.at, last.at) > max(lanes_before, lanes_after)


def _weave_margins(spans: list[tuple[Gore, Gore]], is_weave: list[bool]) -> np.ndarray:
    """Return how far a weave reaches beyond each gore, in metres.

    The margins lie in the spans beside the weaves. Where such a span is too short for them and for its own
    ramps' influence areas, all shrink in proportion.
    """
    margins = np.zeros(len(spans) + 1)
    for position, (first, last) in enumerate(spans):
        if is_weave[position]:
            continue
        follows_weave = position > 0 and is_weave[position - 1]
        precedes_weave = position + 1 < len(spans) and is_weave[position + 1]
        head = _WEAVE_MARGIN if follows_weave and not first.on else 0.0
        tail = _WEAVE_MARGIN if precedes_weave and not last.off else 0.0

        own_ramps = int(first.on) + int(last.off)
        own_need = _INFLUENCE * own_ramps if own_ramps else _SLIVER
        fit = min(1.0, (last.at - first.at) / (head + tail + own_need))
        margins[position] += head * fit
        margins[position + 1] += tail * fit
    return margins


def _between_gores(first: Gore, last: Gore, start: float, end: float, lanes: Profile) -> Iterator[Piece]:
    """Cut the road between two gores that no weave has taken, which runs from `start` to `end`.

    It is a merge, a middle and a diverge. Any of the three may be absent.
    """
    merge_end = min(start + _INFLUENCE, end) if first.on else start
    diverge_start = max(end - _INFLUENCE, start) if last.off else end
    areas_overlap = merge_end > diverge_start
    middle_start, middle_end = sorted((merge_end, diverge_start))

    # No piece is left as a sliver. The middle then goes to the ramps beside it.
    middle_is_sliver = middle_end - middle_start < _SLIVER
    merge_is_sliver = areas_overlap and middle_start - start < _SLIVER
    if first.on and last.off:
        if middle_is_sliver or merge_is_sliver:
            middle_start = middle_end = (start + end) / 2
    elif first.on and middle_is_sliver:
        middle_start = middle_end = end
    elif last.off and middle_is_sliver:
        middle_start = middle_end = start

    # A speed-change lane is not counted, so each ramp takes the fewest lanes near it.
    if first.on:
        through_lanes = lanes.least(start, min(start + _LANE_REACH, end))
        yield Piece("merge", start, middle_start, through_lanes, on=first.at)
    if middle_end > middle_start:
        if areas_overlap:
            yield Piece("overlap", middle_start, middle_end, lanes.least(start, end))
        else:
            yield from _basic_pieces(middle_start, middle_end, lanes)
    if last.off:
        through_lanes = lanes.least(max(end - _LANE_REACH, start), end)
        yield Piece("diverge", middle_end, end, through_lanes, off=last.at)


def _basic_pieces(start: float, end: float, lanes: Profile) -> Iterator[Piece]:
    """Cut a basic stretch where its lanes change, and then into equal parts wherever it is too long."""
    for low, high in pairwise([start, *_lasting_lane_changes(start, end, lanes), end]):
        part_count = math.ceil((high - low) / _LONGEST_BASIC)
        for part_start, part_end in pairwise(np.linspace(low, high, part_count + 1)):
            yield Piece("basic", part_start, part_end, lanes.usual(part_start, part_end))


def _lasting_lane_changes(start: float, end: float, lanes: Profile) -> list[float]:
    """Return the points at which the lanes change, with more than an influence area on either side."""
    changes = lanes.bounds[1:-1][np.diff(lanes.values) != 0]
    cuts = []
    last_cut = start
    for change in changes[(changes > start) & (changes < end - _INFLUENCE)]:
        lanes_ahead = lanes.values[lanes.shares(change, change + _INFLUENCE) > 0]
        is_steady = np.ptp(lanes_ahead) == 0
        if change - last_cut > _INFLUENCE and is_steady and lanes_ahead[0] != lanes.usual(last_cut, change):
            cuts.append(change)
            last_cut = change
    return cuts
