"""A lower bound on the cost of a plan, by Lagrangian relaxation of the count and the budget (Fisher, 1981).

With multipliers a, b, c >= 0, every allowed plan has

    cost >= cost + a (readers - most) + b (fewest - readers) + c (spent / budget - 1)

The right side is the path's cost with a penalty at each stop, less a constant. Its least value over all paths
is a plain shortest path, and so a bound. The surcharges on lone readers are left out, which only lowers it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np

from pipeline.solve.arrays import Floats, Integers
from pipeline.solve.model import Model
from pipeline.solve.paths.course import Course
from pipeline.solve.run import SolverRun

STAGE = "shortest path"
ROUNDING = 1e-11  # the share of the summed penalties and costs that rounding may have changed

_MOST_CUTS = 80
_CONVERGED = 1e-6  # the search ends when the bound cannot rise by more than this share
_SCALED_COST = 1e6  # the best plan's cost is scaled to this, so that HiGHS's absolute tolerances are small
_GREATEST_MULTIPLIER = 1e8  # on that scale; it keeps the first linear programs bounded


class Multipliers(NamedTuple):
    """The a, b and c of the formula."""

    too_many: float
    too_few: float
    too_dear: float


@dataclass(frozen=True, eq=False)
class Penalized:
    """The shortest paths under one choice of multipliers."""

    penalties: Floats  # at each stop; negative where readers are wanted
    offset: float  # an allowed plan costs at least its path with the penalties, less this
    to_end: Floats  # the least cost from each stop to the last, with the penalties after it

    @property
    def bound(self) -> float:
        """No allowed plan costs less than this."""
        return float(self.to_end[0] - self.offset)

    def from_start(self, course: Course) -> Floats:
        """Return the least cost from the first stop to each stop, with the penalties up to its own."""
        backward, _ = shortest_paths(course.arcs[::-1, ::-1].T, self.penalties[::-1])
        return backward[::-1] + self.penalties


def shortest_paths(arcs: Floats, penalties: Floats) -> tuple[Floats, Integers]:
    """Return the least cost from each stop to the last, and the stops of the best path from the first.

    Arcs only go forward, so one backward pass of Bellman's equation is exact, also with negative penalties:

        to_end[i] = the least, over j > i, of arcs[i, j] + penalties[j] + to_end[j]
    """
    last = len(penalties) - 1
    with_own_penalty = penalties.copy()  # to_end + penalties, for the stops done so far
    successor = [0] * len(penalties)
    for stop in range(last - 1, -1, -1):
        options = arcs[stop, stop + 1 :] + with_own_penalty[stop + 1 :]
        best = int(options.argmin())
        successor[stop] = stop + 1 + best
        with_own_penalty[stop] += options[best]

    path = [0]
    while path[-1] < last:
        path.append(successor[path[-1]])
    return with_own_penalty - penalties, np.array(path)


def best_penalties(course: Course, model: Model, run: SolverRun) -> Penalized:
    """Find the multipliers with the highest bound, by the cutting-plane method (Kelley, 1960).

    Each path that is met on the way is offered to `run`, since it may well be an allowed plan.
    """
    budget = model.budget or 1.0
    master = _MasterProgram(best_cost=-run.best, has_budget=bool(model.budget))
    multipliers = Multipliers(too_many=0.0, too_few=0.0, too_dear=0.0)
    best = None
    for _ in range(_MOST_CUTS):
        run.tick(STAGE)
        too_many, too_few, too_dear = multipliers
        penalties = (too_many - too_few) * course.count + too_dear * course.spending / budget
        offset = too_many * model.most - too_few * course.fewest + too_dear
        to_end, path = shortest_paths(course.arcs, penalties)
        latest = Penalized(penalties, offset, to_end)
        if best is None or latest.bound > best.bound:
            best = latest
        run.offer(model, course.plan(path, model.sites))

        readers = course.count[path].sum()
        spent = course.spending[path].sum() / budget
        master.add_cut(
            cost=course.arcs[path[:-1], path[1:]].sum(),
            slacks=(model.most - readers, readers - course.fewest, 1 - spent),
        )
        multipliers, highest_possible = master.solve()
        if highest_possible <= best.bound * (1 + _CONVERGED):
            break
    assert best is not None
    return best


class _MasterProgram:
    """The linear program that proposes the next multipliers. Its columns are those three and the bound.

    It maximizes the bound, subject to `bound + multipliers . slacks <= cost` for each path met so far.
    """

    _COLUMNS = np.arange(4, dtype=np.int32)
    _BOUND_COLUMN = 3

    def __init__(self, best_cost: float, has_budget: bool) -> None:
        self._scale = _SCALED_COST / (best_cost or 1.0)
        greatest_too_dear = _GREATEST_MULTIPLIER if has_budget else 0.0
        lower = np.array([0, 0, 0, -np.inf])
        upper = np.array([_GREATEST_MULTIPLIER, _GREATEST_MULTIPLIER, greatest_too_dear, _SCALED_COST])
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.addVars(len(self._COLUMNS), lower, upper)
        self._highs.changeColCost(self._BOUND_COLUMN, -1.0)  # HiGHS minimizes

    def add_cut(self, cost: float, slacks: tuple[float, float, float]) -> None:
        """Add a path, given by its cost and by how far it stays within each of the three limits."""
        row = np.array([*slacks, 1.0])
        self._highs.addRow(-np.inf, self._scale * cost, len(row), self._COLUMNS, row)

    def solve(self) -> tuple[Multipliers, float]:
        """Return the multipliers to try next, and a value that no multipliers can raise the bound above."""
        self._highs.run()
        *values, bound = np.array(self._highs.getSolution().col_value) / self._scale
        return Multipliers(*(max(value, 0.0) for value in values)), bound
