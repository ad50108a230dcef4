"""The cheapest plan that is good enough, by halving the range of budgets."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pipeline.errors import InfeasibleError, ReaderplanError
from pipeline.solve.problem import Chromosome, Floats, Problem, Solution

Solve = Callable[[Problem, Chromosome | None, bool], Solution]  # the problem, a start, and whether quick


def cheapest_reaching(problem: Problem, enough: float, best: Solution, solve: Solve) -> Solution:
    """`best` is a plan within the problem's limits whose value is `enough` or more.

    The answer is the best plan at the least cost that reaches it. It is `optimal` if both are proven.
    """
    grain, exact = _grain(problem.cost)

    def units(solution: Solution) -> int:
        return math.ceil(problem.cost[solution.chromosome].sum() / grain - 1e-6)

    def within(budget: int) -> Problem:
        return replace(
            problem, budget=min(budget * grain, math.inf if problem.budget is None else problem.budget)
        )

    too_little, seconds, stopped, proven = -1, best.seconds, best.stopped, False
    while units(best) - too_little > 1 and not stopped:
        middle = (too_little + units(best)) // 2
        try:
            trial = solve(within(middle), best.chromosome, True)
        except ReaderplanError as error:
            too_little, proven = middle, isinstance(error, InfeasibleError)
            continue
        seconds, stopped = seconds + trial.seconds, trial.stopped
        if trial.objective >= enough:
            best = trial
        else:
            too_little, proven = middle, trial.upper_bound is not None and trial.upper_bound < enough
    while not stopped and not proven and units(best):  # the quick searches left a doubt
        try:
            trial = solve(within(units(best) - 1), best.chromosome, False)
        except ReaderplanError as error:
            proven = isinstance(error, InfeasibleError)
            break
        seconds, stopped = seconds + trial.seconds, trial.stopped
        if trial.objective < enough:
            proven = trial.upper_bound is not None and trial.upper_bound < enough
            break
        best = trial
    if not stopped and not best.optimal:
        best = solve(within(units(best)), best.chromosome, False)
        seconds, stopped = seconds + best.seconds, best.stopped
    optimal = best.optimal and exact and (proven or not units(best))
    return replace(best, optimal=optimal, seconds=seconds, stopped=stopped)


def _grain(cost: Floats) -> tuple[float, bool]:
    """The largest amount of which every cost is a multiple, and whether there is one."""
    for decimals in range(7):
        scaled = cost * 10**decimals
        if scaled.max() < 1e15 and np.allclose(scaled, scaled.round(), rtol=1e-12, atol=0):
            return (int(np.gcd.reduce(scaled.round().astype(np.int64))) or 1) / 10**decimals, True
    return float(cost.max()) * 1e-6, False
