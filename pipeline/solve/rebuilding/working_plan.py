"""A plan being worked on: take some readers out, and put the best ones back within the rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome, Integers

# Of the sites that could get a reader, those worth scoring, given the ones that just lost theirs.
Shortlist = Callable[[Integers, Integers, Generator], Integers]

_NOISE = 1e-10  # running sums drift, and that is no improvement


class WorkingPlan:
    def __init__(self, model: Model, plan: Chromosome, rng: Generator, shortlist: Shortlist | None) -> None:
        self.model, self.plan, self.rng, self._shortlist = model, plan.copy(), rng, shortlist
        self.tracker = model.problem.objective.tracker(model.chromosome(plan))
        self.flips = 0  # the measure of work done
        self._held, self._by_site = model.held(plan), model.groups.T.tocsr()
        self._by_cost = np.argsort(model.cost, kind="stable")
        self._least_cost = (model.cost.mean() or 1.0) / 20  # so that a free site is not infinitely good value

    def flip(self, site: int) -> None:
        self.plan[site] ^= True
        self.tracker.flip(self.model.free[site])
        groups = self._by_site.indices[self._by_site.indptr[site] : self._by_site.indptr[site + 1]]
        self._held[groups] += 1 if self.plan[site] else -1
        self.flips += 1

    def become(self, plan: Chromosome) -> None:
        for site in np.flatnonzero(self.plan != plan).tolist():
            self.flip(site)

    def rebuild(self, dropped: Sequence[int] | Integers, preferred: Sequence[int] | Integers = ()) -> bool:
        """Drop some readers, and add others while that pays or is needed. Returns whether the rules hold.

        `preferred` sites go first, as far as they fit. Then the dropped ones sit out one turn.
        """
        model, dropped = self.model, np.asarray(dropped, dtype=np.int64)
        for site in dropped:
            self.flip(site)
        for site in preferred:
            if site in self._open_sites()[0]:
                self.flip(site)
        thrift = self.rng.choice([0.0, 0.5, 1.0]) if model.budget else 0.0  # how much cost counts
        barred = dropped
        while True:
            sites, needed = self._open_sites()
            if len(barred):
                sites, barred = sites[(sites[:, None] != barred).all(axis=1)], barred[:0]
            if not len(sites):
                return not needed and model.allows(self.plan)
            if self._shortlist:
                sites = self._shortlist(model.free[sites], model.free[dropped], self.rng)
                sites = model.free.searchsorted(sites)
            gains = self.tracker.gains(model.free[sites])
            if not needed and gains.max() <= 0:
                return model.allows(self.plan)
            worth = gains / np.maximum(model.cost[sites], self._least_cost) ** thrift
            ties = np.flatnonzero(worth == worth.max())
            self.flip(sites[ties[int(self.rng.random() * len(ties))]])

    def try_moving(self, readers: Sequence[int] | Integers) -> bool:
        """Rebuild without these readers, and keep the result if it is better."""
        before, value = self.plan.copy(), self.tracker.value
        if self.rebuild(readers) and self.tracker.value > value + _NOISE * abs(value):
            return True
        self.become(before)
        return False

    def _open_sites(self) -> tuple[Integers, bool]:
        """Where the next reader may go, and whether the count or a rule needs one."""
        model, plan = self.model, self.plan
        readers = int(np.count_nonzero(plan))
        allowed, needed = ~plan & (readers < model.most), readers < model.fewest
        if model.budget:
            kept_back = model.cost[
                self._by_cost[allowed[self._by_cost]][: max(model.fewest - readers - 1, 0)]
            ]
            allowed &= model.cost <= model.budget - model.cost[plan].sum() - kept_back.sum()
        if len(self._held):
            allowed &= self._by_site @ (self._held >= model.high) == 0
            if (short := self._held < model.low).any():
                mends = np.where(allowed, self._by_site @ short, 0)
                allowed, needed = (mends == mends.max()) & (mends > 0), True
        return np.flatnonzero(allowed), bool(needed)
