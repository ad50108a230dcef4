"""Daganzo's cell transmission model, with a capacity drop, on a clock that moves with the traffic.

That clock (Newell's) suits flows that are given for each segment and period. By it, flowing traffic crosses
the road at once, a cell holds only the vehicles that are held up, and it has room for a flow of
capacity x (1 - held / jam). Flows are vehicles a step.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import kernel, step

_TINY = 1e-9


class RoadCells(NamedTuple):
    """The road. Arrays of two dimensions are periods x segments, or periods x turns."""

    first: np.ndarray  # segment s has the cells first[s] to first[s + 1]
    capacity: np.ndarray
    jam: np.ndarray  # the vehicles that one cell holds at a standstill
    entering: np.ndarray
    ramp_capacity: np.ndarray
    ramp_share: np.ndarray  # of the room at a merge, what the ramp gets at the least
    turns: np.ndarray  # the turns into segment s are turns[s] to turns[s + 1]
    feeder: np.ndarray  # the segment that each turn comes from
    share: np.ndarray  # of that segment's traffic
    # Junctions come upstream first, as far as loops allow. Junction j starts the segments
    # starting[starts[j] : starts[j + 1]], and ends others likewise.
    starts: np.ndarray
    starting: np.ndarray
    ends: np.ndarray
    ending: np.ndarray
    kept: float  # of capacity, behind a queue


class Day(NamedTuple):
    """A row for each slice of time."""

    period: np.ndarray
    demand: np.ndarray  # factors
    weather: np.ndarray
    incident: np.ndarray  # slices x segments; it stands in the segment's middle
    steps: int  # in a slice


class DayTotals(NamedTuple):
    """Slices x segments, summed over cells and steps."""

    passed: np.ndarray
    lost: np.ndarray  # vehicle-steps of being held up
    holding: np.ndarray  # steps at the head of a queue
    waiting: np.ndarray  # vehicles that could not yet enter, as the slice ends
    balance: np.ndarray  # vehicles that arrived, that left, and that are still there


class State(NamedTuple):
    held: np.ndarray  # by cell
    broken: np.ndarray  # whether a queue stands before the cell
    waiting: np.ndarray  # by segment, like the rest
    reaching: np.ndarray  # its last cell, in this step
    sending: np.ndarray
    allowed: np.ndarray
    joining: np.ndarray
    capacity: np.ndarray


def empty_state(cells: RoadCells) -> State:
    count = cells.first[-1]
    return State(np.zeros(count), np.zeros(count, bool), *np.zeros((6, len(cells.starting))))


@kernel
def run_day(cells: RoadCells, day: Day, start: int, state: State, record: DayTotals) -> None:
    """From the slice `start`, which finds no queue."""
    for now in range(start, len(day.period)):
        for s in range(len(cells.starting)):
            state.capacity[s] = cells.capacity[day.period[now], s] * day.weather[now]
        for _ in range(day.steps):
            for junction in range(len(cells.starts) - 1):
                starting = range(cells.starts[junction], cells.starts[junction + 1])
                for at in starting:
                    _admit(cells, day, now, cells.starting[at], state, record)
                for at in range(cells.ends[junction], cells.ends[junction + 1]):
                    _release(cells, now, cells.ending[at], state, record)
                for at in starting:
                    _gather(cells, day.period[now], cells.starting[at], state, record)
                for at in starting:
                    _advance(cells, day, now, cells.starting[at], state, record)
        for s in range(len(cells.starting)):
            record.waiting[now, s] = state.waiting[s]
    record.balance[2] = state.held.sum() + state.waiting.sum() + state.reaching.sum()


@step
def _admit(cells: RoadCells, day: Day, now: int, s: int, state: State, record: DayTotals) -> None:
    """Share the room at a segment's start. A feeder that is held back for one turn is held for all."""
    period, cell = day.period[now], cells.first[s]
    limit = state.capacity[s] * (cells.kept if state.broken[cell] else 1.0)
    if cells.first[s + 1] == cell + 1:
        limit *= day.incident[now, s]
    room = max(min(limit, state.capacity[s] * (1 - state.held[cell] / cells.jam[period, s])), 0.0)
    arrived = cells.entering[period, s] * day.demand[now]
    record.balance[0] += arrived
    state.waiting[s] += arrived
    ramp, mainline = min(state.waiting[s], max(cells.ramp_capacity[period, s], arrived)), 0.0
    turns = range(cells.turns[s], cells.turns[s + 1])
    for turn in turns:
        mainline += cells.share[period, turn] * state.sending[cells.feeder[turn]]
    state.broken[cell] = mainline + ramp > room + _TINY
    if state.broken[cell]:
        record.holding[now, s] += room >= limit - _TINY
        ramp = min(ramp, max(room - mainline, room * cells.ramp_share[period, s]))
        level = 0.0  # each feeder gets this share of its capacity, or all it wants if that is less
        for _ in turns:
            left, claims = room - ramp, _TINY
            for turn in turns:
                feeder = cells.feeder[turn]
                if state.sending[feeder] <= level * state.capacity[feeder]:
                    left -= cells.share[period, turn] * state.sending[feeder]
                else:
                    claims += cells.share[period, turn] * state.capacity[feeder]
            level = max(level, left / claims)
        for turn in turns:
            if cells.share[period, turn] > 0:
                feeder = cells.feeder[turn]
                state.allowed[feeder] = min(state.allowed[feeder], level * state.capacity[feeder])
    state.joining[s] = ramp
    state.waiting[s] -= ramp


@step
def _release(cells: RoadCells, now: int, s: int, state: State, record: DayTotals) -> None:
    last = cells.first[s + 1] - 1
    state.held[last] += state.reaching[s] - state.allowed[s]
    state.reaching[s] = 0.0
    record.passed[now, s] += state.allowed[s]
    record.lost[now, s] += state.held[last]
    record.balance[1] += state.allowed[s]


@step
def _gather(cells: RoadCells, period: int, s: int, state: State, record: DayTotals) -> None:
    for turn in range(cells.turns[s], cells.turns[s + 1]):
        turning = cells.share[period, turn] * state.allowed[cells.feeder[turn]]
        state.joining[s] += turning
        record.balance[1] -= turning


@step
def _advance(cells: RoadCells, day: Day, now: int, s: int, state: State, record: DayTotals) -> None:
    first, last = cells.first[s], cells.first[s + 1] - 1
    capacity, flow, middle = state.capacity[s], state.joining[s], (first + last) // 2
    wave, passed, lost = capacity / cells.jam[day.period[now], s], 0.0, 0.0
    for cell in range(first, last):
        limit = capacity * (cells.kept if state.broken[cell + 1] else 1.0)
        if cell == middle:
            limit *= day.incident[now, s]
        room = max(min(limit, capacity - wave * state.held[cell + 1]), 0.0)
        present = state.held[cell] + flow
        state.broken[cell + 1] = present > room + _TINY
        flow = min(present, room)
        state.held[cell] = present - flow
        passed, lost = passed + flow, lost + present - flow
    state.reaching[s] = flow
    state.sending[s] = state.allowed[s] = min(state.held[last] + flow, capacity)
    record.passed[now, s] += passed
    record.lost[now, s] += lost
