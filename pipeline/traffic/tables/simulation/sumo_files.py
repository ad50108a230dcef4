"""A road as SUMO's network and detector files.

The network is written directly, without netconvert, which moves the ends of edges to make room for
junctions. Here junctions have no size, so a vehicle drives exactly the lengths asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from pipeline.traffic.tables.simulation.geometry import MPS_PER_MPH, RAMP_LENGTH_M, RAMP_SPEED_MPH, RoadPart

LANE_WIDTH_M = 3.6
_PRECISION_M = 0.01  # to which lengths are written


@dataclass(frozen=True)
class _Junction:
    name: str
    along_m: float  # from the road's start
    height_m: float  # above it


class _NetworkFile:
    """The elements of a network file, which SUMO wants kind by kind."""

    def __init__(self) -> None:
        self._edges: list[str] = []
        self._junctions: list[str] = []
        self._connections: list[str] = []

    def add_junction(self, name: str, along_m: float, height_m: float) -> _Junction:
        """Add a junction and return it. No two lanes lead into one, so nobody has to give way there."""
        self._junctions.append(
            f'<junction id="{name}" type="unregulated" x="{along_m:.2f}" y="0" incLanes="" intLanes=""/>'
        )
        return _Junction(name, along_m, height_m)

    def add_edge(
        self, name: str, start: _Junction, end: _Junction, speeds_mph: list[float], road_lanes: int
    ) -> None:
        """Add an edge with a lane for each speed, drawn on the right of a road that is `road_lanes` wide."""
        self._edges.append(f'<edge id="{name}" from="{start.name}" to="{end.name}">')
        for index, mph in enumerate(speeds_mph):
            across_m = -(road_lanes - index) * LANE_WIDTH_M
            shape = " ".join(f"{at.along_m:.2f},{across_m:.2f},{at.height_m:.2f}" for at in (start, end))
            self._edges.append(
                f'<lane id="{name}_{index}" index="{index}" speed="{mph * MPS_PER_MPH:.3f}" '
                f'length="{end.along_m - start.along_m:.2f}" shape="{shape}"/>'
            )
        self._edges.append("</edge>")

    def connect(self, from_edge: str, from_lane: int, to_edge: str, to_lane: int) -> None:
        lanes = f'fromLane="{from_lane}" toLane="{to_lane}"'
        self._connections.append(f'<connection from="{from_edge}" to="{to_edge}" {lanes} dir="s" state="M"/>')

    def text(self) -> str:
        return "\n".join(
            ['<net version="1.20">', *self._edges, *self._junctions, *self._connections, "</net>"]
        )


def network_xml(road: Sequence[RoadPart]) -> str:
    """Return the network file. Part i is the edge `s<i>` from junction `j<i>`, with `on<i>` and `off<i>`."""
    network = _NetworkFile()
    start = network.add_junction("j0", along_m=0.0, height_m=0.0)
    for index, part in enumerate(road):
        rise_m = part.length_m * part.grade_pct / 100
        end = network.add_junction(f"j{index + 1}", start.along_m + part.length_m, start.height_m + rise_m)
        network.add_edge(f"s{index}", start, end, part.lane_speeds_mph(), part.lanes)
        if part.joining:
            _add_on_ramp(network, index, part, gore=start)
        if part.leaving:
            _add_off_ramp(network, index, part, gore=end)
        if index > 0:
            for from_lane, to_lane in _continuing_lanes(road[index - 1], part):
                network.connect(f"s{index - 1}", from_lane, f"s{index}", to_lane)
        start = end
    return network.text()


def _add_on_ramp(network: _NetworkFile, index: int, part: RoadPart, gore: _Junction) -> None:
    source = network.add_junction(f"source{index}", gore.along_m - RAMP_LENGTH_M, gore.height_m)
    network.add_edge(f"on{index}", source, gore, [_ramp_mph(part)] * part.joining, part.lanes)
    for lane in range(part.joining):
        network.connect(f"on{index}", lane, f"s{index}", lane)


def _add_off_ramp(network: _NetworkFile, index: int, part: RoadPart, gore: _Junction) -> None:
    sink = network.add_junction(f"sink{index}", gore.along_m + RAMP_LENGTH_M, gore.height_m)
    network.add_edge(f"off{index}", gore, sink, [_ramp_mph(part)] * part.leaving, part.lanes)
    for lane in range(part.leaving):
        network.connect(f"s{index}", lane, f"off{index}", lane)


def _ramp_mph(part: RoadPart) -> float:
    return min(RAMP_SPEED_MPH, part.ffs_mph)


def _continuing_lanes(before: RoadPart, after: RoadPart) -> Iterator[tuple[int, int]]:
    """Yield each lane of `before` with the lane of `after` that it leads into.

    Lanes line up on the left, but SUMO numbers them from the right.
    """
    mainline_before = before.lanes - before.leaving
    mainline_after = after.lanes - after.joining
    through = min(mainline_before, mainline_after)
    for from_left in range(1, through + 1):
        yield before.lanes - from_left, after.lanes - from_left
    if mainline_after > through:  # a new lane opens from the right-hand one
        yield before.lanes - through, after.lanes - through - 1


def detectors_xml(road: Sequence[RoadPart], stations_m: Sequence[float], output: str) -> str:
    """Return a detector `<station>_<lane>` for every lane at each station. Each logs vehicles to `output`."""
    ends_m = list(accumulate(part.length_m for part in road))
    lines = []
    for station, position_m in enumerate(stations_m):
        index = _part_at(road, ends_m, position_m)
        part = road[index]
        offset_m = position_m - ends_m[index] + part.length_m
        offset_m = min(max(offset_m, _PRECISION_M), part.length_m - _PRECISION_M)  # just inside the lane
        for lane in range(part.lanes):
            lines.append(
                f'<instantInductionLoop id="{station}_{lane}" lane="s{index}_{lane}" pos="{offset_m:.2f}" '
                f'file="{output}"/>'
            )
    return "\n".join(["<additional>", *lines, "</additional>"])


def _part_at(road: Sequence[RoadPart], ends_m: Sequence[float], position_m: float) -> int:
    """Return a station's part. On the line between two, it is the one where it sees a ramp's vehicles too."""
    tolerance_m = _PRECISION_M / 2
    index = next(index for index, end_m in enumerate(ends_m) if position_m < end_m + tolerance_m)
    is_at_end = abs(position_m - ends_m[index]) < tolerance_m
    ramp_joins_next = index + 1 < len(road) and road[index + 1].joining
    return index + 1 if is_at_end and ramp_joins_next else index
