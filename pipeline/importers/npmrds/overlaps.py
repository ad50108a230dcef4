"""TMCs that have coordinates, put end to end so that no road counts twice.

An inventory may list the same road several times, as maps of different years cut it differently.
A TMC is known here by its position in the table, and a chain is a run of them, each starting where the
one before it ends.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from networkx.utils import UnionFind

from pipeline.errors import listing
from pipeline.files.units import METRES
from pipeline.importers.roads.geography import metres_between
from pipeline.importers.roads.geometry_check import TOUCHING_M, lies_on, offset, touches

STARTS = ["start_lon", "start_lat"]
ENDS = ["end_lon", "end_lat"]

TmcChain = list[int]


@dataclass(frozen=True, eq=False)
class _TmcLines:
    """Where the TMCs lie, as arrays with a row for each."""

    starts: np.ndarray  # (lon, lat)
    ends: np.ndarray
    headings: np.ndarray  # from start to end, as east + north * 1j
    lengths_m: np.ndarray  # these shrink as overlaps are cut off
    active: np.ndarray  # whether each is of the map in force

    @classmethod
    def of(cls, tmcs: pd.DataFrame) -> _TmcLines:
        starts = tmcs[STARTS].to_numpy()
        ends = tmcs[ENDS].to_numpy()
        return cls(
            starts=starts,
            ends=ends,
            headings=np.array([offset(start, end) for start, end in zip(starts, ends, strict=True)]),
            lengths_m=tmcs["miles"].to_numpy() * METRES["mi"],
            active=tmcs["active"].to_numpy(),
        )

    def run_alike(self, others: TmcChain | int, tmc: int) -> np.ndarray:
        """Say for each of the others whether it heads within 90 degrees of a TMC."""
        return (self.headings[others] * self.headings[tmc].conjugate()).real > 0

    def passes(self, tmcs: np.ndarray | int, point: np.ndarray) -> bool:
        """Say whether any of the TMCs passes through a point."""
        return bool(lies_on(point, self.starts[tmcs], self.ends[tmcs], self.lengths_m[tmcs]).any())

    def is_covered(self, tmc: int, others: TmcChain) -> bool:
        """Say whether a TMC's start, middle and end all lie on others that run the same way."""
        alike = np.array(others, int)[self.run_alike(others, tmc)]
        middle = (self.starts[tmc] + self.ends[tmc]) / 2
        return all(self.passes(alike, point) for point in (self.starts[tmc], middle, self.ends[tmc]))

    def overlap_m(self, before: int, after: int) -> float:
        """Return how far back along the TMC before it a TMC starts, or 0 if it does not start on it."""
        shared = float(metres_between(self.starts[after], self.ends[before]))
        starts_on_it = self.passes(before, self.starts[after]) and self.run_alike(before, after)
        return shared if starts_on_it and TOUCHING_M < shared < self.lengths_m[after] else 0


def without_overlaps(tmcs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Return the TMCs in driving order, and notes.

    Those that lie inside others are left out. One that starts inside the one before it is shortened,
    and the new column `overlaps` says so.
    """
    lines = _TmcLines.of(tmcs)
    chains = _distinct(_chains(lines), lines)
    chains = _nearest_first(sorted(chains, key=min), lines)

    overlaps = np.zeros(len(tmcs), bool)
    shortened = []
    for before, after in pairwise(chains):
        while len(before) > 1 and lines.is_covered(before[-1], after):
            before.pop()
        first = after[0]
        shared_m = lines.overlap_m(before[-1], first)
        if shared_m:
            overlaps[first] = True
            lines.lengths_m[first] -= shared_m
            shortened.append(f"{tmcs['tmc'].iloc[first]} ({shared_m:,.0f} m)")

    notes = []
    if shortened:
        notes.append(
            "These overlap the TMC before them, and are shortened so that no road counts twice: "
            f"{listing(shortened)}."
        )
    first_listed = [min(chain) for chain in chains]
    if first_listed != sorted(first_listed) and tmcs["road_order"].notna().any():
        notes.append("The pieces of the road are put in order by their coordinates, not by road_order.")
    tmcs = tmcs.assign(miles=tmcs["miles"].mask(overlaps, lines.lengths_m / METRES["mi"]), overlaps=overlaps)
    return tmcs.iloc[[tmc for chain in chains for tmc in chain]], notes


def _chains(lines: _TmcLines) -> list[TmcChain]:
    """Return chains that hold each TMC once. Where several could come next, an active and near one does."""
    free = np.ones(len(lines.starts), dtype=bool)

    def follow(tmc: int, far_ends: np.ndarray, near_ends: np.ndarray) -> TmcChain:
        """Take the free TMCs that lead on from one, forwards or backwards."""
        chain: TmcChain = []
        while True:
            apart = metres_between(far_ends[tmc], near_ends)
            touching = np.flatnonzero(free & (apart <= TOUCHING_M))
            if not len(touching):
                return chain
            best_first = np.lexsort((apart[touching].round(), ~lines.active[touching]))
            tmc = int(touching[best_first[0]])
            free[tmc] = False
            chain.append(tmc)

    chains = []
    for seed in np.argsort(~lines.active, kind="stable").tolist():
        if free[seed]:
            free[seed] = False
            after = follow(seed, lines.ends, lines.starts)
            before = follow(seed, lines.starts, lines.ends)
            chains.append([*reversed(before), seed, *after])
    return chains


def _distinct(chains: list[TmcChain], lines: _TmcLines) -> list[TmcChain]:
    """Return the chains without the road that a better one covers: an active one, or else a longer one.

    A chain that both starts and ends where TMCs of better ones do runs beside them, and goes whole.
    """

    def rank(chain: TmcChain) -> tuple[bool, float]:
        return not lines.active[chain].any(), -lines.lengths_m[chain].sum()

    distinct = []
    kept: list[int] = []
    for chain in sorted(chains, key=rank):
        shares_start = touches(lines.starts[chain[0]], lines.starts[kept]).any()
        shares_end = touches(lines.ends[chain[-1]], lines.ends[kept]).any()
        if shares_start and shares_end:
            continue
        for tip in (0, -1):
            while chain and lines.is_covered(chain[tip], kept):
                chain.pop(tip)
        if chain:
            distinct.append(chain)
            kept += chain
    return distinct


def _nearest_first(chains: list[TmcChain], lines: _TmcLines) -> list[TmcChain]:
    """Return the chains in the order that closes the shortest gaps first.

    This is the greedy edge heuristic for a travelling salesman's path: join one chain's end to another's
    start, nearest pair first, unless either is taken or that would close a ring.
    """
    starts = lines.starts[[chain[0] for chain in chains]]
    gaps = np.array([metres_between(lines.ends[chain[-1]], starts) for chain in chains])
    following: dict[int, int] = {}
    followed = set()
    linked = UnionFind()
    for cell in np.argsort(gaps, axis=None, kind="stable").tolist():
        one, other = divmod(cell, len(chains))
        if one not in following and other not in followed and linked[one] != linked[other]:
            following[one] = other
            followed.add(other)
            linked.union(one, other)
    order = [next(at for at in range(len(chains)) if at not in followed)]
    while order[-1] in following:
        order.append(following[order[-1]])
    return [chains[at] for at in order]
