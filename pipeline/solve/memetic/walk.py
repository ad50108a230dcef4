"""The arrays of a tabu search: the Landscape, which all searches share, and each one's own Walk across it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.solve.compiled import Groups, step
from pipeline.solve.memetic.penalties import Penalties, recount
from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Floats, Integers


class Landscape(NamedTuple):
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
        unit = float(model.own.mean() + model.benefit.mean() * model.most) or 1.0
        limits = float(model.budget), int(model.fewest), int(model.most)
        return cls(model.benefit, model.own, model.cost, *limits, Groups.of(model), unit)

    @property
    def unit_price(self) -> float:
        """Benefit for each unit of cost, if the budget bought as many readers as it can."""
        return self.unit * self.most / self.budget if self.budget else 0.0


class Walk(NamedTuple):
    sign: Floats  # what flipping the site does to the number of readers: 1 or -1
    gain: Floats  # what a reader at the site is worth, given the other readers
    tabu_until: Floats  # the move from which the site may be flipped again
    score: Floats  # what flipping the site alone is worth, after prices and fines
    listed: NDArray[np.bool_]  # whether the score makes the shortlist
    listed_by_eights: Integers  # the same bytes, so that empty stretches can be skipped
    leaving: Integers  # the two shortlists
    entering: Integers
    penalties: Penalties

    @classmethod
    def without_readers(cls, land: Landscape, fines: Floats) -> Walk:
        sites = len(land.own)
        listed = np.zeros(sites + -sites % 8, bool)
        leaving, entering = np.zeros((2, len(listed) + 1), np.int64)
        scores = np.ones(sites), land.own.copy(), np.zeros(sites), np.zeros(sites)
        return cls(*scores, listed, listed.view(np.int64), leaving, entering, Penalties.of(fines, sites))


class Totals(NamedTuple):
    benefit: float
    spent: float
    readers: int
    broken: int  # groups with too few or too many readers


@step
def flip(land: Landscape, walk: Walk, totals: Totals, site: int) -> Totals:
    """Add a reader at the site, or drop the one that is there."""
    sign, gain = walk.sign[site], walk.gain[site]
    for other in range(len(walk.gain)):
        walk.gain[other] += sign * land.benefit[site, other]
    walk.sign[site], walk.gain[site] = -sign, gain
    return Totals(
        totals.benefit + sign * gain,
        totals.spent + sign * land.cost[site],
        totals.readers + int(sign),
        totals.broken + recount(land.groups, walk.penalties, site, sign),
    )
