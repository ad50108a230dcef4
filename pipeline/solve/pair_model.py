"""A Model with the arrays that the methods for a sum over pairs work on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome, Floats


@dataclass(frozen=True, eq=False)
class PairModel(Model):
    whole: Floats  # the benefit of each pair of the problem's sites

    @cached_property
    def benefit(self) -> Floats:
        """Of each pair of free sites. The diagonal is to be ignored: `own` has its place."""
        whole = self.whole
        among = whole if self.sites == len(whole) else whole[np.ix_(self.free, self.free)]
        return np.require(among, np.float64, ["C", "W"])

    @cached_property
    def own(self) -> Floats:
        """What a reader is worth by itself and with the fixed readers."""
        whole = self.whole
        return (whole.diagonal() + whole[self.fixed].sum(axis=0))[self.free].astype(np.float64)

    @cached_property
    def base(self) -> float:
        """What the fixed readers are worth among themselves."""
        return self.problem.objective(self.fixed)

    def objective(self, plan: Chromosome) -> float:
        """Eq. 3, the fixed readers included."""
        chosen = np.flatnonzero(plan)
        among = self.benefit[chosen[:, None], chosen]
        return float(self.base + self.own[chosen].sum() + (among.sum() - among.trace()) / 2)

    def without_idle_readers(self, plan: Chromosome) -> Chromosome:
        """The plan less the readers that add no benefit and that no limit needs."""
        plan, chosen = plan.copy(), np.flatnonzero(plan)
        partners = np.count_nonzero(self.benefit[chosen[:, None], chosen], axis=1)
        for site in chosen[(self.own[chosen] == 0) & (partners == 0)]:
            plan[site] = False
            plan[site] = not self.allows(plan)
        return plan
