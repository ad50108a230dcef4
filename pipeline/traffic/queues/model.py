"""A corridor as cells, and what a day's run of them says of each segment."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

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
from pipeline.traffic.queues.transmission import Day, DayTotals, RoadCells, empty_state, run_day
from pipeline.traffic.tables.interpolate import axis_values

RAMP_VPH = 2000.0  # one lane (HCM chapter 14)
_STEP_S = 15.0
_CELL_MI = 0.06
_CRAWL_MPH = 0.5  # no segment is taken to be slower


@dataclass(frozen=True, eq=False)
class DayResult:
    """Slices x segments."""

    flow: np.ndarray  # vehicles an hour that get through
    delay: np.ndarray  # seconds, for each of them
    holding: np.ndarray  # the share of the slice spent at the head of a queue
    waiting: np.ndarray  # vehicles that could not yet enter
    balance: np.ndarray


class QueueModel:
    """`segments` have a row for each period and segment, with lanes and flows in all of them."""

    def __init__(self, corridor: Corridor, segments: pd.DataFrame, slice_s: float) -> None:
        self.network, self._name = Network(corridor), corridor.name
        self.steps = math.ceil(slice_s / _STEP_S)
        self._step_s = slice_s / self.steps
        hours, settings = self._step_s / 3600, corridor.settings

        def grid(column: pd.Series) -> np.ndarray:
            return np.array(column, float).reshape(len(corridor.periods), -1)

        lanes, miles = grid(segments["lanes"]), self.network.segments["length_m"].to_numpy() / METRES["mi"]
        self.lanes, self.miles = lanes, miles
        self.capacity = grid(capacity_vph(axis_values(segments)))
        density = settings.jam_density * lanes / grid(cars_per_vehicle(segments))
        least_mi = (self.capacity * hours / density).max(axis=0)  # or a cell could overfill in one step
        self._count = np.maximum(miles // np.maximum(least_mi, _CELL_MI), 1).astype(np.int64)
        cell_mi = np.maximum(miles / self._count, least_mi)  # a very short segment holds a little too much
        self._real, self._longest = miles / (cell_mi * self._count), miles / _CRAWL_MPH * 3600

        flows = [
            _opened(turning_flows(self.network, rows)) for _, rows in segments.groupby("period", sort=False)
        ]
        self.flow = np.array([each.flow for each in flows])
        into = self.network.turns.tocsc()
        feeder, fed = into.indices.astype(np.int64), np.repeat(np.arange(len(miles)), np.diff(into.indptr))
        self.sources = np.diff(into.indptr) == 0
        self.cells = RoadCells(
            first=np.append(0, self._count.cumsum()),
            capacity=self.capacity * hours,
            jam=density * cell_mi,
            entering=np.array([each.entering for each in flows]) * hours,
            ramp_capacity=np.where(self.sources, self.capacity, RAMP_VPH) * hours,
            ramp_share=1 / (2 * lanes),  # half of the right-hand lane (HCM chapter 25)
            turns=into.indptr.astype(np.int64),
            feeder=feeder,
            share=np.array(
                [ratio(each.turns[feeder, fed], each.flow[feeder]) if len(fed) else [] for each in flows]
            ),
            **_junctions(feeder, fed, len(miles)),
            kept=1 - settings.capacity_drop,
        )

    def enforce_limits(self, slices: int, remedy: str) -> None:
        size = slices * len(self._count)
        limits.enforce(size, limits.QUEUE_RESULTS, "slices of time x segments", self._name, remedy)
        work = slices * self.steps * int(self._count.sum())
        limits.enforce(work, limits.QUEUE_WORK, "cells x steps in the queue model", self._name, remedy)

    def load(self, day: Day) -> np.ndarray:
        """Demand over capacity, slices x segments, incidents aside."""
        return np.asarray((self.flow / self.capacity)[day.period] * (day.demand / day.weather)[:, None])

    def run(self, day: Day) -> DayResult:
        """As in the manual, nothing is modelled before demand first exceeds capacity."""
        flow = self.flow[day.period] * day.demand[:, None]
        passed, lost, holding, waiting = np.zeros((4, *flow.shape))
        record = DayTotals(passed, lost, holding, waiting, np.zeros(3))
        for start in np.flatnonzero((self.load(day) > day.incident * (1 + 1e-9)).any(axis=1))[:1]:
            run_day(self.cells, day, start, empty_state(self.cells), record)
            flow[start:] = passed[start:] / self._count / (day.steps * self._step_s / 3600)
        lost[lost < 1e-6] = 0.0
        delay = lost / np.maximum(passed, 1e-12) * self._count * self._step_s * self._real
        return DayResult(flow, np.minimum(delay, self._longest), holding / day.steps, waiting, record.balance)


def _opened(turning: Turning) -> Turning:
    """Nothing enters a ring with no ramps, so its traffic is let in at its first segment, and out
    before it.
    """
    piece = connected_components(turning.turns > 0, directed=False)[1]
    firsts = np.unique(piece, return_index=True)[1][np.bincount(piece, turning.entering) == 0]
    cut = np.isin(np.arange(len(piece)), firsts)
    turns = csr_array(turning.turns.multiply(~cut))
    return replace(turning, turns=turns, entering=np.where(cut, turning.flow, turning.entering))


def _junctions(feeder: np.ndarray, fed: np.ndarray, segments: int) -> dict[str, Any]:
    """A junction is the ends and starts of segments that turns join."""
    turns = csr_array((np.ones(len(fed)), (feeder, segments + fed)), (2 * segments, 2 * segments))
    count, junction = connected_components(turns, directed=False)
    graph = nx.DiGraph(zip(junction[segments:].tolist(), junction[:segments].tolist(), strict=True))
    rank = np.argsort(list(nx.dfs_postorder_nodes(graph))[::-1])
    ends, starts = rank[junction[:segments]], rank[junction[segments:]]
    return {
        "starts": np.append(0, np.bincount(starts, minlength=count).cumsum()),
        "starting": np.argsort(starts, kind="stable"),
        "ends": np.append(0, np.bincount(ends, minlength=count).cumsum()),
        "ending": np.argsort(ends, kind="stable"),
    }
