"""Sharing the work of a proof between two trees: one under the linear bound, one under the semidefinite.

Work is counted in steps of about a nanosecond.
"""

from __future__ import annotations

import math

import numpy as np
from threadpoolctl import threadpool_limits

from pipeline.solve.pair_model import PairModel
from pipeline.solve.proof.linear_branch import LinearBound
from pipeline.solve.proof.relaxation import Relaxation
from pipeline.solve.proof.semidefinite.branch import SemidefiniteBound
from pipeline.solve.proof.tree import Node, Tree
from pipeline.solve.run import SolverRun

STAGE = "proof"
HEAD_START = 2e8  # of the linear tree, which proves most small problems within it
ROOT_SHARE = 0.3  # of a limited effort: the most that the linear root takes, if the other tree is to follow
LEAD = 8  # the tree with the lower bound gets so many times the other's work
SEMIDEFINITE_WORK = 3_000  # for each entry of the benefit matrix: with less, that bound does not pay
MOST_SEMIDEFINITE_SITES = 2_500
# Above these, the trees' matrices cost too much time and memory for anything but an unlimited effort.
LARGE_SITES = 3_000
LARGE_SITES_WITH_RULES = 6_000
THREADED_SITES = 400  # below this, a second thread only slows the linear algebra


def prove(model: PairModel, run: SolverRun, work: float = math.inf) -> None:
    """Lower `run.bound` until it meets the best plan, which may improve on the way, or the work is done."""
    large = LARGE_SITES_WITH_RULES if len(model.low) else LARGE_SITES
    if model.sites > large:
        from pipeline.solve.proof.site_multipliers import tighten_by_site_multipliers

        tighten_by_site_multipliers(model, run)
        if work < math.inf:
            return

    root = Node(run.bound, fixed=np.zeros(model.sites, bool), free=np.ones(model.sites, bool))
    linear = Tree(model, LinearBound(Relaxation.of(model, run.best), run), root, run)
    while not run.proven and linear.work < work and not _semidefinite_pays(linear, work):
        run.tick(STAGE)
        linear.step()
    if run.proven or linear.work >= work:
        return

    # The second tree starts without the sites that the first has decided at its root.
    semidefinite = Tree(model, SemidefiniteBound.of(model, run.best), linear.root, run)
    threads = None if linear.root.free.sum() >= THREADED_SITES else 1
    with threadpool_limits(threads, "blas"):
        while not run.proven and linear.work + semidefinite.work < work:
            run.tick(STAGE)
            _next_to_work(linear, semidefinite).step()


def _semidefinite_pays(linear: Tree, work: float) -> bool:
    """Return whether the linear tree has had its chance, and enough of the work is left for the other."""
    if linear.work < HEAD_START:
        return False
    if linear.at_root and linear.work < ROOT_SHARE * work:
        return False
    sites = int(linear.root.free.sum())
    return sites <= MOST_SEMIDEFINITE_SITES and work - linear.work >= SEMIDEFINITE_WORK * sites**2


def _next_to_work(linear: Tree, semidefinite: Tree) -> Tree:
    """Return the tree that is behind its share of the work. At its root the semidefinite one leads."""
    semidefinite_leads = semidefinite.at_root or semidefinite.bound < linear.bound
    ratio = LEAD if semidefinite_leads else 1 / LEAD
    if semidefinite.work < linear.work * ratio:
        return semidefinite
    return linear
