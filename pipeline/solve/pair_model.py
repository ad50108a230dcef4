"""A Model with the arrays that the methods for a sum over pairs work on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.solve.arrays import Chromosome, Floats
from pipeline.solve.model import Model


@dataclass(frozen=True, eq=False)
class PairModel(Model):
    """A plan is worth `base`, plus `own` of each reader, plus `benefit` of each pair of readers."""

    whole: Floats  # the benefit of each pair of the problem's sites; none is negative

    @cached_property
    def benefit(self) -> Floats:
        """The benefit of each pair of free sites. The diagonal is to be ignored: `own` has its place."""
        among = self.whole
        if self.sites < len(self.whole):
            among = self.whole[np.ix_(self.free, self.free)]
        return np.require(among, np.float64, ["C", "W"])  # the one layout that the kernels are compiled for

    @cached_property
    def own(self) -> Floats:
        """What a reader at each free site is worth by itself and with the fixed readers."""
        worth = self.whole.diagonal() + self.whole[self.fixed].sum(axis=0)
        return worth[self.free].astype(np.float64)

    @cached_property
    def base(self) -> float:
        """What the fixed readers are worth among themselves."""
        return self.scorer(self.fixed)

    def objective(self, plan: Chromosome) -> float:
        """Return Eq. 3 of the plan together with the fixed readers."""
        chosen = np.flatnonzero(plan)
        among = self.benefit[chosen[:, None], chosen]
        pairs = (among.sum() - among.trace()) / 2
        return float(self.base + self.own[chosen].sum() + pairs)

    def own_beside(self, readers: Chromosome) -> Floats:
        """Return `own` as it would be if these free sites were fixed too."""
        return self.own + self.benefit[readers].sum(axis=0)

    def without_idle_readers(self, plan: Chromosome) -> Chromosome:
        """Return the plan less the readers that add no benefit and that no limit needs."""
        plan = plan.copy()
        chosen = np.flatnonzero(plan)
        partners = np.count_nonzero(self.benefit[chosen[:, None], chosen], axis=1)
        idle = chosen[(self.own[chosen] == 0) & (partners == 0)]
        for site in idle:
            plan[site] = False
            if not self.allows(plan):
                plan[site] = True
        return plan
