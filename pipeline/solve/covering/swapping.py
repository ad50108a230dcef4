"""A tabu search that moves one reader at a time, within the budget and the rules."""

from __future__ import annotations

from typing import NamedTuple

from pipeline.solve.compiled import Groups, kernel, step
from pipeline.solve.covering.counting import Counts, CoveredRoutes, flip
from pipeline.solve.problem import Chromosome, Floats, Integers

_NOISE = 1e-13


class SwapState(NamedTuple):
    """Sites are the model's; `free` says where each stands among the objective's."""

    free: Integers
    own: Floats
    cost: Floats
    budget: float
    groups: Groups
    held: Floats  # readers in each group
    barred: Integers  # the move until which a site stays as it is
    best: Chromosome  # the plan to start from, and then the best one met


@kernel
def swap_readers(routes: CoveredRoutes, counts: Counts, walk: SwapState, tenures: Integers) -> None:
    """A move for each of `tenures`, which say for how long its sites then stay as they are."""
    value = record = spent = 0.0
    for site in range(len(walk.free)):
        spent += walk.cost[site] * walk.best[site]
    for move in range(len(tenures)):
        gain, leaving, entering = -1e30, -1, -1
        for reader in range(len(walk.free)):
            if not counts.plan[walk.free[reader]]:
                continue
            loss = walk.own[reader] + counts.two[walk.free[reader]]
            short = _flip(routes, counts, walk, reader)
            for site in range(len(walk.free)):
                change = walk.own[site] + counts.one[walk.free[site]] - loss
                if (
                    change > gain
                    and site != reader
                    and not counts.plan[walk.free[site]]
                    and (
                        max(walk.barred[site], walk.barred[reader]) <= move
                        or value + change > record + _NOISE
                    )
                    and spent - walk.cost[reader] + walk.cost[site] <= walk.budget
                    and _fits(walk, site, short)
                ):
                    gain, leaving, entering = change, reader, site
            _flip(routes, counts, walk, reader)
        if leaving < 0:
            continue
        _flip(routes, counts, walk, leaving)
        _flip(routes, counts, walk, entering)
        walk.barred[leaving], walk.barred[entering] = move + 4 * tenures[move], move + tenures[move]
        value, spent = value + gain, spent - walk.cost[leaving] + walk.cost[entering]
        if value > record + _NOISE:
            record = value
            for site in range(len(walk.free)):
                walk.best[site] = counts.plan[walk.free[site]]


@step
def _flip(routes: CoveredRoutes, counts: Counts, walk: SwapState, site: int) -> int:
    """Returns how many of its groups are then short of readers."""
    flip(routes, counts, walk.free[site])
    groups, short = walk.groups, 0
    for at in range(groups.memberships[site], groups.memberships[site + 1]):
        group = groups.member_of[at]
        walk.held[group] += 1 if counts.plan[walk.free[site]] else -1
        short += walk.held[group] < groups.low[group]
    return short


@step
def _fits(walk: SwapState, site: int, short: int) -> bool:
    groups = walk.groups
    for at in range(groups.memberships[site], groups.memberships[site + 1]):
        group = groups.member_of[at]
        if walk.held[group] >= groups.high[group]:
            return False
        short -= walk.held[group] < groups.low[group]
    return short == 0
