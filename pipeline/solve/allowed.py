"""The count, the budget and the rules in one form, and the sites that they leave no choice about."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from pipeline.solve.arrays import Chromosome, Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Limits:
    """All that a plan must keep to, with the groups of every rule in one table."""

    cost: Floats
    budget: float  # with no budget, this and all costs are 0
    fewest: int  # readers
    most: int
    groups: csr_array  # groups x sites; group g holds low[g] to high[g] readers
    low: Integers
    high: Integers

    def allows(self, plan: Chromosome) -> bool:
        """Return whether the plan keeps the count, the budget and every rule."""
        if not self.fewest <= np.count_nonzero(plan) <= self.most:
            return False
        if self.cost[plan].sum() > self.budget:
            return False
        if not len(self.low):
            return True
        held = self.held(plan)
        return bool(((self.low <= held) & (held <= self.high)).all())

    def held(self, plan: Chromosome) -> Integers:
        """Return the number of the plan's readers in each group."""
        return self.groups @ plan.astype(np.int64)

    def count_within(self, fixed: Chromosome, free: Chromosome) -> tuple[int, int]:
        """Return the fewest and the most readers that the free sites may add to the fixed ones."""
        readers = int(fixed.sum())
        fewest = max(self.fewest - readers, 0)
        most = min(self.most - readers, int(free.sum()))
        return fewest, most

    def narrow(self, fixed: Chromosome, free: Chromosome) -> tuple[Chromosome, Chromosome] | None:
        """Fix the free sites that must have a reader, and drop those that cannot have one.

        This is constraint propagation: it repeats until nothing changes. It returns the new `fixed` and
        `free`, or None if it finds that no plan is left.
        """
        while True:
            forced = self._forced_sites(fixed, free)
            if forced is None:
                return None
            barred, needed = forced
            decided = barred | needed
            if not (free & decided).any():
                return fixed, free
            fixed = fixed | (free & needed)
            free = free & ~decided

    def _forced_sites(self, fixed: Chromosome, free: Chromosome) -> tuple[Flags, Flags] | None:
        """Return the sites that some limit bars and those that one needs, or None if one cannot be met."""
        readers = int(fixed.sum())
        money_left = self.budget - self.cost[fixed].sum()
        missing = max(self.fewest - readers, 0)
        choices = int(free.sum())
        cheapest = np.sort(self.cost[free])[:missing]
        if readers > self.most or missing > choices or cheapest.sum() > money_left:
            return None

        # A site is too dear if it leaves too little for the other readers that are missing.
        too_dear = self.cost > money_left - cheapest[:-1].sum()
        barred = too_dear | (readers == self.most)
        needed = np.full(len(free), missing == choices)

        if len(self.low):
            held = self.held(fixed)
            room = self.held(free)
            if (held > self.high).any() or (held + room < self.low).any():
                return None
            barred |= self._sites_in(held == self.high)
            needed |= self._sites_in(held + room == self.low)
        return barred, needed

    def _sites_in(self, groups: Flags) -> Flags:
        """Return whether each site is in any of the marked groups."""
        return self._by_site @ groups.astype(np.int64) > 0

    @cached_property
    def _by_site(self) -> csc_array:
        return self.groups.T
