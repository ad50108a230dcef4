"""The kernel that scores one plan on a network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import kernel, step
from pipeline.solve.problem import Floats, Integers


class Roads(NamedTuple):
    """The routes from each node that a site reads: a row of `before`, `seconds` and `last` for each."""

    onward_from: Integers  # vertex v leads to onward[onward_from[v] : onward_from[v + 1]]
    onward: Integers
    vertex: Integers  # of each row's node
    row_at_end: Integers  # of each segment's end; the last, spare row where no site reads it
    before: np.ndarray
    seconds: Floats
    last: np.ndarray  # rows x rows: the segment by which a route arrives
    covariance: Floats  # periods x segments x segments
    usage: Floats  # the same, times the period's weight
    unmeasured: Floats  # segments x segments: the sum of their products
    keys: Integers  # a random number for each segment


class Memory(NamedTuple):
    """What one score leaves for the next, and room to work."""

    read: Integers  # readers at each row's node
    is_out: Floats  # 1 for a segment in no section
    out_sums: Floats  # `unmeasured` times that
    known_keys: Integers  # the costs of sections met before
    known_costs: Floats
    shortest: Floats  # for each segment, the time of the shortest section that holds it,
    owner: Integers  # and that section, as row x segments + its last segment
    stack: Integers
    path: Integers
    links: Floats


@kernel
def squared_error(roads: Roads, memory: Memory) -> float:
    segments, total = len(roads.keys), 0.0
    for segment in range(segments):
        memory.shortest[segment], memory.owner[segment] = 1e300, -1
    for row in range(len(roads.vertex)):
        if memory.read[row]:
            _claim_sections(roads, memory, row)
    for segment in range(segments):
        if (memory.owner[segment] < 0) != (memory.is_out[segment] > 0):
            change = 1.0 - 2.0 * memory.is_out[segment]
            memory.is_out[segment] += change
            for other in range(segments):
                memory.out_sums[other] += change * roads.unmeasured[segment, other]
    for segment in range(segments):
        total += memory.is_out[segment] * memory.out_sums[segment]
        if memory.owner[segment] >= 0 and memory.shortest[segment] >= 0:
            total += _section_cost(roads, memory, memory.owner[segment])
    return max(total, 0.0)


@step
def _claim_sections(roads: Roads, memory: Memory, row: int) -> None:
    """Follow the routes from a reader as far as the next ones."""
    segments, waiting = len(roads.keys), 1
    memory.stack[0] = roads.vertex[row]
    while waiting:
        waiting -= 1
        vertex = memory.stack[waiting]
        if vertex >= segments or not memory.read[roads.row_at_end[vertex]]:
            for turn in range(roads.onward_from[vertex], roads.onward_from[vertex + 1]):
                if roads.before[row, roads.onward[turn]] == vertex:
                    memory.stack[waiting] = roads.onward[turn]
                    waiting += 1
        elif roads.last[row, roads.row_at_end[vertex]] == vertex:
            seconds, segment = roads.seconds[row, vertex], vertex
            while segment < segments:
                if seconds < memory.shortest[segment]:
                    memory.shortest[segment], memory.owner[segment] = seconds, row * segments + vertex
                segment = roads.before[row, segment]


@step
def _section_cost(roads: Roads, memory: Memory, section: int) -> float:
    """Of the segments that it owns, which are marked as done."""
    segments, path = len(roads.keys), memory.path
    row, segment, length, owned, key = section // segments, section % segments, 0, 0, section
    while segment < segments:
        path[length] = segment
        if memory.owner[segment] == section:  # those it owns go to the front
            path[length], path[owned] = path[owned], segment
            owned, key, memory.shortest[segment] = owned + 1, key ^ roads.keys[segment], -1.0
        length, segment = length + 1, roads.before[row, segment]
    slot = key % len(memory.known_keys)
    if memory.known_keys[slot] != key:
        cost = 0.0
        for period in range(len(roads.usage)):
            variance = 0.0
            for one in range(length):
                link = 0.0
                for other in range(length):
                    link += roads.covariance[period, path[one], path[other]]
                memory.links[one] = link
                variance += link
            for one in range(owned):
                slope = memory.links[one] / variance if variance > 0 else 0.0
                for other in range(owned):
                    residual = roads.covariance[period, path[one], path[other]] - slope * memory.links[other]
                    cost += roads.usage[period, path[one], path[other]] * residual
        memory.known_keys[slot], memory.known_costs[slot] = key, max(cost, 0.0) if length > 1 else 0.0
    return memory.known_costs[slot]
