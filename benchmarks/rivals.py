"""Other solvers on a problem with a reader count and a budget: pymoo's GA, HiGHS and SCIP."""

from __future__ import annotations

import time
from itertools import combinations
from typing import NamedTuple

import highspy
import numpy as np
import pyscipopt
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core import crossover, mutation, repair, sampling
from pymoo.core import problem as pymoo_problem
from pymoo.optimize import minimize

from pipeline.solve import Problem


class Answer(NamedTuple):
    """What a rival found. The names are those of a Solution."""

    objective: float | None
    upper_bound: float | None
    seconds: float


def _random_of(among: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return, for each row, one of the sites marked in it."""
    return (rng.random(among.shape) * among).argmax(axis=-1)


def _top(keys: np.ndarray, readers: int) -> np.ndarray:
    """Return, for each row, the plan of the sites with the greatest keys."""
    return keys >= np.partition(keys, -readers, axis=-1)[..., [-readers]]


def pymoo_ga(problem: Problem, seed: int, seconds: float) -> Answer:
    """Run a population of 100 with vectorised operators made for this problem. Every plan is feasible."""
    rng = np.random.default_rng(seed)
    cost = problem.cost
    readers = problem.readers

    class Benefit(pymoo_problem.Problem):
        def _evaluate(self, plans, out, *_, **__):
            out["F"] = -(plans.astype(float) @ problem.objective.benefit * plans).sum(axis=1) / 2

    class RandomPlans(sampling.Sampling):
        def _do(self, _, count, *__, **___):
            return _top(rng.random((count, problem.sites)), readers)

    class KeepCommonSites(crossover.Crossover):
        def _do(self, _, parents, *__, **___):
            return _top(parents.sum(axis=0) + rng.random(parents.shape), readers)

    class Swap(mutation.Mutation):
        def _do(self, _, plans, *__, **___):
            plans = plans.copy()
            rows = np.arange(len(plans))
            leaving = _random_of(plans, rng)
            entering = _random_of(~plans, rng)
            plans[rows, leaving] = False
            plans[rows, entering] = True
            return plans

    class SwapForCheaper(repair.Repair):
        def _do(self, _, plans, **__):
            while True:
                over = np.flatnonzero(plans @ cost > problem.budget)
                if not len(over):
                    return plans
                cheapest_free = np.where(plans[over], np.inf, cost).min(axis=1, keepdims=True)
                leaving = _random_of(plans[over] & (cost > cheapest_free), rng)
                entering = _random_of(~plans[over] & (cost < cost[leaving, None]), rng)
                plans[over, leaving] = False
                plans[over, entering] = True

    algorithm = GA(
        100, RandomPlans(), crossover=KeepCommonSites(2, 2), mutation=Swap(), repair=SwapForCheaper()
    )
    result = minimize(Benefit(n_var=problem.sites, vtype=bool), algorithm, ("time", seconds), seed=seed)
    return Answer(problem.objective(result.X), None, result.exec_time)


def highs_rlt(problem: Problem, seconds: float) -> Answer:
    """Solve the RLT model: Eq. 4 and Eq. 5, each also multiplied by every y_i."""
    sites = range(problem.sites)
    highs = highspy.Highs()
    highs.silent()
    y = [highs.addBinary() for _ in sites]
    x = {(i, i): y[i] for i in sites}
    for i, j in combinations(sites, 2):
        x[i, j] = x[j, i] = highs.addVariable(0, 1, obj=problem.objective.benefit[i, j])
        highs.addConstrs([x[i, j] <= y[i], x[i, j] <= y[j]])
    products = [([x[j, i] for j in sites], y[i]) for i in sites]
    for column, factor in [(y, 1), *products]:
        highs.addConstr(highs.qsum(column) == problem.readers * factor)
        highs.addConstr(highs.qsum(problem.cost[j] * column[j] for j in sites) <= problem.budget * factor)
    highs.setMaximize()
    highs.setOptionValue("time_limit", seconds)
    began = time.perf_counter()
    highs.run()
    seconds_taken = time.perf_counter() - began

    solution = highs.getSolution()
    objective = None
    if solution.value_valid:
        objective = problem.objective(np.array(solution.col_value[: problem.sites]) > 0.5)
    return Answer(objective, highs.getInfo().mip_dual_bound, seconds_taken)


def scip_quadratic(problem: Problem, seconds: float) -> Answer:
    """Solve Eq. 3 to 5 as they stand. SCIP linearises them and adds its own RLT cuts."""
    sites = range(problem.sites)
    scip = pyscipopt.Model()
    scip.hideOutput()
    y = [scip.addVar(vtype="B") for _ in sites]
    total = scip.addVar()
    benefit = problem.objective.benefit
    scip.addCons(total <= pyscipopt.quicksum(benefit[i, j] * y[i] * y[j] for i, j in combinations(sites, 2)))
    scip.addCons(pyscipopt.quicksum(y) == problem.readers)
    scip.addCons(pyscipopt.quicksum(problem.cost[i] * y[i] for i in sites) <= problem.budget)
    scip.setObjective(total, "maximize")
    scip.setParam("limits/time", seconds)
    scip.optimize()

    objective = None
    if scip.getNSols():
        objective = problem.objective(np.array([scip.getVal(gene) > 0.5 for gene in y]))
    return Answer(objective, scip.getDualbound(), scip.getSolvingTime())
