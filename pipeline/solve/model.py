"""A Problem as the solvers take it: the sites that the rules decide are gone, and all rules are one table."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from pipeline.solve.allowed import Limits
from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.scorer import Scorer


@dataclass(frozen=True, eq=False)
class Model(Limits):
    """The choice that is left once the rules have decided what they can.

    A `plan` has a gene for each free site, and a `chromosome` one for each of the problem's sites.
    The limits are net of the fixed readers.
    """

    scorer: Scorer  # of chromosomes
    true_cost: Floats  # of each free site, as given; `cost` is rounded, and is 0 where no budget binds
    free: Integers  # where each free site stands in the chromosome
    fixed: Chromosome  # the readers that every plan has

    @property
    def sites(self) -> int:
        """The number of free sites."""
        return len(self.free)

    def objective(self, plan: Chromosome) -> float:
        """Return the value of the plan together with the fixed readers."""
        return self.scorer(self.chromosome(plan))

    def without_idle_readers(self, plan: Chromosome) -> Chromosome:
        """Return the plan less the readers that no limit needs and that it is no worse without.

        Each is judged against the plan as it came, so this saves money and does not search for a better plan.
        """
        plan = plan.copy()
        value = self.objective(plan)
        for site in np.flatnonzero(plan):
            plan[site] = False
            if not self.allows(plan) or self.objective(plan) < value:
                plan[site] = True
        return plan

    def chromosome(self, plan: Chromosome) -> Chromosome:
        """Return the problem's chromosome for a plan of the free sites."""
        whole = self.fixed.copy()
        whole[self.free] = plan
        return whole

    def count_plans(self, limit: int) -> int:
        """Count the plans as the paper does, with costs and rules aside, and stop at `limit`."""
        total = 0
        for readers in range(self.fewest, self.most + 1):
            total += math.comb(self.sites, readers)
            if total >= limit:
                return limit
        return total
