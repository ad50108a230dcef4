"""The rules as a linear 0-1 program for HiGHS, which finds a plan that keeps them or proves there is none."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait

import highspy
import numpy as np

from pipeline.errors import ReaderplanError
from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome
from pipeline.solve.run import SolverRun

STAGE = "checking the rules"


def solve_rules(model: Model, run: SolverRun, *, cheapest: bool) -> Chromosome | None:
    highs = _program(model, cheapest)
    while True:
        _run_watched(highs, run)
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        if not highs.getSolution().value_valid:
            raise ReaderplanError(f"HiGHS could not check the rules: {highs.modelStatusToString(status)}.")
        plan = np.array(highs.getSolution().col_value) > 0.5
        if model.allows(plan):
            return plan
        _exclude(highs, model, plan)


def _program(model: Model, cheapest: bool) -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    if not cheapest:
        highs.setOptionValue("mip_max_improving_sols", 1)
    sites, groups = model.sites, model.groups
    every, ones = np.arange(sites, dtype=np.int32), np.ones(sites)
    highs.addVars(sites, np.zeros(sites), ones)
    highs.changeColsIntegrality(sites, every, np.ones(sites, np.uint8))
    cost = model.problem.cost[model.free]
    if cost.any() and (cheapest or model.budget):
        highs.changeColsCost(sites, every, cost / np.median(cost[cost > 0]))
    highs.addRow(model.fewest, model.most, sites, every, ones)
    if model.budget:
        highs.addRow(0, 1, sites, every, model.cost / model.budget)
    low, high = model.low.astype(float), model.high.astype(float)
    highs.addRows(len(low), low, high, groups.nnz, groups.indptr[:-1], groups.indices, np.ones(groups.nnz))
    return highs


def _exclude(highs: highspy.Highs, model: Model, plan: Chromosome) -> None:
    """Cut off a plan that is over budget by less than HiGHS can see, with all that are plainly no cheaper."""
    paid = plan & (model.cost > 0)
    cover = np.flatnonzero(paid | (model.cost >= model.cost[paid].max())).astype(np.int32)
    highs.addRow(0, int(paid.sum()) - 1, len(cover), cover, np.ones(len(cover)))


def _run_watched(highs: highspy.Highs, run: SolverRun) -> None:
    """Run HiGHS on another thread, so that this one still sees the time limit and Ctrl-C."""
    run.tick(STAGE)
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(highs.run)
        try:
            while not wait([solving], run.patience).done:
                run.tick(STAGE)
        except BaseException:
            highs.cancelSolve()
            raise
