"""Sharing the work of a proof between two trees: one under the linear bound, one under the semidefinite."""

from __future__ import annotations

import math

import numpy as np
from threadpoolctl import threadpool_limits

from pipeline.solve.pair_model import PairModel
from pipeline.solve.proof.linear_branch import Linear
from pipeline.solve.proof.relaxation import Relaxation
from pipeline.solve.proof.semidefinite.branch import Lifting
from pipeline.solve.proof.tree import Node, Tree
from pipeline.solve.run import SolverRun

STAGE = "proof"
HEAD_START = 2e8  # of the linear tree, which proves most small problems within it
ROOT_SHARE = 0.3  # of a limited effort: the most that the linear root takes, if the other tree is to follow
LEAD = 8  # the tree with the lower bound gets so many times the other's work
LIFTED_WORK = 3_000  # for each entry of the benefit matrix: with less, the semidefinite bound does not pay
MOST_LIFTED_SITES = 2_500
# Above these, the trees' matrices cost too much time and memory for anything but an unlimited effort.
LARGE_SITES, LARGE_SITES_WITH_RULES = 3_000, 6_000
THREADED_SITES = 400  # below this, a second thread only slows the linear algebra


def prove(model: PairModel, run: SolverRun, work: float = math.inf) -> None:
    """Lower `run.bound` until it meets the best plan, which may improve on the way, or the work is done."""
    if model.sites > (LARGE_SITES_WITH_RULES if len(model.low) else LARGE_SITES):
        from pipeline.solve.proof.site_prices import tighten_by_site_prices

        tighten_by_site_prices(model, run)
        if work < math.inf:
            return
    nothing = np.zeros(model.sites, bool)
    linear = Tree(model, Linear(Relaxation.of(model, run.best), run), Node(run.bound, nothing, ~nothing), run)

    def work_on(tree: Tree) -> None:
        run.tick(STAGE)
        tree.step()

    def lifting_pays() -> bool:
        sites = int(linear.root.free.sum())
        started = linear.work >= HEAD_START and (not linear.at_root or linear.work >= ROOT_SHARE * work)
        return started and sites <= MOST_LIFTED_SITES and work - linear.work >= LIFTED_WORK * sites**2

    while not run.proven and linear.work < work and not lifting_pays():
        work_on(linear)
    if run.proven or linear.work >= work:
        return
    lifted = Tree(model, Lifting.of(model, run.best), linear.root, run)
    with threadpool_limits(None if linear.root.free.sum() >= THREADED_SITES else 1, "blas"):
        while not run.proven and linear.work + lifted.work < work:
            leads = lifted.at_root or lifted.bound < linear.bound
            work_on(lifted if lifted.work < linear.work * (LEAD if leads else 1 / LEAD) else linear)
