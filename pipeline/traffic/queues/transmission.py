"""The cell transmission model, with a capacity drop, on a clock that moves with the traffic.

Sources:
    Daganzo (1994), "The cell transmission model", Transportation Research B 28(4); and for merges and
    diverges its part II (1995), 29(2).
    Newell (1993), "A simplified theory of kinematic waves in highway traffic", Transportation Research B
    27(4), for the moving clock.

That clock suits flows that are given for each segment and period. By it, flowing traffic crosses the
road at once, and a cell holds only the vehicles that are held up. Flows are vehicles a step. With Q the
capacity, N what a cell holds at a standstill, and n[i] the vehicles held in cell i, each step is:

    sending     S[i] = n[i] + y[i - 1]
    receiving   R[i] = min(Q x drop x incident, Q (1 - n[i] / N))
    flow        y[i] = min(S[i], R[i + 1])
    update      n[i] = S[i] - y[i]

`drop` is the discharge share if cell i could not receive all that was sent in the step before, and else 1.
Between segments, a junction takes the place of `flow`: see `_admit`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import kernel, step

_TINY = 1e-9  # vehicles: less than this is rounding

# The positions in DayTotals.balance.
_ARRIVED = 0
_LEFT = 1
_STILL_THERE = 2


class RoadCells(NamedTuple):
    """The road. Arrays of two dimensions are periods x segments, or periods x turns."""

    first_cell: np.ndarray  # segment s has the cells from first_cell[s] up to first_cell[s + 1]
    capacity: np.ndarray  # Q
    jam: np.ndarray  # N
    entering: np.ndarray  # at the segment's start, by a ramp or from beyond the road
    ramp_capacity: np.ndarray
    ramp_share: np.ndarray  # of the room at a merge, what the ramp gets at the least
    first_turn: np.ndarray  # the turns into segment s are those from first_turn[s] up to first_turn[s + 1]
    feeder: np.ndarray  # the segment that each turn comes from
    turn_share: np.ndarray  # of that segment's traffic
    # Junctions come upstream first, as far as loops allow. Junction j starts the segments
    # starting[first_starting[j] : first_starting[j + 1]], and ends others likewise.
    first_starting: np.ndarray
    starting: np.ndarray
    first_ending: np.ndarray
    ending: np.ndarray
    discharge_share: float  # of capacity, what is left while a queue stands behind a cell


class DayFactors(NamedTuple):
    """How one day differs from the road as it is given. Each array has a row for each slice of time."""

    period: np.ndarray  # the position of the slice's period
    demand: np.ndarray  # a factor of every flow
    weather: np.ndarray  # a factor of every capacity
    incident: np.ndarray  # slices x segments: a factor of the capacity at the segment's middle
    steps: int  # in a slice


class DayTotals(NamedTuple):
    """What a run adds up. But for `balance`, each array is slices x segments."""

    passed: np.ndarray  # vehicles that left a cell, summed over the segment's cells
    lost: np.ndarray  # vehicle-steps of being held up
    holding: np.ndarray  # steps at the head of a queue
    waiting: np.ndarray  # vehicles that could not yet enter, as the slice ends
    balance: np.ndarray  # vehicles that arrived, that left, and that are still there


class QueueState(NamedTuple):
    """What a run keeps from step to step. The first two arrays are by cell, and the rest by segment."""

    held: np.ndarray  # n
    queue_behind: np.ndarray  # whether the cell could not receive all that was sent to it
    waiting: np.ndarray  # vehicles on the ramp, or before the road's start
    joining: np.ndarray  # the flow into the first cell
    reaching: np.ndarray  # the flow into the last cell, until that is added to `held`
    sending: np.ndarray  # what the last cell would pass on
    allowed: np.ndarray  # what the junction lets it pass on
    capacity: np.ndarray  # Q in this slice's weather


def empty_state(cells: RoadCells) -> QueueState:
    """Return a road on which nobody is held up. Kernels cannot allocate, so their callers do."""
    cell_count = cells.first_cell[-1]
    segments = len(cells.starting)
    return QueueState(
        held=np.zeros(cell_count),
        queue_behind=np.zeros(cell_count, bool),
        waiting=np.zeros(segments),
        joining=np.zeros(segments),
        reaching=np.zeros(segments),
        sending=np.zeros(segments),
        allowed=np.zeros(segments),
        capacity=np.zeros(segments),
    )


def empty_totals(slices: int, segments: int) -> DayTotals:
    """Return totals of 0, for `run_day` to add to."""
    shape = (slices, segments)
    return DayTotals(
        passed=np.zeros(shape),
        lost=np.zeros(shape),
        holding=np.zeros(shape),
        waiting=np.zeros(shape),
        balance=np.zeros(3),
    )


@kernel
def run_day(
    cells: RoadCells, day: DayFactors, first_slice: int, state: QueueState, totals: DayTotals
) -> None:
    """Run the day from `first_slice` to its end, and add what happens to `totals`."""
    segments = len(cells.starting)
    junctions = len(cells.first_starting) - 1
    for now in range(first_slice, len(day.period)):
        for segment in range(segments):
            state.capacity[segment] = cells.capacity[day.period[now], segment] * day.weather[now]
        for _ in range(day.steps):
            for junction in range(junctions):
                _cross_junction(cells, day, now, junction, state, totals)
        for segment in range(segments):
            totals.waiting[now, segment] = state.waiting[segment]
    totals.balance[_STILL_THERE] = state.held.sum() + state.waiting.sum() + state.reaching.sum()


@step
def _cross_junction(
    cells: RoadCells, day: DayFactors, now: int, junction: int, state: QueueState, totals: DayTotals
) -> None:
    """Move one step's traffic through a junction, and on to the ends of the segments that start there."""
    starting = range(cells.first_starting[junction], cells.first_starting[junction + 1])
    ending = range(cells.first_ending[junction], cells.first_ending[junction + 1])
    for index in starting:
        _admit(cells, day, now, cells.starting[index], state, totals)
    for index in ending:
        _release(cells, now, cells.ending[index], state, totals)
    for index in starting:
        _gather(cells, day.period[now], cells.starting[index], state, totals)
    for index in starting:
        _advance(cells, day, now, cells.starting[index], state, totals)


@step
def _admit(
    cells: RoadCells, day: DayFactors, now: int, segment: int, state: QueueState, totals: DayTotals
) -> None:
    """Share the room R in a segment's first cell between its ramp and the segments that feed it.

    If not all fit, Daganzo's priority merge applies, with p the ramp's share:
        ramp's flow = min(what the ramp sends, max(R - what the mainline sends, p R))
    """
    period = day.period[now]
    cell = cells.first_cell[segment]
    capacity = state.capacity[segment]
    limit = capacity * (cells.discharge_share if state.queue_behind[cell] else 1.0)
    is_only_cell = cells.first_cell[segment + 1] == cell + 1
    if is_only_cell:
        limit *= day.incident[now, segment]
    space = capacity * (1 - state.held[cell] / cells.jam[period, segment])
    room = max(min(limit, space), 0.0)

    arrived = cells.entering[period, segment] * day.demand[now]
    totals.balance[_ARRIVED] += arrived
    state.waiting[segment] += arrived
    # A ramp is wide enough for its own demand. Its capacity limits only how fast its queue clears.
    ramp = min(state.waiting[segment], max(cells.ramp_capacity[period, segment], arrived))
    mainline = 0.0
    for turn in range(cells.first_turn[segment], cells.first_turn[segment + 1]):
        mainline += cells.turn_share[period, turn] * state.sending[cells.feeder[turn]]

    state.queue_behind[cell] = mainline + ramp > room + _TINY
    if state.queue_behind[cell]:
        # The queue's head is here if capacity holds it, and not a queue that has come from further on.
        if room >= limit - _TINY:
            totals.holding[now, segment] += 1
        ramp = min(ramp, max(room - mainline, room * cells.ramp_share[period, segment]))
        _hold_back_feeders(cells, period, segment, room - ramp, state)
    state.joining[segment] = ramp
    state.waiting[segment] -= ramp


@step
def _hold_back_feeders(cells: RoadCells, period: int, segment: int, room: float, state: QueueState) -> None:
    """Share `room` among a segment's feeders in proportion to their capacities, by water-filling.

    Each feeder may pass min(S, level x Q), at the level where their turns into the segment add up to
    `room`. A feeder that is held back for one turn is held back for all (first in, first out).
    """
    turns = range(cells.first_turn[segment], cells.first_turn[segment + 1])
    level = 0.0
    for _ in turns:  # each round satisfies one more feeder, or changes nothing
        room_left = room
        claims = _TINY
        for turn in turns:
            feeder = cells.feeder[turn]
            if state.sending[feeder] <= level * state.capacity[feeder]:
                room_left -= cells.turn_share[period, turn] * state.sending[feeder]
            else:
                claims += cells.turn_share[period, turn] * state.capacity[feeder]
        level = max(level, room_left / claims)

    for turn in turns:
        if cells.turn_share[period, turn] > 0:
            feeder = cells.feeder[turn]
            state.allowed[feeder] = min(state.allowed[feeder], level * state.capacity[feeder])


@step
def _release(cells: RoadCells, now: int, segment: int, state: QueueState, totals: DayTotals) -> None:
    """Let out of a segment's last cell what the junction allows. It counts as leaving until gathered."""
    last = cells.first_cell[segment + 1] - 1
    state.held[last] += state.reaching[segment] - state.allowed[segment]
    state.reaching[segment] = 0.0
    totals.passed[now, segment] += state.allowed[segment]
    totals.lost[now, segment] += state.held[last]
    totals.balance[_LEFT] += state.allowed[segment]


@step
def _gather(cells: RoadCells, period: int, segment: int, state: QueueState, totals: DayTotals) -> None:
    """Add to the flow into a segment its share of what each of its feeders let out."""
    for turn in range(cells.first_turn[segment], cells.first_turn[segment + 1]):
        turning = cells.turn_share[period, turn] * state.allowed[cells.feeder[turn]]
        state.joining[segment] += turning
        totals.balance[_LEFT] -= turning


@step
def _advance(
    cells: RoadCells, day: DayFactors, now: int, segment: int, state: QueueState, totals: DayTotals
) -> None:
    """Pass the flow from cell to cell as far as a segment's last, by the module's four equations."""
    first = cells.first_cell[segment]
    last = cells.first_cell[segment + 1] - 1
    middle = (first + last) // 2
    capacity = state.capacity[segment]
    wave_speed = capacity / cells.jam[day.period[now], segment]  # Q / N: backward, in cells a step

    flow = state.joining[segment]
    passed = 0.0
    lost = 0.0
    for cell in range(first, last):
        limit = capacity * (cells.discharge_share if state.queue_behind[cell + 1] else 1.0)
        if cell == middle:
            limit *= day.incident[now, segment]
        receiving = max(min(limit, capacity - wave_speed * state.held[cell + 1]), 0.0)
        sending = state.held[cell] + flow
        state.queue_behind[cell + 1] = sending > receiving + _TINY
        flow = min(sending, receiving)
        state.held[cell] = sending - flow
        passed += flow
        lost = lost + sending - flow

    state.reaching[segment] = flow
    state.sending[segment] = min(state.held[last] + flow, capacity)
    state.allowed[segment] = state.sending[segment]
    totals.passed[now, segment] += passed
    totals.lost[now, segment] += lost
