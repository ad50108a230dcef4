"""The geometry of a simulated road: parts of constant width, end to end, with ramps on the right."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

MPS_PER_MPH = 0.44704
RAMP_SPEED_MPH = 40.0  # as in the Highway Capacity Manual's example facility
RAMP_LENGTH_M = 150.0
SPEED_CHANGE_LANE_M = 200.0
SLOW_LANE_SPEED = 0.75  # of free-flow speed, in speed-change lanes and a weave's two weaving lanes

_MOST_IN_TAPERS = 0.9  # of a segment's length, so that some of it always has the plain width
_WEAVING_LANES = 2
_ROUNDING = 1e-9  # 0.2 of 5 lanes is one lane, and not a little more


@dataclass(frozen=True)
class RoadPart:
    """A length of road. Where the next part is narrower or wider, lanes end or begin on the right."""

    length_m: float
    lanes: int
    ffs_mph: float
    grade_pct: float = 0.0
    slow: int = 0  # of its lanes, those on the right that are driven at SLOW_LANE_SPEED
    joining: int = 0  # of its lanes, those that an on-ramp feeds at its start
    leaving: int = 0  # of its lanes, those that feed an off-ramp at its end

    def lane_speeds_mph(self) -> list[float]:
        """Return each lane's speed limit, from the right."""
        slow_lanes = [SLOW_LANE_SPEED * self.ffs_mph] * self.slow
        other_lanes = [self.ffs_mph] * (self.lanes - self.slow)
        return slow_lanes + other_lanes


def ramp_lanes(share: float, lanes: int) -> int:
    """Return the lanes that a ramp's share of the traffic needs, so that the freeway is what fills up."""
    return max(1, math.ceil(share * lanes - _ROUNDING))


def segment(kind: str, plain: RoadPart, on_lanes: int, off_lanes: int) -> list[RoadPart]:
    """Return `plain` with the ramps that a segment of this type has, as parts in driving order."""
    if kind == "merge":
        return _merge(plain, on_lanes)
    if kind == "diverge":
        return _diverge(plain, off_lanes)
    if kind == "weave":
        return _weave(plain, on_lanes, off_lanes)
    return [plain]


def _merge(plain: RoadPart, on_lanes: int) -> list[RoadPart]:
    """Add an on-ramp at the start of `plain`. Its acceleration lanes end one after another."""
    tapers = _tapers(plain, on_lanes, room_m=_MOST_IN_TAPERS * plain.length_m)
    parts = [*tapers, _remainder(plain, tapers)]
    parts[0] = replace(parts[0], joining=on_lanes)
    return parts


def _diverge(plain: RoadPart, off_lanes: int) -> list[RoadPart]:
    """Add an off-ramp at the end of `plain`. Its deceleration lanes begin one after another."""
    tapers = _tapers(plain, off_lanes, room_m=_MOST_IN_TAPERS * plain.length_m)
    parts = [_remainder(plain, tapers), *reversed(tapers)]
    parts[-1] = replace(parts[-1], leaving=off_lanes)
    return parts


def _weave(plain: RoadPart, on_lanes: int, off_lanes: int) -> list[RoadPart]:
    """Add two ramps, joined by the right-hand lane. A ramp's further lanes are speed-change lanes."""
    plain = replace(plain, slow=min(_WEAVING_LANES, plain.lanes - 1))  # the left-hand lane is never slow
    room_at_each_end_m = _MOST_IN_TAPERS / 2 * plain.length_m
    entering = _tapers(plain, on_lanes - 1, room_at_each_end_m)
    exiting = _tapers(plain, off_lanes - 1, room_at_each_end_m)
    parts = [*entering, _remainder(plain, entering + exiting), *reversed(exiting)]
    parts[0] = replace(parts[0], joining=on_lanes)
    parts[-1] = replace(parts[-1], leaving=off_lanes)
    return parts


def _tapers(plain: RoadPart, extra_lanes: int, room_m: float) -> list[RoadPart]:
    """Return the parts that have speed-change lanes, widest first, and together no longer than `room_m`."""
    return [
        replace(
            plain,
            length_m=min(SPEED_CHANGE_LANE_M, room_m / extra_lanes),
            lanes=plain.lanes + extra,
            slow=plain.slow + extra,
        )
        for extra in range(extra_lanes, 0, -1)
    ]


def _remainder(plain: RoadPart, tapers: list[RoadPart]) -> RoadPart:
    return replace(plain, length_m=plain.length_m - sum(taper.length_m for taper in tapers))
