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
_NOUNS = {"lanes": "lane count", "ffs_mph": "speed", "volume_vph": "hourly volume"}


@dataclass(frozen=True, eq=False)
class LinkTraffic:
    """What holds along one run of links."""

    bounds: np.ndarray  # of the run's links, in metres from its start
    lanes: Profile
    ffs_mph: Profile
    volume_vph: Profile  # NaN where the demand a lane stands in


def run_traffic(
    carriageways: Sequence[LinkChain], connectors: Sequence[LinkChain], demand_vphpl: float | None, file: str
) -> tuple[list[LinkTraffic], float, list[str]]:
    """Return the traffic of each carriageway and then of each connector.

    With it come the demand a lane that stands in where a run has no volume, and notes.
    """
    links = pd.DataFrame(
        [
            (position, link.length_m, link.lanes, link.ffs_mph, link.volume_vph)
            for position, run in enumerate([*carriageways, *connectors])
            for link in run
        ],
        columns=["run", "length_m", "lanes", "ffs_mph", "volume_vph"],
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
    return [_traffic(rows) for _, rows in links.groupby("run")], float(per_lane), notes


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


def _traffic(links: pd.DataFrame) -> LinkTraffic:
    bounds = np.append(0, links["length_m"].cumsum())
    return LinkTraffic(
        bounds=bounds,
        lanes=Profile(bounds, links["lanes"].to_numpy()),
        ffs_mph=Profile(bounds, links["ffs_mph"].to_numpy()),
        volume_vph=Profile(bounds, links["volume_vph"].to_numpy()),
    )
