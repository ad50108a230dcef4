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


@dataclass(frozen=True)
class Entry:
    """Traffic that enters on the mainline (stretch 0) or by the on-ramp of a stretch."""

    stretch: int
    vph: float
    exits: Mapping[int, float]  # the share of it that takes each stretch's off-ramp; the rest drives through


@dataclass(frozen=True)
class Departures:
    """One element a vehicle, in order of departure."""

    due_s: np.ndarray  # when it reaches the start of the road or ramp, whether or not there is room for it
    first: np.ndarray  # the stretch it enters
    last: np.ndarray  # the stretch it leaves
    lane: np.ndarray
    truck: np.ndarray


def draw_trips(
    road: Sequence[RoadPart],
    entries: Sequence[Entry],
    seconds: float,
    truck_pct: float,
    rng: np.random.Generator,
) -> Departures:
    """Random arrivals that add up to each entry's demand, spread evenly over its lanes."""
    columns = []
    for entry in entries:
        lanes = road[entry.stretch].joining or road[entry.stretch].lanes
        count = round(entry.vph * seconds / 3600)
        lane = np.arange(count) % lanes
        due = np.empty(count)
        for index in range(lanes):
            due[lane == index] = _arrivals(int((lane == index).sum()), seconds, rng)
        last = _destinations(entry, lane, len(road) - 1, rng)
        columns.append((due, np.full(count, entry.stretch), last, lane))
    due, first, last, lane = (np.concatenate(column) for column in zip(*columns, strict=True))
    order = np.argsort(due, kind="stable")
    return Departures(
        due[order], first[order], last[order], lane[order], rng.random(len(due)) < truck_pct / 100
    )


def routes_xml(road: Sequence[RoadPart], trips: Departures) -> str:
    """SUMO's route file. A vehicle's id is its index in `trips`."""
    lines = [_vehicle_type("car", CAR), _vehicle_type("truck", TRUCK)]
    for first, last in sorted(set(zip(trips.first.tolist(), trips.last.tolist(), strict=True))):
        edges = [f"s{i}" for i in range(first, last + 1)]
        edges = [f"on{first}"] * bool(road[first].joining) + edges + [f"off{last}"] * bool(road[last].leaving)
        lines.append(f'<route id="{first}-{last}" edges="{" ".join(edges)}"/>')
    columns = (trips.due_s, trips.first, trips.last, trips.lane, trips.truck)
    for i, (due, first, last, lane, truck) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
        lines.append(
            f'<vehicle id="{i}" type="{"truck" if truck else "car"}" route="{first}-{last}" '
            f'depart="{due:.2f}" departLane="{lane}" departSpeed="avg"/>'
        )
    return "\n".join(["<routes>", *lines, "</routes>"])


def _arrivals(count: int, seconds: float, rng: np.random.Generator) -> np.ndarray:
    """Exactly `count` arrivals in one lane: Poisson, but for a least headway."""
    least = min(LEAST_HEADWAY_S, 0.9 * seconds / max(count, 1))
    return np.sort(rng.uniform(0, seconds - count * least, count)) + least * np.arange(count)


def _destinations(entry: Entry, lane: np.ndarray, through: int, rng: np.random.Generator) -> np.ndarray:
    """Each vehicle's last stretch. Those bound for the first exit have already moved to the right."""
    last = np.full(len(lane), through)
    crowded = rng.random(len(lane)) > MOST_EXITING_IN_A_LANE
    waiting = np.lexsort((rng.random(len(lane)), lane, crowded))
    for stretch, share in sorted(entry.exits.items()):
        count = round(share * len(lane))
        last[waiting[:count]] = stretch
        waiting = rng.permutation(waiting[count:])
    return last


def _vehicle_type(name: str, attributes: Mapping[str, str]) -> str:
    return f'<vType id="{name}" ' + " ".join(f'{key}="{value}"' for key, value in attributes.items()) + "/>"
