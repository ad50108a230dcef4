"""The tabu search (Glover, 1989) that improves each child.

Each move is the best on offer, even if it loses, and its sites are then tabu for a few moves. The search uses
strategic oscillation: it may pass through plans that break the budget or a rule. The penalty for that is a
`price` on each unit of cost over the budget, and a `fine` on each group. Both rise while their limit is
broken, and fall while it is kept.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pipeline.solve.arrays import Chromosome, Flags, Floats
from pipeline.solve.compiled import kernel, step
from pipeline.solve.memetic.moves import NOBODY, Move, best_listed_move, best_shift
from pipeline.solve.memetic.penalties import lower_fines, raise_fines, reprice_around
from pipeline.solve.memetic.shortlists import ANY_SCORE, LONGEST_LIST, Shortlist, refit, shortlist
from pipeline.solve.memetic.walk import Landscape, Totals, Walk, flip

NOT_FOUND = -1.0  # as a benefit; no plan's is negative
NOISE = 1e-11  # of the unit: running sums drift, and that is no improvement
FIRST_WIDTH_DIVISOR = 100  # of the unit, for the shortlists

LEAST_FINE = 1e-3  # in units
GREATEST_FINE = 1e3
MOVES_BETWEEN_RELIEFS = 8  # fines are lowered after so many moves that break no rule

LEAST_PRICE = 1e-4  # in unit prices
GREATEST_PRICE = 1e6
GREATEST_PRICE_RATE = 0.2
STREAK = 25  # moves on one side of the budget, after which the price changes twice as fast

# The ranges from which each search draws its settings, evenly on a logarithmic scale.
TENURES = (3, 18)
LIST_LENGTHS = (0.5, 1)  # times the root of the number of sites
PRICE_RATES = (0.05, 1)  # divided among the readers
FINE_RATES = (0.02, 0.1)
LIST_WITHOUT_BUDGET = 4.0
LONGEST_WANTED_LIST = 32.0

# The columns of `dice`, which has a row of random numbers from 0 to 1 for each move.
TIES = 0
STAY_OUT = 1
STAY_IN = 2
DICE_A_MOVE = 3


@dataclass(frozen=True, eq=False)
class Individual:
    """A plan, with the price and the fines that its search settled on. Its children start from them."""

    plan: Chromosome
    price: float
    fines: Floats
    benefit: float = NOT_FOUND  # of the free sites; NOT_FOUND unless the plan is allowed
    keeps_count: bool = False  # whether its search must keep its number of readers


class TabuSettings(NamedTuple):
    """How one search behaves. No one setting suits all problems, so each child draws its own."""

    stay_out: float  # the most moves for which a dropped reader may not come back
    stay_in: float  # and for which a new one must stay
    list_length: float  # that the shortlists aim at
    price_rate: float  # the share by which the price changes at each move
    fine_rate: float  # the same for a broken group's fine

    @classmethod
    def draw(cls, land: Landscape, readers: int, rng: Generator) -> TabuSettings:
        """Return random settings for a search from a plan with so many readers."""

        def between(low: float, high: float) -> float:
            return low * (high / low) ** rng.random()

        sites = len(land.own)
        tenure = between(*TENURES)
        list_length = LIST_WITHOUT_BUDGET
        if land.budget:  # filling it to the brim takes a wider choice of costs
            list_length = min(between(*LIST_LENGTHS) * sites**0.5 + 2, LONGEST_WANTED_LIST)

        # No more than about half of the empty sites, or of the readers, may be tabu at once.
        return cls(
            stay_out=float(min(tenure, (sites - readers) / 2)),
            stay_in=float(min(tenure / 2, readers / 2)),
            list_length=list_length,
            price_rate=between(*PRICE_RATES) / (readers + 1),
            fine_rate=between(*FINE_RATES),
        )


def improve(
    land: Landscape, child: Individual, moves: int, rng: Generator, stop: Flags
) -> tuple[Individual, int]:
    """Return the best allowed plan met in so many moves from the child, and the work done.

    Another thread can end the search by setting `stop[0]`.
    """
    plan = child.plan.copy()
    walk = Walk.without_readers(land, child.fines)
    readers = int(plan.sum())
    if child.keeps_count:
        land = land._replace(fewest=readers, most=readers)
    settings = TabuSettings.draw(land, readers, rng)
    dice = rng.random((moves, DICE_A_MOVE))
    benefit, price, work = search(land, walk, settings, plan, child.price, land.unit_price, dice, stop)
    return Individual(plan, price=price, fines=walk.penalties.fine, benefit=benefit), work


def compile_search(land: Landscape) -> None:
    """Have the kernel compiled, or read from the cache, by a search of no moves."""
    nobody = Individual(np.zeros(len(land.own), bool), price=0.0, fines=np.zeros(len(land.groups.low)))
    improve(land, nobody, moves=0, rng=np.random.default_rng(0), stop=np.zeros(1, bool))


@kernel
def search(
    land: Landscape,
    walk: Walk,
    settings: TabuSettings,
    plan: Chromosome,
    price: float,
    unit_price: float,
    dice: Floats,
    stop: Flags,
) -> tuple[float, float, int]:
    """Walk from `plan`, and leave the best allowed plan in it. Returns its benefit, the price and the work.

    Work is counted in steps of about a nanosecond, and does not depend on the clock.
    """
    sites = len(plan)
    groups = len(land.groups.low)
    totals = _set_out(land, walk, plan)
    work = sites * totals.readers // 2
    best = NOT_FOUND
    out = Shortlist(0, ANY_SCORE, land.unit / FIRST_WIDTH_DIVISOR)
    into = out
    streak = 0  # moves in a row over the budget; negative for moves within it
    sound_moves = 0  # that broke no rule

    for move in range(len(dice)):
        # Record the plan if it is allowed and the best yet.
        over_budget = totals.spent > land.budget
        if not over_budget and not totals.broken and totals.benefit > best + NOISE * land.unit:
            best = max(totals.benefit, 0.0)
            for site in range(sites):
                plan[site] = walk.sign[site] < 0
        if stop[0]:
            break

        # Adapt the penalties.
        streak = max(streak, 0) + 1 if over_budget else min(streak, 0) - 1
        price = _next_price(price, streak, settings.price_rate, unit_price)
        if totals.broken:
            raise_fines(land.groups, walk.penalties, 1 + settings.fine_rate, GREATEST_FINE * land.unit)
        else:
            sound_moves += 1
            if sound_moves % MOVES_BETWEEN_RELIEFS == 0:
                relief = 1 / (1 + 2 * settings.fine_rate)
                lower_fines(land.groups, walk.penalties, relief, LEAST_FINE * land.unit)

        # Choose a move.
        out, into = shortlist(land, walk, price, move, dice[move, TIES], out, into)
        out = refit(out, settings.list_length, land.unit)
        into = refit(into, settings.list_length, land.unit)
        outs = min(out.length, LONGEST_LIST)
        ins = min(into.length, LONGEST_LIST)
        chosen = best_listed_move(land, walk, totals, price, outs, ins)
        work += _move_work(sites, outs * ins)
        if groups:
            chosen, looked_at = best_shift(land, walk, totals, price, dice[move, TIES], chosen)
            work += _rule_work(groups, looked_at)

        # Make it. A dropped reader stays out for the next move at least.
        out_until = _tabu_until(move, 1 + dice[move, STAY_OUT] * settings.stay_out)
        in_until = _tabu_until(move, dice[move, STAY_IN] * settings.stay_in)
        totals = _make(land, walk, totals, chosen, out_until, in_until)
    return best, price, work


@step
def _set_out(land: Landscape, walk: Walk, plan: Chromosome) -> Totals:
    """Place the plan's readers on a walk that has none, and return its totals."""
    broken = 0
    for low in land.groups.low:
        if low > 0:
            broken += 1
    totals = Totals(benefit=0.0, spent=0.0, readers=0, broken=broken)
    for site in range(len(plan)):
        if plan[site]:
            totals = flip(land, walk, totals, site)
    lower_fines(land.groups, walk.penalties, 1.0, LEAST_FINE * land.unit)  # this reprices every group
    return totals


@step
def _next_price(price: float, streak: int, rate: float, unit_price: float) -> float:
    """Return a higher price over the budget and a lower one within it. A long streak changes it faster."""
    factor = 1 + min(rate * (1 + (streak / STREAK) ** 2), GREATEST_PRICE_RATE)
    if streak > 0:
        return min(price * factor, GREATEST_PRICE * unit_price)
    return max(price / factor, LEAST_PRICE * unit_price)


@step
def _tabu_until(move: int, tenure: float) -> int:
    """Return the first move after this one and so many more, rounded to the nearest."""
    return move + int(tenure + 1.5)


@step
def _move_work(sites: int, swaps: int) -> int:
    """Return the work of a move: an overhead, a pass over the sites, and the swaps that were tried."""
    cache_misses = min(sites**2 // 2000, sites)  # long rows take up to twice the time
    return 300 + sites + cache_misses + 3 * swaps


@step
def _rule_work(groups: int, looked_at: int) -> int:
    """Return what rules add to the work of a move: the search for a shift, and a pass over the groups."""
    return 2 * looked_at + 3 * groups


@step
def _make(land: Landscape, walk: Walk, totals: Totals, move: Move, out_until: int, in_until: int) -> Totals:
    """Carry out the move, make its sites tabu, and return the new totals."""
    for site, until in ((move.leaving, out_until), (move.entering, in_until)):
        if site != NOBODY:
            totals = flip(land, walk, totals, site)
            walk.tabu_until[site] = until
    for site in (move.leaving, move.entering):  # after both flips, since within a group they cancel
        if site != NOBODY:
            reprice_around(land.groups, walk.penalties, site)
    return totals
