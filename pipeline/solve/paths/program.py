"""The path as a 0-1 program for HiGHS, for sites that stop on several roads and rules that bar no arcs.

It is an arc-flow model. Its columns are y for each site, x for each arc, and z for each stop, which is 1
where the stop is a lone reader. Only y must be whole, since the sites settle the path. It minimizes
`arcs . x + lone . z` within the rules, and at each stop:

    x into it  =  x out of it  =  y of its site, or 1 if the stop is compulsory
    x into it from a border  +  x out of it to a border  -  z  <=  1
"""

from __future__ import annotations

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from pipeline.solve.arrays import Integers
from pipeline.solve.highs import LinearObjective, add_columns, maximize, rules_program
from pipeline.solve.model import Model
from pipeline.solve.paths.course import COMPULSORY, Course
from pipeline.solve.paths.lagrangian import Penalized
from pipeline.solve.run import SolverRun

# A program with more arcs is not tried. `auto` also limits the nodes of HiGHS's branch and bound.
AUTO_ARCS = 15_000
AUTO_NODES = 200
EXACT_ARCS = 1_000_000
_ROUNDING = 1e-7  # of the best plan's cost, so that its own arcs are surely kept


def solve_program(course: Course, penalized: Penalized, model: Model, run: SolverRun, *, exact: bool) -> None:
    """Let HiGHS improve the plan and the bound in `run`, unless the program would be too large."""
    tails, heads = _useful_arcs(course, penalized, best_cost=-run.best)
    if len(tails) > (EXACT_ARCS if exact else AUTO_ARCS):
        return
    highs = rules_program(model)
    add_columns(highs, len(tails) + len(course.site), integer=False)
    objective = _arc_flow(course, tails, heads, model.sites)
    maximize(highs, objective, model, run, most_nodes=None if exact else AUTO_NODES)


def _useful_arcs(course: Course, penalized: Penalized, best_cost: float) -> tuple[Integers, Integers]:
    """Return the stops at which the arcs begin and end that a plan as good as the best could use.

    This is reduced-cost fixing. A plan that uses an arc costs at least the Lagrangian bound of the paths
    through it. It also costs at least the arc itself, because no cost is negative.
    """
    from_start = penalized.from_start(course)
    through = from_start[:, None] + course.arcs + penalized.penalties + penalized.to_end - penalized.offset
    tails, heads = np.nonzero(np.maximum(through, course.arcs) <= best_cost * (1 + _ROUNDING))
    return tails, heads


def _arc_flow(course: Course, tails: Integers, heads: Integers, sites: int) -> LinearObjective:
    """Return the rows and the objective of the program, over these arcs."""
    stops = len(course.site)
    arcs = len(tails)

    def incidence(stop_of_arc: Integers, counts: np.ndarray) -> csr_array:
        """Return stops x arcs, with a 1 at the given stop of each arc that counts."""
        return csr_array((counts.astype(float), (stop_of_arc, np.arange(arcs))), (stops, arcs))

    free = np.flatnonzero(course.site != COMPULSORY)
    minus_y = csr_array((-np.ones(len(free)), (free, course.site[free])), (stops, sites))
    no_y = csr_array((stops, sites))
    minus_z = csr_array(-np.eye(stops))
    no_z = csr_array((stops, stops))
    every_arc = np.ones(arcs, bool)

    # Nothing enters the first stop, and nothing leaves the last.
    entering = hstack([minus_y, incidence(heads, every_arc), no_z]).tocsr()[1:]
    leaving = hstack([minus_y, incidence(tails, every_arc), no_z]).tocsr()[:-1]
    is_compulsory = (course.site == COMPULSORY).astype(float)
    flow = np.concatenate([is_compulsory[1:], is_compulsory[:-1]])

    from_border = incidence(heads, course.is_border[tails])
    to_border = incidence(tails, course.is_border[heads])
    lone = hstack([no_y, from_border + to_border, minus_z])

    return LinearObjective(
        worth=-np.concatenate([np.zeros(sites), course.arcs[tails, heads], course.lone]),
        constant=0.0,
        rows=vstack([entering, leaving, lone]).tocsr(),
        low=np.concatenate([flow, np.full(stops, -highspy.kHighsInf)]),
        high=np.concatenate([flow, np.ones(stops)]),
    )
