"""Presolve: from a Problem to the Model that the solvers search."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeline.solve.allowed import Limits
from pipeline.solve.arrays import Floats, Integers
from pipeline.solve.check import ROUNDING
from pipeline.solve.model import Model
from pipeline.solve.problem import Problem

# Costs lie on a grid of so many of the budget's last binary digit, so sums of a few budgets are still exact.
_GRID_ULPS = 4


def reduce(problem: Problem) -> Model | None:
    """Return the problem without the sites that its rules decide, or None if they plainly cannot be met."""
    whole = _limits(problem)
    narrowed = whole.narrow(fixed=np.zeros(problem.sites, bool), free=np.ones(problem.sites, bool))
    if narrowed is None or whole.fewest > whole.most:
        return None
    fixed, free = narrowed
    free_sites = np.flatnonzero(free)

    money_left = float(whole.budget - whole.cost[fixed].sum())
    most_affordable = int((np.sort(whole.cost[free]).cumsum() <= money_left).sum())
    fewest, most = whole.count_within(fixed, free)

    # Only the groups that some choice of the free sites could break are kept.
    held = whole.held(fixed)
    room = whole.held(free)
    low = np.maximum(whole.low - held, 0)
    high = np.minimum(whole.high - held, room)
    binding = np.flatnonzero((low > 0) | (high < room))
    groups = whole.groups[binding][:, free_sites]
    groups.sort_indices()

    return Model(
        cost=whole.cost[free],
        budget=money_left,
        fewest=fewest,
        most=min(most, most_affordable),
        groups=groups,
        low=low[binding],
        high=high[binding],
        scorer=problem.objective,
        true_cost=problem.cost[free_sites],
        free=free_sites,
        fixed=fixed,
    )


def _limits(problem: Problem) -> Limits:
    """Return the problem's limits over all of its sites."""
    counts = [count for count in (problem.readers, problem.max_readers) if count is not None]
    cost, budget = _exact_costs(problem)
    groups, low, high = _stack_rules(problem)
    return Limits(
        cost=cost,
        budget=budget,
        fewest=problem.readers or 0,
        most=min([problem.sites, *counts]),
        groups=groups,
        low=low,
        high=high,
    )


def _exact_costs(problem: Problem) -> tuple[Floats, float]:
    """Return the costs and the budget on a binary grid so coarse that their sums are exact, in any order.

    So every solver draws the budget's line in the same place, and no running total drifts across it.
    Where the budget cannot bind, all are 0.
    """
    cost = np.asarray(problem.cost, dtype=np.float64)
    if problem.budget is None or problem.budget >= math.fsum(cost):
        return np.zeros(problem.sites), 0.0
    budget = problem.budget * (1 + ROUNDING / 2)
    grid = _GRID_ULPS * math.ulp(budget)
    return cost - np.fmod(cost, grid), budget - math.fmod(budget, grid)


def _stack_rules(problem: Problem) -> tuple[csr_array, Integers, Integers]:
    """Return the groups of all rules in one table, with the fewest and the most readers of each group."""
    rules = problem.rules
    no_groups = csr_array((0, problem.sites), dtype=np.int64)
    groups = csr_array(vstack([no_groups, *(rule.groups for rule in rules)]))
    sizes = np.array([rule.groups.shape[0] for rule in rules], dtype=np.int64)
    low = np.array([rule.least for rule in rules], dtype=np.int64)
    high = np.array([problem.sites if rule.most is None else rule.most for rule in rules], dtype=np.int64)
    return groups, low.repeat(sizes), high.repeat(sizes)
