"""A plan that keeps the rules, benefit aside, or the proof that there is none."""

from __future__ import annotations

import numpy as np

from pipeline.solve import enumeration
from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome
from pipeline.solve.run import SolverRun


def find_plan(model: Model, run: SolverRun, *, cheapest: bool = False) -> Chromosome | None:
    """Any allowed plan, or the cheapest. None is a proof, never a search that gave up."""
    plan = np.zeros(model.sites, bool)
    plan[np.argsort(model.problem.cost[model.free], kind="stable")[: model.fewest]] = True
    if model.allows(plan):
        return plan
    if enumeration.is_small(model):
        return enumeration.cheapest_plan(model)
    with run.off_the_clock():
        from pipeline.solve.highs import solve_rules

    return solve_rules(model, run, cheapest=cheapest)
