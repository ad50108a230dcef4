"""The kernel that scores one plan on a network.

A section is the quickest route from one reader to another that passes no third. Sections may overlap, so each
segment is owned by the shortest one that holds it. With covariance C and usage W, the squared error is

    sum(W * C over U x U)                                   for the segments U that are in no section
    + sum(W * (C - c c' / sum(c)) over O x O)               for each section S, which owns the segments O

summed over the periods, where c = C[S, S] @ 1. A section of one segment has no error.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.arrays import Floats, Integers
from pipeline.solve.compiled import kernel, step

NO_SECTION = -1  # as a segment's `owner`
NEVER = 1e300  # as its `shortest`, while no section holds it
COUNTED = -1.0  # as its `shortest`, once its section's error is in the total


class RouteTrees(NamedTuple):
    """The quickest routes from each node that a site reads, with a row for each such node.

    They run through a graph that has a vertex for each segment, and after those one for each node.
    """

    onward_from: Integers  # vertex v leads to onward[onward_from[v] : onward_from[v + 1]]
    onward: Integers
    root: Integers  # the vertex of each row's node
    row_at_end: Integers  # of each segment's end; the last, spare row where no site reads it
    before: np.ndarray  # rows x vertices: the vertex before each on its route
    seconds: Floats  # rows x vertices: the time to the end of each segment
    last: np.ndarray  # rows x rows: the segment by which a route arrives
    covariance: Floats  # periods x segments x segments
    usage: Floats  # the same shape: the share of trips that drive both, times the period's weight
    unmeasured: Floats  # segments x segments: covariance times usage, summed over the periods
    keys: Integers  # from `section_keys`


class Workspace(NamedTuple):
    """The plan, what one score leaves for the next, and room to work."""

    readers: Integers  # at each row's node
    is_unmeasured: Floats  # 1 for a segment in no section, and otherwise 0
    unmeasured_sums: Floats  # `unmeasured` @ `is_unmeasured`
    cached_keys: Integers  # a hash table of the sections met before
    cached_costs: Floats
    shortest: Floats  # for each segment, the time of the shortest section that holds it
    owner: Integers  # that section, as its first row x the number of segments + its last segment
    stack: Integers  # of the vertices still to be followed
    path: Integers  # the segments of one section
    links: Floats  # its c


def section_keys(segments: int) -> Integers:
    """Return a random number for each segment. The XOR of some identifies that set (Zobrist hashing)."""
    return np.random.default_rng(0).integers(2**62, size=segments)


@kernel
def squared_error(routes: RouteTrees, work: Workspace) -> float:
    """Return the squared error, in s^2, of the plan in `work.readers`."""
    segments = len(routes.keys)
    for segment in range(segments):
        work.shortest[segment] = NEVER
        work.owner[segment] = NO_SECTION
    for row in range(len(routes.root)):
        if work.readers[row]:
            _claim_sections(routes, work, row)
    _update_unmeasured(routes, work)

    total = 0.0
    for segment in range(segments):
        total += work.is_unmeasured[segment] * work.unmeasured_sums[segment]
        if work.owner[segment] != NO_SECTION and work.shortest[segment] != COUNTED:
            total += _section_cost(routes, work, work.owner[segment])
    return max(total, 0.0)


@step
def _claim_sections(routes: RouteTrees, work: Workspace, row: int) -> None:
    """Follow the routes from a reader as far as the next ones, depth first, and let each claim segments."""
    segments = len(routes.keys)
    work.stack[0] = routes.root[row]
    waiting = 1
    while waiting:
        waiting -= 1
        vertex = work.stack[waiting]
        if vertex >= segments or not work.readers[routes.row_at_end[vertex]]:  # no reader yet: go on
            for turn in range(routes.onward_from[vertex], routes.onward_from[vertex + 1]):
                following = routes.onward[turn]
                if routes.before[row, following] == vertex:
                    work.stack[waiting] = following
                    waiting += 1
        elif routes.last[row, routes.row_at_end[vertex]] == vertex:  # this is the quickest way to a reader
            _claim_segments(routes, work, row, vertex)


@step
def _claim_segments(routes: RouteTrees, work: Workspace, row: int, last: int) -> None:
    """Walk a section backward from its last segment, and take those that no shorter section holds."""
    segments = len(routes.keys)
    seconds = routes.seconds[row, last]
    segment = last
    while segment < segments:
        if seconds < work.shortest[segment]:
            work.shortest[segment] = seconds
            work.owner[segment] = row * segments + last
        segment = routes.before[row, segment]


@step
def _update_unmeasured(routes: RouteTrees, work: Workspace) -> None:
    """Bring `is_unmeasured` and its sums up to date. Few segments change from one score to the next."""
    segments = len(routes.keys)
    for segment in range(segments):
        is_unmeasured = work.owner[segment] == NO_SECTION
        was_unmeasured = work.is_unmeasured[segment] > 0
        if is_unmeasured != was_unmeasured:
            change = 1.0 if is_unmeasured else -1.0
            work.is_unmeasured[segment] += change
            for other in range(segments):
                work.unmeasured_sums[other] += change * routes.unmeasured[segment, other]


@step
def _section_cost(routes: RouteTrees, work: Workspace, section: int) -> float:
    """Return the squared error of the segments that a section owns, and mark them as counted."""
    segments = len(routes.keys)
    row = section // segments
    segment = section % segments

    # List the section's segments in `path`, with those that it owns at the front.
    path = work.path
    length = 0
    owned = 0
    key = section
    while segment < segments:
        path[length] = segment
        if work.owner[segment] == section:
            path[length] = path[owned]
            path[owned] = segment
            owned += 1
            key ^= routes.keys[segment]
            work.shortest[segment] = COUNTED
        length += 1
        segment = routes.before[row, segment]

    slot = key % len(work.cached_keys)
    if work.cached_keys[slot] != key:
        cost = _residual_error(routes, work, length, owned)
        work.cached_keys[slot] = key
        work.cached_costs[slot] = max(cost, 0.0) if length > 1 else 0.0  # this only removes rounding
    return work.cached_costs[slot]


@step
def _residual_error(routes: RouteTrees, work: Workspace, length: int, owned: int) -> float:
    """Return the formula for the first `length` segments of `work.path`, of which O is the first `owned`."""
    path = work.path
    cost = 0.0
    for period in range(len(routes.usage)):
        variance = 0.0  # of the section's time
        for one in range(length):
            link = 0.0
            for other in range(length):
                link += routes.covariance[period, path[one], path[other]]
            work.links[one] = link
            variance += link

        for one in range(owned):
            slope = work.links[one] / variance if variance > 0 else 0.0
            for other in range(owned):
                residual = routes.covariance[period, path[one], path[other]] - slope * work.links[other]
                cost += routes.usage[period, path[one], path[other]] * residual
    return cost
