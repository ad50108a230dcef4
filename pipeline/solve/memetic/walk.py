"""The arrays of a tabu search: the Landscape, which all searches share, and each one's own Walk across it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.solve.arrays import Flags, Floats, Integers
from pipeline.solve.compiled import Groups, step
from pipeline.solve.memetic.penalties import Penalties, recount
from pipeline.solve.pair_model import PairModel

FLAGS_A_WORD = 8  # booleans in one 64-bit integer


class Landscape(NamedTuple):
    """A PairModel in the form that the kernels read."""

    benefit: Floats
    own: Floats
    cost: Floats
    budget: float
    fewest: int
    most: int
    groups: Groups
    unit: float  # about what one reader adds to a plan: the yardstick for prices and fines

    @classmethod
    def of(cls, model: PairModel) -> Landscape:
        return cls(
            benefit=model.benefit,
            own=model.own,
            cost=model.cost,
            budget=float(model.budget),
            fewest=int(model.fewest),
            most=int(model.most),
            groups=Groups.of(model),
            unit=float(model.own.mean() + model.benefit.mean() * model.most) or 1.0,
        )

    @property
    def unit_price(self) -> float:
        """The benefit for each unit of cost, if the budget bought as many readers as it can."""
        if not self.budget:
            return 0.0
        return self.unit * self.most / self.budget


class Walk(NamedTuple):
    """The state of one search. The first five arrays have an entry for each site."""

    sign: Floats  # what flipping the site does to the number of readers: 1 or -1
    gain: Floats  # what a reader at the site is worth, given the other readers
    tabu_until: Floats  # the move from which the site may be flipped again
    score: Floats  # what flipping the site alone is worth, after the price and the fines
    listed: Flags  # whether the score makes a shortlist; padded to a whole number of words
    listed_words: Integers  # the same bytes, so that eight unlisted sites are skipped with one test
    leaving: Integers  # the shortlist of readers
    entering: Integers  # the shortlist of empty sites
    penalties: Penalties

    @classmethod
    def without_readers(cls, land: Landscape, fines: Floats) -> Walk:
        """Return a walk at the empty plan, with these fines on the groups."""
        sites = len(land.own)
        padding = -sites % FLAGS_A_WORD
        listed = np.zeros(sites + padding, bool)
        leaving, entering = np.zeros((2, len(listed) + 1), np.int64)
        return cls(
            sign=np.ones(sites),
            gain=land.own.copy(),
            tabu_until=np.zeros(sites),
            score=np.zeros(sites),
            listed=listed,
            listed_words=listed.view(np.int64),
            leaving=leaving,
            entering=entering,
            penalties=Penalties.of(fines, sites),
        )


class Totals(NamedTuple):
    """The running sums of the plan at which a walk stands."""

    benefit: float
    spent: float
    readers: int
    broken: int  # groups with too few or too many readers


@step
def flip(land: Landscape, walk: Walk, totals: Totals, site: int) -> Totals:
    """Add a reader at the site, or drop the one that is there, and return the new totals."""
    sign = walk.sign[site]
    gain = walk.gain[site]
    for other in range(len(walk.gain)):
        walk.gain[other] += sign * land.benefit[site, other]
    walk.gain[site] = gain  # a site is not its own partner
    walk.sign[site] = -sign
    return Totals(
        benefit=totals.benefit + sign * gain,
        spent=totals.spent + sign * land.cost[site],
        readers=totals.readers + int(sign),
        broken=totals.broken + recount(land.groups, walk.penalties, site, sign),
    )
