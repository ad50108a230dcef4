"""One segment, simulated once. `simulate` needs nothing but its argument, so it can run on any machine."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, replace

import numpy as np

from pipeline.traffic.tables.simulation import geometry
from pipeline.traffic.tables.simulation.drivers import Departures, Entry, draw_trips
from pipeline.traffic.tables.simulation.geometry import MPS_PER_MPH, RoadPart
from pipeline.traffic.tables.simulation.sumo import SimulationError, passage_times, simulator_version

WARM_UP_S = 60.0
PERIOD_S = 900.0  # the HCM's analysis period
LEAST_VEHICLES = 400  # light traffic is watched for longer, to see this many
CLEARING_S = 5400.0  # a queue that outlasts the demand by this much is taken for gridlock
CRAWL_MPS = 5.0
APPROACH_M = 400.0
RUN_OUT_M = 100.0
QUEUE_SPEED = 0.7  # of free-flow speed. The HCM's speeds at capacity are 0.71 to 0.91 of it.


@dataclass(frozen=True)
class SumoRun:
    """A segment and a seed. But for a weave, one run times any number of lengths from the same ramp."""

    type: str
    lengths_m: tuple[float, ...]
    lanes: int
    demand_vphpl: float
    ffs_mph: float = 65.0
    on_ramp_share: float = 0.0
    off_ramp_share: float = 0.0
    truck_pct: float = 0.0
    grade_pct: float = 0.0
    seed: int = 1

    def __str__(self) -> str:
        lengths = " and ".join(f"{length:g}" for length in self.lengths_m)
        numbers = [f"{name} {value:g}" for name, value in list(vars(self).items())[2:] if value]
        return f"{self.type}, length_m {lengths}, {', '.join(numbers)}"


@dataclass(frozen=True)
class Timings:
    """The travel times of a run's vehicles over each of its lengths, or else why there are none."""

    run: SumoRun
    vehicles: int = 0
    means_s: tuple[float, ...] = ()
    stds_s: tuple[float, ...] = ()
    error: str = ""
    simulator: str = ""  # of the machine that ran it


@dataclass(frozen=True)
class Scenario:
    road: list[RoadPart]
    entries: list[Entry]
    spans_m: list[tuple[float, float]]  # where each of the run's lengths starts and ends


def simulate(run: SumoRun) -> Timings:
    """The same run always gives the same outcome. A failure is returned, not raised."""
    try:
        times = travel_times(run)
    except (SimulationError, OSError) as error:
        return Timings(run, error=str(error))
    means, stds = times.mean(axis=0).tolist(), times.std(axis=0).tolist()
    return Timings(run, len(times), tuple(means), tuple(stds), simulator=simulator_version())


def travel_times(run: SumoRun) -> np.ndarray:
    """Each vehicle's (row) time over each length (column), with what it lost queueing to get there."""
    scenario = _scenario(run)
    seconds = WARM_UP_S + max(PERIOD_S, 3600 * LEAST_VEHICLES / (run.demand_vphpl * run.lanes))
    # Every cell gets its own random numbers, so that the cells' errors do not all lean one way.
    rng = np.random.default_rng(zlib.crc32(_identity(run).encode()))
    trips = draw_trips(scenario.road, scenario.entries, seconds, run.truck_pct, rng)
    stations = sorted({position for span in scenario.spans_m for position in span})
    until_s = seconds + CLEARING_S + stations[-1] / CRAWL_MPS
    passed = passage_times(scenario.road, trips, stations, int(rng.integers(2**31)), until_s)
    if stuck := int(np.isnan(passed).any(axis=1).sum()):
        raise SimulationError(f"{stuck} of {len(passed)} vehicles were still stuck after {until_s:.0f} s.")
    queued = _queueing_delay(run, trips, stations, passed)
    start, end = np.searchsorted(stations, scenario.spans_m).T
    return (queued[:, start] + passed[:, end] - passed[:, start])[trips.due_s >= WARM_UP_S]


def _identity(run: SumoRun) -> str:
    """What tells a run's traffic from another's, whether its numbers came as 60 or as 60.0."""
    numbers = [run.lanes, run.demand_vphpl, run.ffs_mph, run.on_ramp_share, run.off_ramp_share]
    numbers += [run.truck_pct, run.grade_pct, run.seed]
    return " ".join([run.type, *(f"{number:.12g}" for number in numbers)])


def _queueing_delay(
    run: SumoRun, trips: Departures, stations_m: list[float], passed: np.ndarray
) -> np.ndarray:
    """The time each vehicle had lost in a queue on reaching each station.

    A bottleneck's queue stands upstream of it, and runs off the simulated road altogether. So the clock
    starts when a vehicle is due, and whatever it takes beyond driving at QUEUE_SPEED counts as queueing.
    """
    legs_s = np.diff(passed, axis=1, prepend=trips.due_s[:, None])
    unqueued_s = np.diff(stations_m, prepend=0.0) / (QUEUE_SPEED * run.ffs_mph * MPS_PER_MPH)
    return np.maximum(legs_s - unqueued_s, 0).cumsum(axis=1)


def _scenario(run: SumoRun) -> Scenario:
    total_vph = run.demand_vphpl * run.lanes
    on_lanes = geometry.ramp_lanes(run.on_ramp_share, run.lanes)
    off_lanes = geometry.ramp_lanes(run.off_ramp_share, run.lanes)
    length_m = max(run.lengths_m)
    if run.type in (
        "merge",
        "diverge",
    ):  # speed-change lanes keep their length, though the segment is shorter
        length_m = max(length_m, (max(on_lanes, off_lanes) + 1) * geometry.SPEED_CHANGE_LANE_M)
    plain = RoadPart(length_m, run.lanes, run.ffs_mph, run.grade_pct)
    segment = geometry.segment(run.type, plain, on_lanes, off_lanes)
    mainline = RoadPart(APPROACH_M, run.lanes - (run.type == "weave"), run.ffs_mph)
    road = [mainline, *segment, replace(mainline, length_m=RUN_OUT_M)]

    exits = {len(segment): run.off_ramp_share} if segment[-1].leaving else {}
    entries = [Entry(0, total_vph * (1 - run.on_ramp_share), exits)]
    if segment[0].joining:
        entries.append(Entry(1, total_vph * run.on_ramp_share, exits))

    if run.type == "diverge":
        gore_m = APPROACH_M + sum(stretch.length_m for stretch in segment)
        return Scenario(road, entries, [(gore_m - length, gore_m) for length in run.lengths_m])
    return Scenario(road, entries, [(APPROACH_M, APPROACH_M + length) for length in run.lengths_m])
