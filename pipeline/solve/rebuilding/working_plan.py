"""A plan being worked on: take some readers out, and put the best ones back within the rules.

A reader may make the plan worse. One is added only if it gains something, or if a limit needs it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.model import Model

# It is given the sites that could get a reader and those that just lost theirs, and returns those of the
# first that are worth scoring. All are places in the problem's chromosome.
SiteFilter = Callable[[Integers, Integers, Generator], Integers]

_NOISE = 1e-10  # of the value: running sums drift, and that is no improvement
_COST_EXPONENTS = (0.0, 0.5, 1.0)  # sites are ranked by gain / cost^k, with one of these for each rebuilding
_LEAST_COST_RATIO = 20  # no site counts as more than so many times cheaper than the mean, nor as free


class WorkingPlan:
    """The plan is changed in place, and its tracker and its groups' counts follow each change."""

    def __init__(
        self, model: Model, plan: Chromosome, rng: Generator, site_filter: SiteFilter | None
    ) -> None:
        self.model = model
        self.plan = plan.copy()
        self.rng = rng
        self.tracker = model.scorer.tracker(model.chromosome(plan))
        self.flips = 0  # the measure of work done
        self._site_filter = site_filter
        self._held = model.held(plan)  # readers in each group
        self._by_site = model.groups.T.tocsr()  # sites x groups
        self._by_cost = np.argsort(model.cost, kind="stable")
        self._least_cost = (model.cost.mean() or 1.0) / _LEAST_COST_RATIO

    def flip(self, site: int) -> None:
        """Add a reader at the site, or drop the one that is there."""
        self.plan[site] ^= True
        self.tracker.flip(self.model.free[site])
        by_site = self._by_site
        groups = by_site.indices[by_site.indptr[site] : by_site.indptr[site + 1]]
        self._held[groups] += 1 if self.plan[site] else -1
        self.flips += 1

    def become(self, plan: Chromosome) -> None:
        """Flip every site at which this plan differs from the other."""
        for site in np.flatnonzero(self.plan != plan).tolist():
            self.flip(site)

    def rebuild(self, dropped: Sequence[int] | Integers, preferred: Sequence[int] | Integers = ()) -> bool:
        """Drop some readers, and add others while that pays or is needed. Returns whether the rules hold.

        The `preferred` sites go first, as far as they fit.
        """
        dropped = np.asarray(dropped, dtype=np.int64)
        for site in dropped:
            self.flip(site)
        for site in preferred:
            open_sites, _ = self._open_sites()
            if site in open_sites:
                self.flip(site)
        return self._add_greedily(dropped)

    def try_moving(self, readers: Sequence[int] | Integers) -> bool:
        """Rebuild without these readers. Keep the result and return True if it is better, or else undo it."""
        before = self.plan.copy()
        value = self.tracker.value
        if self.rebuild(readers) and self.tracker.value > value + _NOISE * abs(value):
            return True
        self.become(before)
        return False

    def _add_greedily(self, dropped: Integers) -> bool:
        """Add the best reader again and again. Returns whether the rules hold in the end.

        The dropped sites sit out the first turn, or the plan would mostly come back as it was.
        """
        model = self.model
        cost_exponent = self.rng.choice(_COST_EXPONENTS) if model.budget else 0.0
        is_first_turn = True
        while True:
            sites, needed = self._open_sites()
            if is_first_turn and len(dropped):
                sites = sites[(sites[:, None] != dropped).all(axis=1)]
            is_first_turn = False
            if not len(sites):
                return not needed and model.allows(self.plan)

            if self._site_filter:
                places = self._site_filter(model.free[sites], model.free[dropped], self.rng)
                sites = model.free.searchsorted(places)
            gains = self.tracker.gains(model.free[sites])
            if not needed and gains.max() <= 0:
                return model.allows(self.plan)
            self.flip(self._best_site(sites, gains, cost_exponent))

    def _best_site(self, sites: Integers, gains: Floats, cost_exponent: float) -> int:
        """Return the site with the most gain for its cost. Ties are broken at random.

        Where a reader is needed and every site loses, a positive exponent leans toward dear sites. That is
        harmless: each open site leaves enough for the other readers, and the exponent is often 0.
        """
        worth = gains / np.maximum(self.model.cost[sites], self._least_cost) ** cost_exponent
        ties = np.flatnonzero(worth == worth.max())
        return sites[ties[int(self.rng.random() * len(ties))]]

    def _open_sites(self) -> tuple[Integers, bool]:
        """Return where the next reader may go, and whether the count or a rule needs one."""
        model = self.model
        plan = self.plan
        readers = int(np.count_nonzero(plan))
        is_open = ~plan & (readers < model.most)
        needed = readers < model.fewest

        if model.budget:
            # Enough is kept back for the cheapest of the readers that the count will still need.
            still_needed = max(model.fewest - readers - 1, 0)
            cheapest = self._by_cost[is_open[self._by_cost]][:still_needed]
            is_open &= model.cost <= model.budget - model.cost[plan].sum() - model.cost[cheapest].sum()

        if len(self._held):
            is_full = self._held >= model.high
            if is_full.any():
                is_open &= self._by_site @ is_full == 0
            is_short = self._held < model.low
            if is_short.any():
                # Only the sites that mend the most groups are open, whatever they gain. So a plan that
                # meets a rule with two readers can be missed where one reader would meet it too.
                mends = np.where(is_open, self._by_site @ is_short, 0)
                is_open = (mends == mends.max()) & (mends > 0)
                needed = True
        return np.flatnonzero(is_open), bool(needed)
