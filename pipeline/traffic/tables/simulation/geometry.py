"""The geometry of a simulated road: stretches of constant width, end to end, with ramps on the right."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

MPS_PER_MPH = 0.44704
RAMP_SPEED_MPH = 40.0  # as in the HCM's example facility
RAMP_LENGTH_M = 150.0
SPEED_CHANGE_LANE_M = 200.0
SLOW_LANE_SPEED = 0.75  # of free-flow speed, in speed-change lanes and a weave's two weaving lanes


@dataclass(frozen=True)
class RoadPart:
    """Where the next stretch is narrower, the right-hand lanes end; where it is wider, they begin."""

    length_m: float
    lanes: int
    ffs_mph: float
    grade_pct: float = 0.0
    slow: int = 0  # of its lanes, those on the right that are driven at SLOW_LANE_SPEED
    joining: int = 0  # of its lanes, those that an on-ramp feeds at its start
    leaving: int = 0  # of its lanes, those that feed an off-ramp at its end

    def lane_speeds_mph(self) -> list[float]:
        """Each lane's speed limit, from the right."""
        return [SLOW_LANE_SPEED * self.ffs_mph] * self.slow + [self.ffs_mph] * (self.lanes - self.slow)


def ramp_lanes(share: float, lanes: int) -> int:
    """A ramp is as wide as its share of the traffic needs, so that the freeway is what fills up."""
    return max(1, math.ceil(share * lanes - 1e-9))


def segment(kind: str, plain: RoadPart, on_lanes: int, off_lanes: int) -> list[RoadPart]:
    """`plain` with the ramps that a segment of this type has, in driving order."""
    if kind == "merge":
        return _merge(plain, on_lanes)
    if kind == "diverge":
        return _diverge(plain, off_lanes)
    return _weave(plain, on_lanes, off_lanes) if kind == "weave" else [plain]


def _merge(plain: RoadPart, on_lanes: int) -> list[RoadPart]:
    """An on-ramp at the start of `plain`. Its acceleration lanes end one after another."""
    tapers = _tapers(plain, on_lanes, room_m=0.9 * plain.length_m)
    first, *rest = [*tapers, _remainder(plain, tapers)]
    return [replace(first, joining=on_lanes), *rest]


def _diverge(plain: RoadPart, off_lanes: int) -> list[RoadPart]:
    """An off-ramp at the end of `plain`. Its deceleration lanes begin one after another."""
    tapers = _tapers(plain, off_lanes, room_m=0.9 * plain.length_m)
    *rest, last = [_remainder(plain, tapers), *reversed(tapers)]
    return [*rest, replace(last, leaving=off_lanes)]


def _weave(plain: RoadPart, on_lanes: int, off_lanes: int) -> list[RoadPart]:
    """Two ramps joined by the right-hand lane of `plain`. A ramp's further lanes are speed-change lanes."""
    plain = replace(plain, slow=min(2, plain.lanes - 1))  # the left-hand lane is never slow
    entering = _tapers(plain, on_lanes - 1, room_m=0.45 * plain.length_m)
    exiting = _tapers(plain, off_lanes - 1, room_m=0.45 * plain.length_m)
    stretches = [*entering, _remainder(plain, entering + exiting), *reversed(exiting)]
    stretches[0] = replace(stretches[0], joining=on_lanes)
    stretches[-1] = replace(stretches[-1], leaving=off_lanes)
    return stretches


def _tapers(plain: RoadPart, extra_lanes: int, room_m: float) -> list[RoadPart]:
    """The stretches that have speed-change lanes, widest first."""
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
