"""A road as SUMO's network and detector files.

The network is written directly, without netconvert, which moves the ends of edges to make room for
junctions. Here junctions have no size, so a vehicle drives exactly the lengths asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from pipeline.traffic.tables.simulation.geometry import MPS_PER_MPH, RAMP_LENGTH_M, RAMP_SPEED_MPH, RoadPart

LANE_WIDTH_M = 3.6
Point = tuple[float, float]  # along the road and above its start, in metres


def network_xml(road: Sequence[RoadPart]) -> str:
    """Part i is the edge `s<i>` from junction `j<i>`; its ramps are the edges `on<i>` and `off<i>`."""
    along = accumulate((stretch.length_m for stretch in road), initial=0.0)
    height = accumulate((stretch.length_m * stretch.grade_pct / 100 for stretch in road), initial=0.0)
    points = list(zip(along, height, strict=True))
    edges, junctions, connections = [], [_junction("j0", points[0])], []
    for i, stretch in enumerate(road):
        start, end = points[i], points[i + 1]
        ramp_mph = min(RAMP_SPEED_MPH, stretch.ffs_mph)
        edges.append(
            _edge(f"s{i}", f"j{i}", f"j{i + 1}", start, end, stretch.lanes, stretch.lane_speeds_mph())
        )
        junctions.append(_junction(f"j{i + 1}", end))
        if stretch.joining:
            source = (start[0] - RAMP_LENGTH_M, start[1])
            speeds = [ramp_mph] * stretch.joining
            edges.append(_edge(f"on{i}", f"source{i}", f"j{i}", source, start, stretch.lanes, speeds))
            junctions.append(_junction(f"source{i}", source))
            connections += [_connection(f"on{i}", lane, f"s{i}", lane) for lane in range(stretch.joining)]
        if stretch.leaving:
            sink = (end[0] + RAMP_LENGTH_M, end[1])
            speeds = [ramp_mph] * stretch.leaving
            edges.append(_edge(f"off{i}", f"j{i + 1}", f"sink{i}", end, sink, stretch.lanes, speeds))
            junctions.append(_junction(f"sink{i}", sink))
            connections += [_connection(f"s{i}", lane, f"off{i}", lane) for lane in range(stretch.leaving)]
        if i > 0:
            lane_pairs = _continuing_lanes(road[i - 1], stretch)
            connections += [_connection(f"s{i - 1}", a, f"s{i}", b) for a, b in lane_pairs]
    return "\n".join(['<net version="1.20">', *edges, *junctions, *connections, "</net>"])


def detectors_xml(road: Sequence[RoadPart], stations_m: Sequence[float], output: str) -> str:
    """A detector `<station>_<lane>` in every lane at each station, which logs each vehicle that passes."""
    ends = list(accumulate(stretch.length_m for stretch in road))
    lines = []
    for station, position in enumerate(stations_m):
        i = _stretch_at(road, ends, position)
        offset = min(max(position - ends[i] + road[i].length_m, 0.01), road[i].length_m - 0.01)
        lines += [
            f'<instantInductionLoop id="{station}_{lane}" lane="s{i}_{lane}" pos="{offset:.2f}" '
            f'file="{output}"/>'
            for lane in range(road[i].lanes)
        ]
    return "\n".join(["<additional>", *lines, "</additional>"])


def _stretch_at(road: Sequence[RoadPart], ends: Sequence[float], position: float) -> int:
    """A station on the line between two stretches goes on the side where it sees a ramp's vehicles too."""
    i = next(i for i, end in enumerate(ends) if position < end + 0.005)
    on_line = abs(position - ends[i]) < 0.005 and i + 1 < len(road)
    return i + 1 if on_line and road[i + 1].joining else i


def _continuing_lanes(before: RoadPart, after: RoadPart) -> Iterator[tuple[int, int]]:
    """Lanes line up on the left; SUMO numbers them from the right."""
    through = min(before.lanes - before.leaving, after.lanes - after.joining)
    for from_left in range(1, through + 1):
        yield before.lanes - from_left, after.lanes - from_left
    if after.lanes - after.joining > through:  # a new lane opens from the right-hand one
        yield before.lanes - through, after.lanes - through - 1


def _edge(name: str, tail: str, head: str, start: Point, end: Point, width: int, speeds: list[float]) -> str:
    """An edge with a lane for each of `speeds`, drawn on the right of a road `width` lanes wide."""
    lanes = [
        f'<lane id="{name}_{index}" index="{index}" speed="{mph * MPS_PER_MPH:.3f}" '
        f'length="{end[0] - start[0]:.2f}" '
        f'shape="{_shape(start, width - index)} {_shape(end, width - index)}"/>'
        for index, mph in enumerate(speeds)
    ]
    return "\n".join([f'<edge id="{name}" from="{tail}" to="{head}">', *lanes, "</edge>"])


def _shape(point: Point, lanes_from_left: int) -> str:
    return f"{point[0]:.2f},{-lanes_from_left * LANE_WIDTH_M:.2f},{point[1]:.2f}"


def _junction(name: str, point: Point) -> str:
    # No two lanes lead into one, so nobody has to give way.
    return f'<junction id="{name}" type="unregulated" x="{point[0]:.2f}" y="0" incLanes="" intLanes=""/>'


def _connection(tail: str, tail_lane: int, head: str, head_lane: int) -> str:
    lanes = f'fromLane="{tail_lane}" toLane="{head_lane}"'
    return f'<connection from="{tail}" to="{head}" {lanes} dir="s" state="M"/>'
