"""A road's TMCs in driving order, and the gaps between them.

Coordinates decide where there are any: `road_order` has ties, holes and restarts.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd
from networkx.utils import UnionFind

from pipeline.errors import Finding, InputError, listing
from pipeline.files.units import METRES
from pipeline.importers.roads import geometry_check
from pipeline.importers.roads.geography import metres_between
from pipeline.importers.roads.geometry_check import TOUCHING_M, lies_on, offset
from pipeline.importers.roads.stretch_list import gap_note

_STARTS, _ENDS = ["start_lon", "start_lat"], ["end_lon", "end_lat"]
_MILE = METRES["mi"]


def in_driving_order(tmcs: pd.DataFrame, direction: str, file: str) -> tuple[pd.DataFrame, list[str]]:
    """With a column `joined`: whether a TMC starts where the one before it ends."""
    tmcs, notes = _with_sound_coordinates(tmcs.sort_values("road_order", kind="stable"), file)
    placed = tmcs[_STARTS + _ENDS].notna().all(axis=1)
    replaced = ~tmcs["active"] & tmcs["road_order"].isin(tmcs.loc[tmcs["active"], "road_order"].dropna())
    if placed.any():
        ordered = _without_overlaps(tmcs[placed], notes)
        ordered = _with_unplaced(ordered, tmcs[placed | ~replaced], notes)
    else:
        ordered = tmcs[~replaced].assign(overlaps=False)
        notes += [
            "Coordinates are missing, so the order is that of road_order, and a jump in it is taken as a gap."
            if tmcs["road_order"].notna().all()
            else "Coordinates and road_order are missing, so TMCs are joined in the file's order, with no "
            "check for gaps. Check the order in segments.csv."
        ][: len(ordered) - 1]
    if len(twice := tmcs.index.difference(ordered.index)):
        notes.append(f"Left out because other TMCs cover the same road: {listing(tmcs.loc[twice, 'tmc'])}.")
    if geometry_check.runs_against(direction, np.array([ordered[_STARTS].iloc[0], ordered[_ENDS].iloc[-1]])):
        notes.append(
            f"The road is listed as {direction}, but its coordinates run the other way. They are followed."
        )

    apart = metres_between(np.roll(ordered[_ENDS], 1, axis=0), ordered[_STARTS])
    joined = np.where(np.isnan(apart), ~(ordered["road_order"].diff() > 1), apart <= TOUCHING_M) | ordered[
        "overlaps"
    ].to_numpy(bool)
    joined[0] = apart[0] <= TOUCHING_M and ordered["miles"].sum() > 1 and len(ordered) > 1  # a ring
    gaps = [
        f"{before} to {after}" + ("" if np.isnan(metres) else f" ({metres / _MILE:.2f} mi)")
        for (before, after), metres, touches in zip(
            pairwise(ordered["tmc"]), apart[1:], joined[1:], strict=True
        )
        if not touches
    ]
    return ordered.assign(joined=joined), notes + gap_note(gaps)


def _with_sound_coordinates(tmcs: pd.DataFrame, file: str) -> tuple[pd.DataFrame, list[str]]:
    """A TMC drawn backwards is turned round. One whose ends are too far apart to be its own loses them."""
    starts, ends, notes = tmcs[_STARTS].to_numpy(copy=True), tmcs[_ENDS].to_numpy(copy=True), []
    straight, stated = metres_between(starts, ends), tmcs["miles"].to_numpy() * _MILE
    if (long := straight > 300).sum() > 2 and (ratio := np.median(stated[long] / straight[long])) > 1.5:
        message = f"The lengths are {ratio:.3g} times what the coordinates show, so they are not in miles"
        raise InputError(Finding(message, "Convert them", file, column="miles"))

    def touch(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        return np.array(
            [
                np.delete(metres_between(point, theirs) <= TOUCHING_M, at).any()
                for at, point in enumerate(ours)
            ]
        )

    follows, leads = touch(starts, ends), touch(ends, starts)
    backwards = ~follows & ~leads & touch(starts, starts) & touch(ends, ends)
    backwards &= [
        not ((metres_between(start, starts) <= TOUCHING_M) & (metres_between(end, ends) <= TOUCHING_M)).sum()
        > 1
        for start, end in zip(starts, ends, strict=True)
    ]
    starts[backwards], ends[backwards] = ends[backwards], starts[backwards]
    stray = geometry_check.too_short(stated, straight) & ~(follows & leads) & (straight > stated + _MILE)
    starts[stray] = ends[stray] = np.nan
    for where, said in (
        (backwards, "Drawn backwards, so turned round"),
        (stray, "Their ends are too far apart to be right, so their coordinates are not used"),
    ):
        notes += [f"{said}: {listing(tmcs['tmc'][where])}."] * bool(where.any())
    tmcs = tmcs.copy()
    tmcs[_STARTS], tmcs[_ENDS] = starts, ends
    return tmcs, notes + geometry_check.length_notes(tmcs["tmc"], stated, metres_between(starts, ends))


def _without_overlaps(tmcs: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """In order. TMCs that lie inside others go, and one that starts inside the last is shortened."""
    starts, ends = tmcs[_STARTS].to_numpy(), tmcs[_ENDS].to_numpy()
    lengths, active = tmcs["miles"].to_numpy(copy=True) * _MILE, tmcs["active"].to_numpy()
    ways = np.array(list(map(offset, starts, ends)))

    def covered(at: int, others: list[int]) -> bool:
        alike = np.array(others, int)[(ways[others] * ways[at].conjugate()).real > 0]
        points = starts[at], (starts[at] + ends[at]) / 2, ends[at]
        return all(lies_on(point, starts[alike], ends[alike], lengths[alike]).any() for point in points)

    chains, kept = list[list[int]](), list[int]()
    for chain in sorted(
        _chains(starts, ends, active), key=lambda chain: (not active[chain].any(), -lengths[chain].sum())
    ):
        beside = all(
            (metres_between(points[at], points[kept]) <= TOUCHING_M).any()
            for points, at in ((starts, chain[0]), (ends, chain[-1]))
        )
        for tip in (0, -1):
            while chain and covered(chain[tip], kept):
                chain.pop(tip)
        if chain and not beside:
            chains.append(chain)
            kept += chain
    chains, overlaps, cut = (
        _nearest_first(sorted(chains, key=min), starts, ends),
        np.zeros(len(tmcs), bool),
        [],
    )
    for before, after in pairwise(chains):
        while len(before) > 1 and covered(before[-1], after):
            before.pop()
        last, first = before[-1], after[0]
        shared = float(metres_between(starts[first], ends[last]))
        if (
            TOUCHING_M < shared < lengths[first]
            and lies_on(starts[first], starts[last], ends[last], lengths[last])
            and (ways[last] * ways[first].conjugate()).real > 0
        ):
            overlaps[first] = True
            lengths[first] -= shared
            cut.append(f"{tmcs['tmc'].iloc[first]} ({shared:,.0f} m)")
    if cut:
        notes.append(
            "These overlap the TMC before them, and are shortened so that no road counts twice: "
            f"{listing(cut)}."
        )
    if [min(chain) for chain in chains] != sorted(map(min, chains)) and tmcs["road_order"].notna().any():
        notes.append("The pieces of the road are put in order by their coordinates, not by road_order.")
    tmcs = tmcs.assign(miles=tmcs["miles"].mask(overlaps, lengths / _MILE), overlaps=overlaps)
    return tmcs.iloc[[at for chain in chains for at in chain]]


def _chains(starts: np.ndarray, ends: np.ndarray, active: np.ndarray) -> list[list[int]]:
    """Runs of TMCs, each starting where the last ends."""
    free = np.ones(len(starts), dtype=bool)

    def follow(at: int, far: np.ndarray, near: np.ndarray) -> list[int]:
        run: list[int] = []
        while True:
            apart = metres_between(far[at], near)
            if not len(touching := np.flatnonzero(free & (apart <= TOUCHING_M))):
                return run
            at = int(touching[np.lexsort((apart[touching].round(), ~active[touching]))[0]])
            free[at] = False
            run.append(at)

    chains = []
    for first in np.argsort(~active, kind="stable").tolist():
        if free[first]:
            free[first] = False
            after = follow(first, ends, starts)
            chains.append([*reversed(follow(first, starts, ends)), first, *after])
    return chains


def _nearest_first(chains: list[list[int]], starts: np.ndarray, ends: np.ndarray) -> list[list[int]]:
    """The order that closes the shortest gaps, from one chain's end to another's start, first."""
    apart = np.array(
        [metres_between(ends[chain[-1]], starts[[each[0] for each in chains]]) for chain in chains]
    )
    after: dict[int, int] = {}
    followed, linked = set(), UnionFind()
    for cell in np.argsort(apart, axis=None, kind="stable").tolist():
        one, other = divmod(cell, len(chains))
        if one not in after and other not in followed and linked[one] != linked[other]:
            after[one] = other
            followed.add(other)
            linked.union(one, other)
    order = [next(at for at in range(len(chains)) if at not in followed)]
    while order[-1] in after:
        order.append(after[order[-1]])
    return [chains[at] for at in order]


def _with_unplaced(ordered: pd.DataFrame, listed: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Each run of TMCs with no coordinates goes next to its neighbour by road_order, if there is room."""
    unplaced = listed[_STARTS + _ENDS].isna().any(axis=1)
    listed, order, fitted = listed[unplaced | listed.index.isin(ordered.index)], list(ordered.index), []
    rows, unplaced = (
        pd.concat([ordered, listed[unplaced[listed.index]].assign(overlaps=False)]),
        unplaced[listed.index],
    )
    for _, run in listed[unplaced].groupby((~unplaced).cumsum()):
        first = listed.index.get_loc(run.index[0])
        at = order.index(listed.index[first - 1]) + 1 if first else order.index(listed.index[len(run)])
        if 0 < at < len(order):
            start, end = (
                rows.loc[order[at - 1], _ENDS].to_numpy(float),
                rows.loc[order[at], _STARTS].to_numpy(float),
            )
            room, length = metres_between(start, end), run["miles"].sum() * _MILE
            if room <= TOUCHING_M < length / 2:
                continue
            rows.loc[run.index[0], _STARTS] = start
            # Where it cannot fill the hole, its end stays short of the next TMC, which leaves a gap.
            rows.loc[run.index[-1], _ENDS] = start + (end - start) * (
                length / room if geometry_check.too_short(length, room) else 1
            )
        order[at:at] = run.index
        fitted += list(run["tmc"])
    if fitted:
        notes.append(
            f"With no coordinates, these are placed by road_order or the file's order: {listing(fitted)}."
        )
    return rows.loc[order]
