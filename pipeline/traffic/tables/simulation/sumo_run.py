"""One segment, simulated once. `simulate` needs nothing but its argument, so it can run on any machine."""

from __future__ import annotations

import zlib
from dataclasses import asdict, dataclass, replace

import numpy as np

from pipeline.traffic.tables.simulation import geometry
from pipeline.traffic.tables.simulation.drivers import Departures, Entry, draw_trips
from pipeline.traffic.tables.simulation.geometry import MPS_PER_MPH, RoadPart
from pipeline.traffic.tables.simulation.sumo import SimulationError, passage_times, simulator_version

WARM_UP_S = 60.0
PERIOD_S = 900.0  # the HCM's analysis period
LEAST_VEHICLES = 400  # light traffic is watched for longer, to see this many
CLEARING_S = 5400.0  # a queue that outlasts the demand by this much is taken for gridlock
CRAWL_MPS = 5.0  # the last vehicle gets the time to drive the road at this speed
APPROACH_M = 400.0  # of plain road before the segment
RUN_OUT_M = 100.0  # and after it
QUEUE_SPEED = 0.7  # of free-flow speed. The HCM's speeds at capacity are 0.71 to 0.91 of it.
_SUMO_SEEDS = 2**31  # SUMO's seed is a signed 32-bit number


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
        numbers = asdict(self)
        kind = numbers.pop("type")
        lengths = " and ".join(f"{length:g}" for length in numbers.pop("lengths_m"))
        others = ", ".join(f"{name} {value:g}" for name, value in numbers.items() if value)
        return f"{kind}, length_m {lengths}, {others}"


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
    """A run's road, the traffic that enters it, and where that is timed."""

    road: list[RoadPart]
    entries: list[Entry]
    spans_m: list[tuple[float, float]]  # where each of the run's lengths starts and ends


def simulate(run: SumoRun) -> Timings:
    """Return a run's timings, which are always the same. A failure is returned, not raised."""
    try:
        times = travel_times(run)
    except (SimulationError, OSError) as error:
        return Timings(run, error=str(error))
    return Timings(
        run,
        vehicles=len(times),
        means_s=tuple(times.mean(axis=0).tolist()),
        stds_s=tuple(times.std(axis=0).tolist()),
        simulator=simulator_version(),
    )


def travel_times(run: SumoRun) -> np.ndarray:
    """Return each vehicle's (row) seconds over each length (column), with what it lost queueing to get there.

    Vehicles that are due during the warm-up are left out. Raise SimulationError if any never gets through.
    """
    scenario = scenario_of(run)
    time_for_least_vehicles_s = 3600 * LEAST_VEHICLES / (run.demand_vphpl * run.lanes)
    demand_s = WARM_UP_S + max(PERIOD_S, time_for_least_vehicles_s)
    # Every cell gets its own random numbers, so that the cells' errors do not all lean one way.
    rng = np.random.default_rng(zlib.crc32(_identity(run).encode()))
    trips = draw_trips(scenario.road, scenario.entries, demand_s, run.truck_pct, rng)

    stations_m = sorted({position for span in scenario.spans_m for position in span})
    until_s = demand_s + CLEARING_S + stations_m[-1] / CRAWL_MPS
    sumo_seed = int(rng.integers(_SUMO_SEEDS))
    passed_s = passage_times(scenario.road, trips, stations_m, sumo_seed, until_s)
    stuck = int(np.isnan(passed_s).any(axis=1).sum())
    if stuck:
        raise SimulationError(f"{stuck} of {len(passed_s)} vehicles were still stuck after {until_s:.0f} s.")

    queued_s = _queueing_delay(run, trips, stations_m, passed_s)
    start, end = np.searchsorted(stations_m, scenario.spans_m).T
    times = queued_s[:, start] + passed_s[:, end] - passed_s[:, start]
    return times[trips.due_s >= WARM_UP_S]


def _identity(run: SumoRun) -> str:
    """Return a text that tells a run's traffic from another's, whether its numbers came as 60 or as 60.0."""
    numbers = [
        run.lanes,
        run.demand_vphpl,
        run.ffs_mph,
        run.on_ramp_share,
        run.off_ramp_share,
        run.truck_pct,
        run.grade_pct,
        run.seed,
    ]
    return " ".join([run.type, *(f"{number:.12g}" for number in numbers)])


def _queueing_delay(
    run: SumoRun, trips: Departures, stations_m: list[float], passed_s: np.ndarray
) -> np.ndarray:
    """Return the seconds that each vehicle (row) had lost in a queue on reaching each station (column).

    A bottleneck's queue stands upstream of it, and runs off the simulated road altogether. So the clock
    starts when a vehicle is due, and whatever it takes beyond driving at QUEUE_SPEED counts as queueing.
    """
    legs_s = np.diff(passed_s, axis=1, prepend=trips.due_s[:, None])
    legs_m = np.diff(stations_m, prepend=0.0)
    unqueued_s = legs_m / (QUEUE_SPEED * run.ffs_mph * MPS_PER_MPH)
    return np.maximum(legs_s - unqueued_s, 0).cumsum(axis=1)


def scenario_of(run: SumoRun) -> Scenario:
    """Lay out an approach, the segment and a run-out. Only a diverge is timed back from its end."""
    segment = _segment_of(run)
    mainline_lanes = run.lanes - 1 if run.type == "weave" else run.lanes  # less a weave's auxiliary lane
    approach = RoadPart(APPROACH_M, mainline_lanes, run.ffs_mph)
    road = [approach, *segment, replace(approach, length_m=RUN_OUT_M)]

    # On the road, the segment is the parts 1 to len(segment).
    total_vph = run.demand_vphpl * run.lanes
    exits = {len(segment): run.off_ramp_share} if segment[-1].leaving else {}
    entries = [Entry(part=0, vph=total_vph * (1 - run.on_ramp_share), exits=exits)]
    if segment[0].joining:
        entries.append(Entry(part=1, vph=total_vph * run.on_ramp_share, exits=exits))

    if run.type == "diverge":
        gore_m = APPROACH_M + sum(part.length_m for part in segment)
        spans_m = [(gore_m - length_m, gore_m) for length_m in run.lengths_m]
    else:
        spans_m = [(APPROACH_M, APPROACH_M + length_m) for length_m in run.lengths_m]
    return Scenario(road, entries, spans_m)


def _segment_of(run: SumoRun) -> list[RoadPart]:
    """Return the parts of a segment that is long enough for all the run's lengths."""
    on_lanes = geometry.ramp_lanes(run.on_ramp_share, run.lanes)
    off_lanes = geometry.ramp_lanes(run.off_ramp_share, run.lanes)
    length_m = max(run.lengths_m)
    if run.type in ("merge", "diverge"):
        # Speed-change lanes keep their length, though the lengths that are timed are shorter.
        room_for_tapers_m = (max(on_lanes, off_lanes) + 1) * geometry.SPEED_CHANGE_LANE_M
        length_m = max(length_m, room_for_tapers_m)
    plain = RoadPart(length_m, run.lanes, run.ffs_mph, run.grade_pct)
    return geometry.segment(run.type, plain, on_lanes, off_lanes)
