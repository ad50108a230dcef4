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

_DEFAULTS = {  # on the mainline, and on connectors
    "lanes": (2.0, 1.0),
    "ffs_mph": (DEFAULT_FFS_MPH, 55.0),
}
_NOUNS = {"lanes": "lane count", "ffs_mph": "speed", "volume_vph": "hourly volume"}


@dataclass(frozen=True, eq=False)
class LinkTraffic:
    bounds: np.ndarray  # of the run's links, in metres from its start
    lanes: Profile
    ffs_mph: Profile
    volume_vph: Profile  # NaN where the demand a lane stands in


def run_traffic(
    carriageways: Sequence[LinkChain], connectors: Sequence[LinkChain], demand_vphpl: float | None, file: str
) -> tuple[list[LinkTraffic], float, list[str]]:
    """The traffic of each carriageway and then each connector, a demand a lane for the rest, and notes."""
    runs = [*carriageways, *connectors]
    links = pd.DataFrame(
        [
            (at, link.length_m, link.lanes, link.ffs_mph, link.volume_vph)
            for at, run in enumerate(runs)
            for link in run
        ],
        columns=["run", "length_m", *_NOUNS],
    )
    lacking, notes = links.isna().sum(), []
    per_lane = demand_vphpl or (links["volume_vph"] / links["lanes"].fillna(2)).median()
    if np.isnan(per_lane):
        raise InputError(
            Finding("There are no traffic volumes", "Give a demand, like --demand-vphpl 1500", file)
        )
    for name in _DEFAULTS if demand_vphpl else _NOUNS:
        links[name] = links.groupby("run")[name].ffill().groupby(links["run"]).bfill()
    for name, (main, ramp) in _DEFAULTS.items():
        links[name] = links[name].fillna(pd.Series(np.where(links["run"] < len(carriageways), main, ramp)))
    links["lanes"] = np.ceil(links["lanes"])

    stand_ins = {
        name: f"a neighbour's, or else {main:g}{unit} ({ramp:g}{unit} on a connector)"
        for (name, (main, ramp)), unit in zip(_DEFAULTS.items(), ("", " mph"), strict=True)
    }
    stand_ins["volume_vph"] = (
        f"{per_lane:,g} veh/h in each through lane (--demand-vphpl)"
        if demand_vphpl
        else f"a neighbour's, or else the median, {per_lane:,.0f} veh/h a lane"
    )
    for name, stand_in in stand_ins.items():
        if lacking[name]:
            notes.append(
                f"No {_NOUNS[name]} on {lacking[name]:,} of {counted(len(links), 'link')}, "
                f"so they take {stand_in}."
            )
    if demand_vphpl and not lacking["volume_vph"]:
        notes.append("--demand-vphpl is not used, since every link has a volume.")

    traffic = []
    for _, rows in links.groupby("run"):
        bounds = np.append(0, rows["length_m"].cumsum())
        traffic.append(LinkTraffic(bounds, *(Profile(bounds, rows[name].to_numpy()) for name in _NOUNS)))
    return traffic, float(per_lane), notes
