"""The tabu search that improves each child. It may pass through plans that break the budget or a rule."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipeline.solve.compiled import kernel, step
from pipeline.solve.memetic.moves import (
    ANY_SCORE,
    LONGEST_LIST,
    NOBODY,
    Move,
    Shortlist,
    best_listed_move,
    best_shift,
    refit,
    shortlist,
)
from pipeline.solve.memetic.penalties import lower_fines, raise_fines, reprice_around
from pipeline.solve.memetic.walk import Landscape, Totals, Walk, flip
from pipeline.solve.problem import Chromosome, Floats

NOT_FOUND = -1.0
NOISE = 1e-11  # of the unit: running sums drift, and that is no improvement
LEAST_FINE, GREATEST_FINE = 1e-3, 1e3  # in units
STREAK = 25  # moves on one side of the budget after which the price moves twice as fast


@dataclass(frozen=True, eq=False)
class Individual:
    """A plan, with the price and fines that its search settled on. Its children start from them."""

    plan: Chromosome
    price: float
    fines: Floats
    benefit: float = NOT_FOUND  # of the free sites; NOT_FOUND unless the plan is allowed
    pinned: bool = False  # whether its search must keep its number of readers


class TabuSettings(NamedTuple):
    """How one search behaves. No one setting suits all problems, so each child draws its own."""

    stay_out: float  # the most moves for which a dropped reader may not come back
    stay_in: float
    shortlist: float
    price_rate: float  # the share by which the price moves at each step
    fine_rate: float

    @classmethod
    def draw(cls, land: Landscape, readers: int, rng: Generator) -> TabuSettings:
        def between(low: float, high: float) -> float:
            return low * (high / low) ** rng.random()

        tenure = between(3, 18)
        stay_out, stay_in = min(tenure, (len(land.own) - readers) / 2), min(tenure / 2, readers / 2)
        # Filling a budget to the brim takes a wider choice of costs.
        length = min(between(0.5, 1) * len(land.own) ** 0.5 + 2, 32.0) if land.budget else 4.0
        return cls(
            float(stay_out), float(stay_in), length, between(0.05, 1) / (readers + 1), between(0.02, 0.1)
        )


def improve(
    land: Landscape, child: Individual, moves: int, rng: Generator, stop: NDArray[np.bool_]
) -> tuple[Individual, int]:
    """The best allowed plan met in so many moves from the child, and the work done. `stop[0]` ends it."""
    plan, walk = child.plan.copy(), Walk.without_readers(land, child.fines)
    readers = int(plan.sum())
    if child.pinned:
        land = land._replace(fewest=readers, most=readers)
    settings = TabuSettings.draw(land, readers, rng)
    dice = rng.random((moves, 3))
    benefit, price, work = search(land, walk, settings, plan, child.price, land.unit_price, dice, stop)
    return Individual(plan, price, walk.penalties.fine, benefit), work


def compile_search(land: Landscape) -> None:
    """Have the kernel compiled, or read from the cache, by a search of no moves."""
    nobody = Individual(np.zeros(len(land.own), bool), 0.0, np.zeros(len(land.groups.low)))
    improve(land, nobody, 0, np.random.default_rng(0), np.zeros(1, bool))


@kernel
def search(
    land: Landscape,
    walk: Walk,
    settings: TabuSettings,
    plan: Chromosome,
    price: float,
    unit_price: float,
    dice: Floats,
    stop: NDArray[np.bool_],
) -> tuple[float, float, int]:
    """Walk from `plan`, and leave the best allowed plan in it. Returns its benefit, the price and the work.

    Work is counted in steps of about a nanosecond, and does not depend on the clock.
    """
    groups, penalties, sites = land.groups, walk.penalties, len(plan)
    totals = _set_out(land, walk, plan)
    out = into = Shortlist(0, ANY_SCORE, land.unit / 100)
    best, work, streak, sound_moves = NOT_FOUND, sites * totals.readers // 2, 0, 0

    for move in range(len(dice)):
        over = totals.spent > land.budget
        if not over and not totals.broken and totals.benefit > best + NOISE * land.unit:
            best = max(totals.benefit, 0.0)
            for site in range(sites):
                plan[site] = walk.sign[site] < 0
        if stop[0]:
            break

        streak = max(streak, 0) + 1 if over else min(streak, 0) - 1
        factor = 1 + min(settings.price_rate * (1 + (streak / STREAK) ** 2), 0.2)
        price = min(price * factor, 1e6 * unit_price) if over else max(price / factor, 1e-4 * unit_price)
        if totals.broken:
            raise_fines(groups, penalties, 1 + settings.fine_rate, GREATEST_FINE * land.unit)
        elif (sound_moves := sound_moves + 1) % 8 == 0:
            lower_fines(groups, penalties, 1 / (1 + 2 * settings.fine_rate), LEAST_FINE * land.unit)

        out, into = shortlist(land, walk, price, move, dice[move, 0], out, into)
        out = refit(out, settings.shortlist, land.unit)
        into = refit(into, settings.shortlist, land.unit)
        outs, ins = min(out.length, LONGEST_LIST), min(into.length, LONGEST_LIST)
        chosen = best_listed_move(land, walk, totals, price, outs, ins)
        work += 300 + sites + min(sites**2 // 2000, sites) + 3 * outs * ins  # long rows miss the cache
        if len(groups.low):
            chosen, looked_at = best_shift(land, walk, totals, price, dice[move, 0], chosen)
            work += 2 * looked_at + 3 * len(groups.low)

        stay_out, stay_in = 1 + dice[move, 1] * settings.stay_out, dice[move, 2] * settings.stay_in
        totals = _make(land, walk, totals, chosen, move + int(stay_out + 1.5), move + int(stay_in + 1.5))
    return best, price, work


@step
def _set_out(land: Landscape, walk: Walk, plan: Chromosome) -> Totals:
    """Place the plan's readers on a walk that has none."""
    broken = 0
    for low in land.groups.low:
        broken += low > 0
    totals = Totals(0.0, 0.0, 0, broken)
    for site in range(len(plan)):
        if plan[site]:
            totals = flip(land, walk, totals, site)
    lower_fines(land.groups, walk.penalties, 1.0, LEAST_FINE * land.unit)
    return totals


@step
def _make(land: Landscape, walk: Walk, totals: Totals, move: Move, out_until: int, in_until: int) -> Totals:
    for site, until in ((move.leaving, out_until), (move.entering, in_until)):
        if site != NOBODY:
            totals = flip(land, walk, totals, site)
            walk.tabu_until[site] = until
    for site in (move.leaving, move.entering):  # after both flips, since within a group they cancel
        if site != NOBODY:
            reprice_around(land.groups, walk.penalties, site)
    return totals
