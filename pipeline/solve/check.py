"""Whether a plan keeps the rules. This reads the Problem itself and shares nothing with the solvers."""

from __future__ import annotations

import math

import numpy as np

from pipeline.solve.problem import Chromosome, Problem

# The share of the budget by which rounding alone can put a plan over it: once, and again for each reader.
ROUNDING = 1e-14
ROUNDING_PER_READER = 1e-15


def broken_rules(problem: Problem, chromosome: Chromosome) -> list[str]:
    """The reader count, budget and rules that the plan breaks, in the user's words. Empty if it is sound."""
    chosen = np.asarray(chromosome, dtype=bool)
    readers = int(chosen.sum())
    broken = []
    if problem.readers is not None and readers != problem.readers:
        broken.append(f"readers = {problem.readers}")
    if problem.max_readers is not None and readers > problem.max_readers:
        broken.append(f"max_readers = {problem.max_readers}")
    if problem.budget is not None and not affordable(
        math.fsum(problem.cost[chosen]), readers, problem.budget
    ):
        broken.append(f"budget = {money(problem.budget)}")
    for rule in problem.rules:
        counts = rule.groups @ chosen.astype(np.int64)
        if (counts < rule.least).any() or (rule.most is not None and (counts > rule.most).any()):
            broken.append(rule.text)
    return broken


def affordable(cost: float, readers: int, budget: float) -> bool:
    """Eq. 5, forgiving only what floating point can add to a sum of this many costs."""
    return cost <= budget * (1 + ROUNDING + readers * ROUNDING_PER_READER)


def money(amount: float) -> str:
    """An amount with two decimals, or with as many more as it takes to say it exactly."""
    for decimals in range(2, 16):
        if math.isclose(round(amount, decimals), amount, rel_tol=ROUNDING / 4):
            return f"{amount:.{decimals}f}"
    return repr(float(amount))
