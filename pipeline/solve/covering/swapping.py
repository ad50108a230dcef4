"""A tabu search (Glover, 1989) that moves one reader at a time, within the budget and the rules.

Each move is the best swap, even if it loses. Its two sites are then tabu: they stay as they are for some
moves, unless a swap would give the best plan yet.
"""

from __future__ import annotations

from typing import NamedTuple

from numpy.random import Generator

from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.compiled import Groups, kernel, step
from pipeline.solve.covering.counting import Counts, CoveredRoutes, flip

NO_SITE = -1
NO_GAIN = -1e30  # below that of any swap
STAY_OUT_RATIO = 4  # a site that lost its reader is tabu so many times as long as the one that got it
_NOISE = 1e-13  # running sums drift, and that is no improvement


class SwapState(NamedTuple):
    """One search. Its sites are the model's free ones."""

    free: Integers  # where each site stands among the objective's
    own: Floats
    cost: Floats
    budget: float
    groups: Groups
    held: Floats  # readers in each group
    tabu_until: Integers  # the move from which each site may change again
    best: Chromosome  # the plan to start from, and then the best one met


class Swap(NamedTuple):
    gain: float
    leaving: int
    entering: int


def draw_tenures(readers: int, moves: int, rng: Generator) -> Integers:
    """Return, for each move, how long its new reader must stay: 2 or 3 moves, and more with more readers."""
    return rng.integers(2, 4 + readers // 4, moves)


@kernel
def swap_readers(routes: CoveredRoutes, counts: Counts, state: SwapState, tenures: Integers) -> None:
    """Make a move for each of `tenures`, and leave the best plan met in `state.best`."""
    sites = len(state.free)
    value = 0.0  # above that of the first plan
    record = 0.0
    spent = 0.0
    for site in range(sites):
        spent += state.cost[site] * state.best[site]

    for move in range(len(tenures)):
        swap = _best_swap(routes, counts, state, move, value, record, spent)
        if swap.leaving == NO_SITE:
            continue
        _flip(routes, counts, state, swap.leaving)
        _flip(routes, counts, state, swap.entering)
        state.tabu_until[swap.leaving] = move + STAY_OUT_RATIO * tenures[move]
        state.tabu_until[swap.entering] = move + tenures[move]
        value += swap.gain
        spent = spent - state.cost[swap.leaving] + state.cost[swap.entering]

        if value > record + _NOISE:
            record = value
            for site in range(sites):
                state.best[site] = counts.plan[state.free[site]]


@step
def _best_swap(
    routes: CoveredRoutes,
    counts: Counts,
    state: SwapState,
    move: int,
    value: float,
    record: float,
    spent: float,
) -> Swap:
    """Return the best swap that is allowed, by taking out each reader in turn and trying it at every site."""
    best = Swap(NO_GAIN, NO_SITE, NO_SITE)
    for reader in range(len(state.free)):
        if not counts.plan[state.free[reader]]:
            continue
        loss = state.own[reader] + counts.to_lose[state.free[reader]]
        short_groups = _flip(routes, counts, state, reader)
        for site in range(len(state.free)):
            gain = state.own[site] + counts.to_gain[state.free[site]] - loss
            if gain <= best.gain or site == reader or counts.plan[state.free[site]]:
                continue
            is_tabu = max(state.tabu_until[site], state.tabu_until[reader]) > move
            if is_tabu and value + gain <= record + _NOISE:
                continue
            is_affordable = spent - state.cost[reader] + state.cost[site] <= state.budget
            if is_affordable and _fits(state, site, short_groups):
                best = Swap(gain, reader, site)
        _flip(routes, counts, state, reader)
    return best


@step
def _flip(routes: CoveredRoutes, counts: Counts, state: SwapState, site: int) -> int:
    """Add or drop a reader, and return how many of the site's groups are then short of readers."""
    flip(routes, counts, state.free[site])
    change = 1 if counts.plan[state.free[site]] else -1
    groups = state.groups
    short_groups = 0
    for at in range(groups.memberships[site], groups.memberships[site + 1]):
        group = groups.member_of[at]
        state.held[group] += change
        if state.held[group] < groups.low[group]:
            short_groups += 1
    return short_groups


@step
def _fits(state: SwapState, site: int, short_groups: int) -> bool:
    """Return whether a reader at the site overfills no group, and mends all of those that are short."""
    groups = state.groups
    mended = 0
    for at in range(groups.memberships[site], groups.memberships[site + 1]):
        group = groups.member_of[at]
        if state.held[group] >= groups.high[group]:
            return False
        if state.held[group] < groups.low[group]:
            mended += 1
    return mended == short_groups
