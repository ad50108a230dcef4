"""Whether a plan keeps the rules. This reads the Problem itself and shares nothing with the solvers."""

from __future__ import annotations

import math

import numpy as np

from pipeline.solve.arrays import Chromosome
from pipeline.solve.problem import Problem, Rule

# The share of the budget by which rounding alone can put a plan over it: once, and again for each reader.
ROUNDING = 1e-14
ROUNDING_PER_READER = 1e-15
_MOST_DECIMALS = 15  # a float holds no more


def broken_rules(problem: Problem, chromosome: Chromosome) -> list[str]:
    """Return the count, budget and rules that the plan breaks, in the user's words. A sound plan has none."""
    chosen = np.asarray(chromosome, dtype=bool)
    readers = int(chosen.sum())
    broken = []
    if problem.readers is not None and readers != problem.readers:
        broken.append(f"readers = {problem.readers}")
    if problem.max_readers is not None and readers > problem.max_readers:
        broken.append(f"max_readers = {problem.max_readers}")
    if problem.budget is not None:
        cost = math.fsum(problem.cost[chosen])
        if not affordable(cost, readers, problem.budget):
            broken.append(f"budget = {money(problem.budget)}")
    broken += [rule.text for rule in problem.rules if _breaks(rule, chosen)]
    return broken


def _breaks(rule: Rule, chosen: Chromosome) -> bool:
    """Return whether any of the rule's groups has too few readers or too many."""
    counts = rule.groups @ chosen.astype(np.int64)
    if (counts < rule.least).any():
        return True
    return rule.most is not None and bool((counts > rule.most).any())


def affordable(cost: float, readers: int, budget: float) -> bool:
    """Test Eq. 5, forgiving only what floating point can add to a sum of this many costs."""
    return cost <= budget * (1 + ROUNDING + readers * ROUNDING_PER_READER)


def money(amount: float) -> str:
    """Write an amount with two decimals, or with as many more as it takes to say it exactly."""
    for decimals in range(2, _MOST_DECIMALS + 1):
        if math.isclose(round(amount, decimals), amount, rel_tol=ROUNDING / 4):
            return f"{amount:.{decimals}f}"
    return repr(float(amount))
