"""A corridor as cells, and what a day's run of them says of each segment."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from pipeline.corridor import Corridor
from pipeline.files import limits
from pipeline.files.units import METRES
from pipeline.network.graph import Network
from pipeline.network.junction_flows import Turning, ratio, turning_flows
from pipeline.traffic.capacity import capacity_vph, cars_per_vehicle
from pipeline.traffic.queues.transmission import DayFactors, RoadCells, empty_state, empty_totals, run_day
from pipeline.traffic.tables.interpolate import axis_values

RAMP_VPH = 2000.0  # the capacity of a one-lane ramp (Highway Capacity Manual, chapter 14)
_LONGEST_STEP_S = 15.0  # the manual's step for oversaturated traffic (chapter 25)
_SHORTEST_CELL_MI = 0.06  # about 100 m: finer cells would only cost time
_CRAWL_MPH = 0.5  # no segment's delay is taken to be longer than its time at this speed

# What rounding alone can leave.
_LOAD_TOLERANCE = 1e-9
_LEAST_VEHICLE_STEPS = 1e-6
_LEAST_VEHICLES = 1e-12


@dataclass(frozen=True, eq=False)
class DayResult:
    """What happened on one day. But for `balance`, each array is slices x segments."""

    flow: np.ndarray  # vehicles an hour that get through
    delay: np.ndarray  # seconds, for each of them
    holding: np.ndarray  # the share of the slice spent at the head of a queue
    waiting: np.ndarray  # vehicles that could not yet enter
    balance: np.ndarray  # vehicles that arrived, that left, and that are still there


class QueueModel:
    """A corridor cut into cells, which can be run on any number of days, also at once.

    `segments` have a row for each period and segment, with lanes and flows in all of them.
    `slice_s` is the length of the slices of time in which a day is given and its results are kept.

    Attributes:
        steps: The model's steps in one slice.
        lanes, capacity, flow: Periods x segments. The last two are in vehicles an hour.
        miles: Each segment's length.
        is_source: Whether a segment starts the road, so that no other feeds it.
    """

    def __init__(self, corridor: Corridor, segments: pd.DataFrame, slice_s: float) -> None:
        self._name = corridor.name
        self.network = Network(corridor)
        self.segment_count = len(self.network.segments)
        self.steps = math.ceil(slice_s / _LONGEST_STEP_S)
        self._step_s = slice_s / self.steps
        step_hours = self._step_s / 3600

        self.miles = self.network.segments["length_m"].to_numpy() / METRES["mi"]
        self.lanes = self._by_period(segments["lanes"])
        self.capacity = self._by_period(capacity_vph(axis_values(segments)))
        step_capacity = self.capacity * step_hours
        jam_per_mile = (
            corridor.settings.jam_density * self.lanes / self._by_period(cars_per_vehicle(segments))
        )
        self._cell_count, cell_mi = _cut_into_cells(self.miles, step_capacity, jam_per_mile)
        # The one cell of a very short segment is longer than the segment. This share of it is real.
        self._real_share = self.miles / (cell_mi * self._cell_count)

        turnings = [
            _with_rings_opened(turning_flows(self.network, rows))
            for _, rows in segments.groupby("period", sort=False)
        ]
        self.flow = np.array([turning.flow for turning in turnings])

        turns_into = self.network.turns.tocsc()
        feeder_count = np.diff(turns_into.indptr)
        self.is_source = feeder_count == 0
        feeder = turns_into.indices.astype(np.int64)
        fed = np.repeat(np.arange(self.segment_count), feeder_count)
        start_junction, end_junction, junction_count = _junctions(feeder, fed, self.segment_count)
        self.cells = RoadCells(
            first_cell=_offsets(self._cell_count),
            capacity=step_capacity,
            jam=jam_per_mile * cell_mi,
            entering=np.array([turning.entering for turning in turnings]) * step_hours,
            ramp_capacity=np.where(self.is_source, self.capacity, RAMP_VPH) * step_hours,
            ramp_share=1 / (2 * self.lanes),  # half of the right-hand lane (the manual's chapter 25)
            first_turn=turns_into.indptr.astype(np.int64),
            feeder=feeder,
            turn_share=np.array([_turn_shares(turning, feeder, fed) for turning in turnings]),
            first_starting=_offsets(np.bincount(start_junction, minlength=junction_count)),
            starting=np.argsort(start_junction, kind="stable"),
            first_ending=_offsets(np.bincount(end_junction, minlength=junction_count)),
            ending=np.argsort(end_junction, kind="stable"),
            discharge_share=1 - corridor.settings.capacity_drop,
        )

    def _by_period(self, column: pd.Series) -> np.ndarray:
        return np.array(column, float).reshape(-1, self.segment_count)

    def enforce_limits(self, slices: int, remedy: str) -> None:
        """Raise InputError if this many slices in all would take too much memory or time."""
        size = slices * self.segment_count
        limits.enforce(size, limits.QUEUE_RESULTS, "slices of time x segments", self._name, remedy)
        work = slices * self.steps * int(self._cell_count.sum())
        limits.enforce(work, limits.QUEUE_WORK, "cells x steps in the queue model", self._name, remedy)

    def load(self, day: DayFactors) -> np.ndarray:
        """Return demand over capacity, slices x segments, with the weather but without incidents."""
        usual_load = (self.flow / self.capacity)[day.period]
        return np.asarray(usual_load * (day.demand / day.weather)[:, None])

    def run(self, day: DayFactors) -> DayResult:
        """Run one day. As in the manual, nothing is modelled before demand first exceeds capacity.

        The delay follows from Little's law: the time that vehicles spent held up in the segment, over
        the number that got through it.
        """
        flow = self.flow[day.period] * day.demand[:, None]
        totals = empty_totals(*flow.shape)
        overloaded = (self.load(day) > day.incident * (1 + _LOAD_TOLERANCE)).any(axis=1)
        if overloaded.any():
            first_slice = np.flatnonzero(overloaded)[0]
            run_day(self.cells, day, first_slice, empty_state(self.cells), totals)
            slice_hours = day.steps * self._step_s / 3600
            flow[first_slice:] = totals.passed[first_slice:] / self._cell_count / slice_hours

        totals.lost[totals.lost < _LEAST_VEHICLE_STEPS] = 0.0
        steps_in_a_cell = totals.lost / np.maximum(totals.passed, _LEAST_VEHICLES)
        delay_s = steps_in_a_cell * self._cell_count * self._step_s * self._real_share
        longest_delay_s = self.miles / _CRAWL_MPH * 3600
        return DayResult(
            flow=flow,
            delay=np.minimum(delay_s, longest_delay_s),
            holding=totals.holding / day.steps,
            waiting=totals.waiting,
            balance=totals.balance,
        )


def _cut_into_cells(
    miles: np.ndarray, step_capacity: np.ndarray, jam_per_mile: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the number of cells in each segment, and their length in miles.

    A jammed cell must hold at least one step's flow at capacity, or it could overfill in a step.
    That is the Courant-Friedrichs-Lewy condition for the backward wave.
    """
    stable_mi = (step_capacity / jam_per_mile).max(axis=0)
    whole_cells = miles // np.maximum(stable_mi, _SHORTEST_CELL_MI)
    count = np.maximum(whole_cells, 1).astype(np.int64)
    return count, np.maximum(miles / count, stable_mi)


def _offsets(counts: np.ndarray) -> np.ndarray:
    """Return where each group starts when groups of these sizes are laid end to end, and then the total."""
    return np.append(0, counts.cumsum())


def _turn_shares(turning: Turning, feeder: np.ndarray, fed: np.ndarray) -> np.ndarray:
    """Return the share of its feeder's flow that takes each turn."""
    if len(fed) == 0:
        return np.empty(0)
    return ratio(turning.turns[feeder, fed], turning.flow[feeder])


def _with_rings_opened(turning: Turning) -> Turning:
    """Cut each ring that nothing enters: its traffic is let in at its first segment, and out before it."""
    _, component = connected_components(turning.turns > 0, directed=False)
    _, first_segments = np.unique(component, return_index=True)
    is_closed = np.bincount(component, weights=turning.entering) == 0
    is_cut = np.isin(np.arange(len(component)), first_segments[is_closed])
    return replace(
        turning,
        turns=csr_array(turning.turns.multiply(~is_cut)),
        entering=np.where(is_cut, turning.flow, turning.entering),
    )


def _junctions(feeder: np.ndarray, fed: np.ndarray, segments: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the junction at each segment's start, that at its end, and the number of junctions.

    A junction is the ends and starts of segments that turns join. Junctions are numbered in reverse
    postorder of a depth-first search, which puts upstream first as far as loops allow.
    """
    # In this graph, node s is the end of segment s, and node `segments + s` is its start.
    joins = csr_array((np.ones(len(fed)), (feeder, segments + fed)), shape=(2 * segments, 2 * segments))
    count, junction = connected_components(joins, directed=False)
    at_end = junction[:segments]
    at_start = junction[segments:]

    road = nx.DiGraph(zip(at_start.tolist(), at_end.tolist(), strict=True))
    upstream_first = list(nx.dfs_postorder_nodes(road))[::-1]
    number = np.argsort(upstream_first)
    return number[at_start], number[at_end], count
