"""The rules as a linear 0-1 program for HiGHS, alone or under a linear objective."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait

import highspy
import numpy as np
from scipy.sparse import csr_array

from pipeline.errors import ReaderplanError
from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome, Floats
from pipeline.solve.run import SolverRun

STAGE = "checking the rules"
_SCALE = 1e4  # of the best plan's value, so that HiGHS's absolute tolerances are small beside it
_TOLERANCE = 1e-8  # of that value: HiGHS cannot tell plans apart more finely
_BOUNDED = [
    getattr(highspy.HighsModelStatus, name)
    for name in ("kOptimal", "kSolutionLimit", "kInterrupt", "kHighsInterrupt", "kTimeLimit")
    if hasattr(highspy.HighsModelStatus, name)
]


def solve_rules(model: Model, run: SolverRun, *, cheapest: bool) -> Chromosome | None:
    highs, cost = rules_program(model), model.problem.cost[model.free]
    if not cheapest:
        highs.setOptionValue("mip_max_improving_sols", 1)
    if cost.any() and (cheapest or model.budget):
        highs.changeColsCost(
            model.sites, np.arange(model.sites, dtype=np.int32), cost / np.median(cost[cost > 0])
        )
    while True:
        _run_watched(highs, run, STAGE)
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        if not highs.getSolution().value_valid:
            raise ReaderplanError(f"HiGHS could not check the rules: {highs.modelStatusToString(status)}.")
        plan = np.array(highs.getSolution().col_value) > 0.5
        if model.allows(plan):
            return plan
        _exclude(highs, model, plan)


def improve_with(
    highs: highspy.Highs,
    worth: Floats,
    rows: csr_array,
    low: Floats,
    high: Floats,
    constant: float,
    model: Model,
    run: SolverRun,
    nodes: int | None,
) -> None:
    """Add the rows to a program of the rules, maximize `worth` and `constant`, and pass on plan and bound."""
    assert run.plan is not None
    scale = _SCALE / (abs(run.best) or 1.0)
    rows.eliminate_zeros()
    highs.addRows(len(low), low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data.astype(float))
    highs.changeColsCost(len(worth), np.arange(len(worth), dtype=np.int32), -scale * worth)
    highs.setSolution(model.sites, np.arange(model.sites, dtype=np.int32), run.plan.astype(float))
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    if nodes is not None:
        highs.setOptionValue("mip_max_nodes", nodes)
    try:
        _run_watched(highs, run, "proof")
    finally:  # when cut short, what HiGHS has so far still holds
        status, solution = highs.getModelStatus(), highs.getSolution()
        if solution.value_valid:
            run.offer(model, np.array(solution.col_value[: model.sites]) > 0.5)
        bound = constant - highs.getInfo().mip_dual_bound / scale
        if status in _BOUNDED and np.isfinite(bound) and highs.getInfo().valid:
            run.tighten(run.best if bound <= run.best + _TOLERANCE * abs(run.best) else bound)


def rules_program(model: Model) -> highspy.Highs:
    """A 0-1 variable for each site, within the count, the budget and the rules."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    sites, groups = model.sites, model.groups
    every, ones = np.arange(sites, dtype=np.int32), np.ones(sites)
    highs.addVars(sites, np.zeros(sites), ones)
    highs.changeColsIntegrality(sites, every, np.ones(sites, np.uint8))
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


def _run_watched(highs: highspy.Highs, run: SolverRun, stage: str) -> None:
    """Run HiGHS on another thread, so that this one still sees the time limit and Ctrl-C."""
    run.tick(stage)
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(highs.run)
        try:
            while not wait([solving], run.patience).done:
                run.tick(stage)
        except BaseException:
            highs.cancelSolve()
            raise
