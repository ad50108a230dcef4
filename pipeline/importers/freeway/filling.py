"""Lanes, speed and volume along runs of links, filled in where the source has none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.corridor.inventory.influence_areas import Profile
from pipeline.corridor.schemas import DEFAULT_FFS_MPH
from pipeline.errors import Finding, InputError, counted
from pipeline.importers.freeway.carriageways import LinkChain

_MAINLINE_DEFAULTS = {"lanes": 2.0, "ffs_mph": DEFAULT_FFS_MPH}
_CONNECTOR_DEFAULTS = {"lanes": 1.0, "ffs_mph": 55.0}
_SAME_PLACE_M = 10.0  # lengths that are given to a hundredth of a mile may be this far out
_NOUNS = {"lanes": "lane count", "ffs_mph": "speed", "volume_vph": "hourly volume"}


@dataclass(frozen=True, eq=False)
class LinkTraffic:
    """What holds along one run of links."""

    bounds: np.ndarray  # of the run's links, in metres from its start
    lanes: Profile
    ffs_mph: Profile
    volume_vph: Profile  # NaN where the demand a lane stands in
    capacity_vphpl: Profile  # NaN where the source has none


def run_traffic(
    carriageways: Sequence[LinkChain], connectors: Sequence[LinkChain], demand_vphpl: float | None, file: str
) -> tuple[list[LinkTraffic], float, list[str]]:
    """Return the traffic of each carriageway and then of each connector.

    With it come the demand a lane that stands in where a run has no volume, and notes.
    """
    runs = [*carriageways, *connectors]
    links = pd.DataFrame(
        [
            (position, link.length_m, link.lanes, link.ffs_mph, link.volume_vph, link.capacity_vphpl)
            for position, run in enumerate(runs)
            for link in run
        ],
        columns=["run", "length_m", "lanes", "ffs_mph", "volume_vph", "capacity_vphpl"],
    )
    per_lane = demand_vphpl or _median_per_lane(links, file)
    notes = _stand_in_notes(links, per_lane, demand_vphpl)

    from_neighbours = ["lanes", "ffs_mph"]
    if not demand_vphpl:
        from_neighbours.append("volume_vph")
    for name in from_neighbours:
        from_before = links.groupby("run")[name].ffill()
        links[name] = from_before.groupby(links["run"]).bfill()
    is_mainline = links["run"] < len(carriageways)
    for name in ("lanes", "ffs_mph"):
        defaults = np.where(is_mainline, _MAINLINE_DEFAULTS[name], _CONNECTOR_DEFAULTS[name])
        links[name] = links[name].fillna(pd.Series(defaults))
    links["lanes"] = np.ceil(links["lanes"])
    traffic = [_traffic(run, rows) for run, (_, rows) in zip(runs, links.groupby("run"), strict=True)]
    return traffic, float(per_lane), notes


def _median_per_lane(links: pd.DataFrame, file: str) -> float:
    """Return the links' median volume in each lane. Raises InputError if none has a volume."""
    per_lane = (links["volume_vph"] / links["lanes"].fillna(_MAINLINE_DEFAULTS["lanes"])).median()
    if np.isnan(per_lane):
        remedy = "Give a demand, like --demand-vphpl 1500"
        raise InputError(Finding("There are no traffic volumes", remedy, file))
    return per_lane


def _stand_in_notes(links: pd.DataFrame, per_lane: float, demand_vphpl: float | None) -> list[str]:
    """Return a note for each number that some links lack, which says what stands in for it."""
    stand_ins = {}
    for name, unit in (("lanes", ""), ("ffs_mph", " mph")):
        stand_ins[name] = (
            f"a neighbour's, or else {_MAINLINE_DEFAULTS[name]:g}{unit} "
            f"({_CONNECTOR_DEFAULTS[name]:g}{unit} on a connector)"
        )
    if demand_vphpl:
        stand_ins["volume_vph"] = f"{per_lane:,g} veh/h in each through lane (--demand-vphpl)"
    else:
        stand_ins["volume_vph"] = f"a neighbour's, or else the median, {per_lane:,.0f} veh/h a lane"

    lacking = links.isna().sum()
    notes = []
    for name, stand_in in stand_ins.items():
        if lacking[name]:
            notes.append(
                f"No {_NOUNS[name]} on {lacking[name]:,} of {counted(len(links), 'link')}, "
                f"so they take {stand_in}."
            )
    if demand_vphpl and not lacking["volume_vph"]:
        notes.append("--demand-vphpl is not used, since every link has a volume.")
    return notes


def _traffic(run: LinkChain, links: pd.DataFrame) -> LinkTraffic:
    """Return what holds along a run: the values in `links`, and over those the values of the links' parts."""
    bounds = np.append(0, links["length_m"].cumsum())

    def profile(name: str) -> Profile:
        along = Profile(bounds, links[name].to_numpy())
        for link, link_start in zip(run, bounds[:-1], strict=True):
            for part in link.parts:
                value = getattr(part, name)
                if not np.isnan(value):
                    along = _overlaid(along, link_start + part.start_m, link_start + part.end_m, value)
        return along

    return LinkTraffic(
        bounds=bounds,
        lanes=profile("lanes"),
        ffs_mph=profile("ffs_mph"),
        volume_vph=Profile(bounds, links["volume_vph"].to_numpy()),
        capacity_vphpl=profile("capacity_vphpl"),
    )


def _overlaid(profile: Profile, start: float, end: float, value: float) -> Profile:
    """Return the profile with `value` from `start` to `end`.

    An end that is nearly at one of the profile's bounds is moved there, so that rounding leaves no sliver.
    """
    start = _snapped(start, profile.bounds)
    end = _snapped(end, profile.bounds)
    bounds = np.union1d(profile.bounds, [start, end])
    middles = (bounds[:-1] + bounds[1:]) / 2
    values = profile.values[np.searchsorted(profile.bounds, middles) - 1]
    return Profile(bounds, np.where((middles > start) & (middles < end), value, values))


def _snapped(metres: float, bounds: np.ndarray) -> float:
    nearest = float(bounds[np.abs(bounds - metres).argmin()])
    return nearest if abs(nearest - metres) < _SAME_PLACE_M else metres
