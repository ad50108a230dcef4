"""The count, the budget and the rules in one form, and the sites that they leave no choice about."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from pipeline.solve.problem import Chromosome, Floats, Integers


@dataclass(frozen=True, eq=False)
class Limits:
    """All that a plan must keep to, with the groups of every rule in one table."""

    cost: Floats
    budget: float  # with no budget, this and all costs are 0
    fewest: int
    most: int
    groups: csr_array  # group g holds low[g] to high[g] readers
    low: Integers
    high: Integers

    def allows(self, plan: Chromosome) -> bool:
        if not self.fewest <= np.count_nonzero(plan) <= self.most or self.cost[plan].sum() > self.budget:
            return False
        if not len(self.low):
            return True
        held = self.held(plan)
        return bool(((self.low <= held) & (held <= self.high)).all())

    def held(self, plan: Chromosome) -> Integers:
        """The plan's readers in each group."""
        return self.groups @ plan.astype(np.int64)

    def narrow(self, fixed: Chromosome, free: Chromosome) -> tuple[Chromosome, Chromosome] | None:
        """Fix the free sites that must have a reader and drop those that cannot. None: no plan is left."""
        while True:
            readers, left = int(fixed.sum()), self.budget - self.cost[fixed].sum()
            missing, choices = max(self.fewest - readers, 0), int(free.sum())
            cheapest = np.sort(self.cost[free])[:missing]
            if readers > self.most or missing > choices or cheapest.sum() > left:
                return None
            barred = (self.cost > left - cheapest[:-1].sum()) | (readers == self.most)
            needed = np.full(len(free), missing == choices)
            if len(self.low):
                held, room = self.held(fixed), self.held(free)
                if (held > self.high).any() or (held + room < self.low).any():
                    return None
                barred |= self._by_site @ (held == self.high).astype(np.int64) > 0
                needed |= self._by_site @ (held + room == self.low).astype(np.int64) > 0
            if not (free & (barred | needed)).any():
                return fixed, free
            fixed, free = fixed | (free & needed), free & ~(barred | needed)

    @cached_property
    def _by_site(self) -> csc_array:
        return self.groups.T
