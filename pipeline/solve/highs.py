"""The rules as a linear 0-1 program for HiGHS, alone or under a linear objective.

The first columns of every program are the model's sites.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from pipeline.errors import ReaderplanError
from pipeline.solve.arrays import Chromosome, Floats
from pipeline.solve.model import Model
from pipeline.solve.run import SolverRun

STAGE = "checking the rules"
_SCALE = 1e4  # the best plan's value is scaled to this, so that HiGHS's absolute tolerances are small
_TOLERANCE = 1e-8  # of that value: HiGHS cannot tell plans apart more finely
_RULE_TOLERANCE = 1e-9  # by which HiGHS may break a row, when the rules are all there is

# With these statuses the dual bound holds. Not every version of HiGHS has them all.
_BOUNDED = [
    getattr(highspy.HighsModelStatus, name)
    for name in ("kOptimal", "kSolutionLimit", "kInterrupt", "kHighsInterrupt", "kTimeLimit")
    if hasattr(highspy.HighsModelStatus, name)
]


class LinearObjective(NamedTuple):
    """A plan's value is the greatest `constant + worth @ columns` with `low <= rows @ columns <= high`."""

    worth: Floats
    constant: float
    rows: csr_array
    low: Floats
    high: Floats


def rules_program(model: Model) -> highspy.Highs:
    """Return a program with a 0-1 column for each site, within the count, the budget and the rules."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", _RULE_TOLERANCE)

    sites = model.sites
    add_columns(highs, sites, integer=True)
    highs.addRow(model.fewest, model.most, sites, _indices(sites), np.ones(sites))
    if model.budget:
        highs.addRow(0, 1, sites, _indices(sites), model.cost / model.budget)

    groups = model.groups
    low = model.low.astype(float)
    high = model.high.astype(float)
    highs.addRows(len(low), low, high, groups.nnz, groups.indptr[:-1], groups.indices, np.ones(groups.nnz))
    return highs


def add_columns(highs: highspy.Highs, count: int, *, integer: bool) -> None:
    """Add so many columns, each between 0 and 1."""
    first = highs.getNumCol()
    highs.addVars(count, np.zeros(count), np.ones(count))
    if integer:
        highs.changeColsIntegrality(count, first + _indices(count), np.ones(count, np.uint8))


def solve_rules(model: Model, run: SolverRun, *, cheapest: bool) -> Chromosome | None:
    """Return any allowed plan, or the cheapest. None means that HiGHS proved there is none."""
    highs = rules_program(model)
    if not cheapest:
        highs.setOptionValue("mip_max_improving_sols", 1)
    cost = model.true_cost
    if cost.any() and (cheapest or model.budget):  # seeking cheap plans also leads to one within a budget
        highs.changeColsCost(model.sites, _indices(model.sites), cost / np.median(cost[cost > 0]))

    while True:
        _run_watched(highs, run, STAGE)
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        plan = _plan_found(highs, model)
        if plan is None:
            raise ReaderplanError(f"HiGHS could not check the rules: {highs.modelStatusToString(status)}.")
        if model.allows(plan):
            return plan
        _add_cover_cut(highs, model, plan)


def maximize(
    highs: highspy.Highs, objective: LinearObjective, model: Model, run: SolverRun, most_nodes: int | None
) -> None:
    """Maximize the objective over a program of the rules, and pass the plan and the bound on to `run`.

    The program must already have all of the objective's columns. The plan in `run` is the warm start.
    """
    assert run.plan is not None
    rows = objective.rows
    rows.eliminate_zeros()
    entries = rows.data.astype(float)
    highs.addRows(
        len(objective.low), objective.low, objective.high, rows.nnz, rows.indptr[:-1], rows.indices, entries
    )

    scale = _SCALE / (abs(run.best) or 1.0)
    columns = len(objective.worth)
    highs.changeColsCost(columns, _indices(columns), -scale * objective.worth)  # HiGHS minimizes
    highs.setSolution(model.sites, _indices(model.sites), run.plan.astype(float))
    highs.setOptionValue("mip_feasibility_tolerance", _TOLERANCE)
    if most_nodes is not None:
        highs.setOptionValue("mip_max_nodes", most_nodes)

    try:
        _run_watched(highs, run, "proof")
    finally:  # when cut short, what HiGHS has so far still holds
        plan = _plan_found(highs, model)
        if plan is not None:
            run.offer(model, plan)
        info = highs.getInfo()
        bound = objective.constant - info.mip_dual_bound / scale
        if highs.getModelStatus() in _BOUNDED and np.isfinite(bound) and info.valid:
            gap_is_closed = bound <= run.best + _TOLERANCE * abs(run.best)
            run.tighten(run.best if gap_is_closed else bound)


def _indices(count: int) -> np.ndarray:
    return np.arange(count, dtype=np.int32)


def _plan_found(highs: highspy.Highs, model: Model) -> Chromosome | None:
    """Return the sites of HiGHS's best solution, or None if it has none."""
    solution = highs.getSolution()
    if not solution.value_valid:
        return None
    return np.array(solution.col_value[: model.sites]) > 0.5


def _add_cover_cut(highs: highspy.Highs, model: Model, plan: Chromosome) -> None:
    """Cut off a plan that is over budget by less than HiGHS can see.

    This is an extended cover inequality. Of the plan's paid sites and all that are at least as dear as its
    dearest, fewer may be taken than the plan has paid sites.
    """
    paid = plan & (model.cost > 0)
    no_cheaper = model.cost >= model.cost[paid].max()
    cover = np.flatnonzero(paid | no_cheaper).astype(np.int32)
    highs.addRow(0, int(paid.sum()) - 1, len(cover), cover, np.ones(len(cover)))


def _run_watched(highs: highspy.Highs, run: SolverRun, stage: str) -> None:
    """Run HiGHS on another thread, so that this one still sees the time limit and Ctrl-C."""
    run.tick(stage)
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(highs.run)
        try:
            while not wait([solving], run.longest_wait).done:
                run.tick(stage)
        except BaseException:
            highs.cancelSolve()
            raise
