"""A Problem as the solvers take it: the sites that the rules decide are gone, and all rules are one table."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeline.solve.allowed import Limits
from pipeline.solve.check import ROUNDING
from pipeline.solve.problem import Chromosome, Floats, Integers, Problem


@dataclass(frozen=True, eq=False)
class Model(Limits):
    """The choice that is left. Its plans have a gene for each free site; its limits are net of the rest."""

    problem: Problem
    free: Integers  # where each free site stands in the problem's chromosome
    fixed: Chromosome  # the readers that every plan has

    @property
    def sites(self) -> int:
        return len(self.free)

    def objective(self, plan: Chromosome) -> float:
        """With the fixed readers."""
        return self.problem.objective(self.chromosome(plan))

    def without_idle_readers(self, plan: Chromosome) -> Chromosome:
        """The plan less the readers that add nothing and that no limit needs."""
        plan, value = plan.copy(), self.objective(plan)
        for site in np.flatnonzero(plan):
            plan[site] = False
            plan[site] = not self.allows(plan) or self.objective(plan) < value
        return plan

    def chromosome(self, plan: Chromosome) -> Chromosome:
        """The problem's chromosome for a plan of the free sites."""
        whole = self.fixed.copy()
        whole[self.free] = plan
        return whole

    def count_plans(self, limit: int) -> int:
        """The size of the enumeration as the paper counts it, costs and rules aside; at most `limit`."""
        total = 0
        for readers in range(self.fewest, self.most + 1):
            total += math.comb(self.sites, readers)
            if total >= limit:
                return limit
        return total


def reduce(problem: Problem) -> Model | None:
    """The problem without the sites that its rules decide, or None if the rules plainly cannot be met."""
    counts = [count for count in (problem.readers, problem.max_readers) if count is not None]
    whole = Limits(
        *_exact_costs(problem), problem.readers or 0, min([problem.sites, *counts]), *_stack_rules(problem)
    )
    narrowed = whole.narrow(np.zeros(problem.sites, bool), np.ones(problem.sites, bool))
    if narrowed is None or whole.fewest > whole.most:
        return None
    fixed, free = narrowed
    readers, left = int(fixed.sum()), float(whole.budget - whole.cost[fixed].sum())
    fewest = max(whole.fewest - readers, 0)
    most = min(whole.most - readers, int((np.sort(whole.cost[free]).cumsum() <= left).sum()))
    held, room = whole.held(fixed), whole.held(free)
    low, high = np.maximum(whole.low - held, 0), np.minimum(whole.high - held, room)
    binding, sites = np.flatnonzero((low > 0) | (high < room)), np.flatnonzero(free)
    groups = whole.groups[binding][:, sites]
    groups.sort_indices()
    return Model(
        whole.cost[free], left, fewest, most, groups, low[binding], high[binding], problem, sites, fixed
    )


def _exact_costs(problem: Problem) -> tuple[Floats, float]:
    """Costs and budget on a binary grid just coarse enough that their sums are exact, in any order.

    So every solver draws the budget's line in the same place, and no running total drifts across it.
    """
    cost = np.asarray(problem.cost, dtype=np.float64)
    if problem.budget is None or problem.budget >= math.fsum(cost):
        return np.zeros(problem.sites), 0.0
    budget = problem.budget * (1 + ROUNDING / 2)
    grid = 4 * math.ulp(budget)
    return cost - np.fmod(cost, grid), budget - math.fmod(budget, grid)


def _stack_rules(problem: Problem) -> tuple[csr_array, Integers, Integers]:
    rules, sites = problem.rules, problem.sites
    groups = csr_array(vstack([csr_array((0, sites), dtype=np.int64), *(rule.groups for rule in rules)]))
    sizes = np.array([rule.groups.shape[0] for rule in rules], dtype=np.int64)
    low = np.array([rule.least for rule in rules], dtype=np.int64)
    high = np.array([sites if rule.most is None else rule.most for rule in rules], dtype=np.int64)
    return groups, low.repeat(sizes), high.repeat(sizes)
