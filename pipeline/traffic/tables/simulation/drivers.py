"""Who drives on a simulated road: the calibrated drivers, and each vehicle's departure and route."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.traffic.tables.simulation.geometry import RoadPart

# Attributes of SUMO's vType, calibrated to the Highway Capacity Manual (docs/tables.md).
CAR = {
    "carFollowModel": "Krauss",
    "length": "4.5",
    "minGap": "2.0",
    "accel": "1.7",
    "decel": "3.5",
    "sigma": "0.25",
    "tau": "1.19",  # sets capacity
    "speedFactor": "normc(1.01,0.07,0.85,1.2)",  # makes up for dawdling: light traffic averages the limit
    "lcKeepRight": "0",  # American freeway habits
    "lcOvertakeRight": "1",
    "lcSpeedGain": "2",
    "lcAssertive": "2.5",  # with SUMO's default of 1, a merge fails well short of the HCM's capacity
}
TRUCK = CAR | {
    "vClass": "truck",
    "carFollowModel": "KraussPS",  # Krauss, losing power on an upgrade
    "length": "18",
    "accel": "0.8",
    "decel": "3.0",
    "tau": "1.6",
    "maxSpeed": "31",
    "speedFactor": "normc(0.97,0.05,0.8,1.1)",
}
LEAST_HEADWAY_S = 1.3
MOST_EXITING_IN_A_LANE = 0.7
_MOST_TIME_IN_HEADWAYS = 0.9  # far past capacity the least headway shrinks, to leave some time to chance


@dataclass(frozen=True)
class Entry:
    """Traffic that enters on the mainline (part 0) or by the on-ramp of a part."""

    part: int
    vph: float
    exits: Mapping[int, float]  # the share of it that takes each part's off-ramp; the rest drives through


@dataclass(frozen=True)
class Departures:
    """The vehicles of a run. Each array has an element for each, in order of departure."""

    due_s: np.ndarray  # when it reaches the start of the road or ramp, whether or not there is room for it
    first: np.ndarray  # the part of the road that it enters
    last: np.ndarray  # the part of the road that it leaves
    lane: np.ndarray  # in which it enters, counted from the right
    truck: np.ndarray  # whether it is one


def draw_trips(
    road: Sequence[RoadPart],
    entries: Sequence[Entry],
    seconds: float,
    truck_pct: float,
    rng: np.random.Generator,
) -> Departures:
    """Draw random arrivals over `seconds` that add up to each entry's demand, evenly over its lanes."""
    due_s = []
    first = []
    last = []
    lane = []
    for entry in entries:
        lanes = road[entry.part].joining or road[entry.part].lanes
        count = round(entry.vph * seconds / 3600)
        entry_lane = np.arange(count) % lanes
        entry_due_s = np.empty(count)
        for index in range(lanes):
            in_lane = entry_lane == index
            entry_due_s[in_lane] = _arrivals(int(in_lane.sum()), seconds, rng)
        due_s.append(entry_due_s)
        first.append(np.full(count, entry.part))
        last.append(_destinations(entry, entry_lane, len(road) - 1, rng))
        lane.append(entry_lane)

    order = np.argsort(np.concatenate(due_s), kind="stable")
    return Departures(
        due_s=np.concatenate(due_s)[order],
        first=np.concatenate(first)[order],
        last=np.concatenate(last)[order],
        lane=np.concatenate(lane)[order],
        truck=rng.random(len(order)) < truck_pct / 100,
    )


def _arrivals(count: int, seconds: float, rng: np.random.Generator) -> np.ndarray:
    """Draw the times of exactly `count` arrivals in one lane, with shifted exponential headways.

    Sorted uniform times are a Poisson process with a given count. The i-th is put off by i least headways.
    """
    least_headway_s = min(LEAST_HEADWAY_S, _MOST_TIME_IN_HEADWAYS * seconds / max(count, 1))
    free_s = seconds - count * least_headway_s
    return np.sort(rng.uniform(0, free_s, count)) + least_headway_s * np.arange(count)


def _destinations(entry: Entry, lane: np.ndarray, final_part: int, rng: np.random.Generator) -> np.ndarray:
    """Draw each vehicle's last part of the road.

    Those bound for the first exit have already moved to the right, where they make up at most about
    MOST_EXITING_IN_A_LANE of a lane. Those for later exits are in any lane.
    """
    stays_on = rng.random(len(lane)) > MOST_EXITING_IN_A_LANE
    tie_break = rng.random(len(lane))
    unassigned = np.lexsort((tie_break, lane, stays_on))  # the last key sorts first

    last = np.full(len(lane), final_part)
    for part, share in sorted(entry.exits.items()):
        count = round(share * len(lane))
        last[unassigned[:count]] = part
        unassigned = rng.permutation(unassigned[count:])
    return last


def routes_xml(road: Sequence[RoadPart], trips: Departures) -> str:
    """Return SUMO's route file. A vehicle's id is its index in `trips`."""
    lines = [_vehicle_type("car", CAR), _vehicle_type("truck", TRUCK)]
    routes = list(zip(trips.first.tolist(), trips.last.tolist(), strict=True))
    lines += [_route(road, first, last) for first, last in sorted(set(routes))]
    vehicles = zip(routes, trips.due_s.tolist(), trips.lane.tolist(), trips.truck.tolist(), strict=True)
    for index, ((first, last), due_s, lane, is_truck) in enumerate(vehicles):
        vehicle_type = "truck" if is_truck else "car"
        lines.append(
            f'<vehicle id="{index}" type="{vehicle_type}" route="{first}-{last}" '
            f'depart="{due_s:.2f}" departLane="{lane}" departSpeed="avg"/>'
        )
    return "\n".join(["<routes>", *lines, "</routes>"])


def _route(road: Sequence[RoadPart], first: int, last: int) -> str:
    edges = [f"s{index}" for index in range(first, last + 1)]
    if road[first].joining:
        edges.insert(0, f"on{first}")
    if road[last].leaving:
        edges.append(f"off{last}")
    return f'<route id="{first}-{last}" edges="{" ".join(edges)}"/>'


def _vehicle_type(name: str, attributes: Mapping[str, str]) -> str:
    written = " ".join(f'{key}="{value}"' for key, value in attributes.items())
    return f'<vType id="{name}" {written}/>'
