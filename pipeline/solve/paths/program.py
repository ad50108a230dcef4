"""The path as a 0-1 program, for sites that stop on several roads and rules that bar no arcs."""

from __future__ import annotations

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from pipeline.solve.highs import improve_with, rules_program
from pipeline.solve.model import Model
from pipeline.solve.paths.chain import Course, Prices, cheapest_onward
from pipeline.solve.run import SolverRun

AUTO_ARCS, AUTO_NODES = 15_000, 200
EXACT_ARCS = 1_000_000


def solve_program(course: Course, prices: Prices, model: Model, run: SolverRun, exact: bool) -> None:
    """Over only those arcs that, by the prices, a better plan could use."""
    so_far = cheapest_onward(course.arcs[::-1, ::-1].T, prices.tolls[::-1])[0][::-1] + prices.tolls
    through = so_far[:, None] + course.arcs + prices.tolls + prices.onward - prices.refund
    start, end = np.nonzero(np.maximum(through, course.arcs) <= -run.best * (1 + 1e-7))
    if len(start) > (EXACT_ARCS if exact else AUTO_ARCS):
        return
    stops, arcs, free = len(course.site), np.arange(len(start)), np.flatnonzero(course.site >= 0)

    def incidence(at: np.ndarray, where: np.ndarray | bool = True) -> csr_array:
        return csr_array((np.ones(len(at)) * where, (at, arcs)), (stops, len(arcs)))

    # The columns are the sites, the arcs, and for each stop whether it is its road's only one.
    readers = csr_array((-np.ones(len(free)), (free, course.site[free])), (stops, model.sites))
    none, lone = csr_array((stops, stops)), csr_array(-np.eye(stops))
    from_and_to_border = incidence(end, course.border[start]) + incidence(start, course.border[end])
    rows = vstack(
        [
            hstack([readers, incidence(end), none]).tocsr()[1:],
            hstack([readers, incidence(start), none]).tocsr()[:-1],
            hstack([0 * readers, from_and_to_border, lone]),
        ]
    ).tocsr()
    compulsory = (course.site < 0).astype(float)
    high = np.concatenate([compulsory[1:], compulsory[:-1], np.ones(stops)])
    low = np.concatenate([high[:-stops], np.full(stops, -highspy.kHighsInf)])
    worth = -np.concatenate([np.zeros(model.sites), course.arcs[start, end], course.lone])
    highs = rules_program(model)
    highs.addVars(len(arcs) + stops, np.zeros(len(arcs) + stops), np.ones(len(arcs) + stops))
    improve_with(highs, worth, rows, low, high, 0.0, model, run, None if exact else AUTO_NODES)
