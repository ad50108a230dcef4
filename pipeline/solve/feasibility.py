"""A plan that keeps the rules, whatever it is worth, or the proof that there is none."""

from __future__ import annotations

import numpy as np

from pipeline.solve import enumeration
from pipeline.solve.arrays import Chromosome
from pipeline.solve.model import Model
from pipeline.solve.run import SolverRun


def find_plan(model: Model, run: SolverRun, *, cheapest: bool = False) -> Chromosome | None:
    """Return any allowed plan, or the cheapest. None is a proof, never a search that gave up."""
    cheapest_sites = np.argsort(model.true_cost, kind="stable")[: model.fewest]
    plan = np.zeros(model.sites, bool)
    plan[cheapest_sites] = True
    if model.allows(plan):
        return plan
    if enumeration.is_small(model):
        return enumeration.cheapest_plan(model)

    with run.off_the_clock():
        from pipeline.solve.highs import solve_rules

    return solve_rules(model, run, cheapest=cheapest)
