"""A road's TMCs in driving order, and the gaps between them.

Coordinates decide where there are any: `road_order` has ties, holes and values out of place.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd

from pipeline.errors import listing
from pipeline.files.units import METRES
from pipeline.importers.geography import metres_between
from pipeline.importers.stretch_list import gap_note

_TOUCHING_M = 30  # ends nearer than this are one point, drawn twice
_STARTS, _ENDS = ["start_lon", "start_lat"], ["end_lon", "end_lat"]


def in_driving_order(tmcs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """With a column `joined`: whether a TMC starts where the one before it ends."""
    tmcs = tmcs.sort_values("road_order", kind="stable")
    if tmcs[_STARTS + _ENDS].notna().all(axis=None):
        ordered, notes = tmcs.iloc[_chained(tmcs)], []
    else:
        replaced = ~tmcs["active"] & tmcs["road_order"].isin(tmcs.loc[tmcs["active"], "road_order"].dropna())
        ordered = tmcs[~replaced]
        notes = [
            "Coordinates are missing, so the order is that of road_order, and a jump in it is taken as a gap."
            if tmcs["road_order"].notna().all()
            else "Coordinates and road_order are missing, so TMCs are joined in the file's order, with no "
            "check for gaps. Check the order in segments.csv."
        ][: len(ordered) - 1]
    if len(twice := tmcs.index.difference(ordered.index)):
        notes.append(f"Left out because other TMCs cover the same road: {listing(tmcs.loc[twice, 'tmc'])}.")

    apart = metres_between(np.roll(ordered[_ENDS], 1, axis=0), ordered[_STARTS])
    joined = np.where(np.isnan(apart), ~(ordered["road_order"].diff() > 1), apart <= _TOUCHING_M)
    joined[0] = apart[0] <= _TOUCHING_M and ordered["miles"].sum() > 1 and len(ordered) > 1  # a ring
    gaps = [
        f"{before} to {after}" + ("" if np.isnan(metres) else f" ({metres / METRES['mi']:.2f} mi)")
        for (before, after), metres, touches in zip(
            pairwise(ordered["tmc"]), apart[1:], joined[1:], strict=True
        )
        if not touches
    ]
    return ordered.assign(joined=joined), notes + gap_note(gaps)


def _chained(tmcs: pd.DataFrame) -> list[int]:
    """The positions of the TMCs, chain after chain. A chain that runs beside an earlier one is left out."""
    starts, ends, active = tmcs[_STARTS].to_numpy(), tmcs[_ENDS].to_numpy(), tmcs["active"].to_numpy()
    free = np.ones(len(tmcs), dtype=bool)

    def follow(at: int, far: np.ndarray, near: np.ndarray) -> list[int]:
        run: list[int] = []
        while True:
            apart = metres_between(far[at], near)
            if not len(touching := np.flatnonzero(free & (apart <= _TOUCHING_M))):
                return run
            at = int(touching[np.lexsort((apart[touching].round(), ~active[touching]))[0]])
            free[at] = False
            run.append(at)

    chains: list[list[int]] = []
    kept: list[int] = []
    for first in np.argsort(~active, kind="stable"):
        if free[first]:
            free[first] = False
            after = follow(first, ends, starts)
            chain = [*reversed(follow(first, starts, ends)), first, *after]
            beside = (
                (metres_between(points[at], points[kept]) <= _TOUCHING_M).any()
                for points, at in ((starts, chain[0]), (ends, chain[-1]))
            )
            if not all(beside):
                chains.append(chain)
                kept += chain
    return [at for chain in sorted(chains, key=min) for at in chain]
