"""The exact shortest path within a count and a budget, by keeping at each stop the part-plans
worth keeping.
"""

from __future__ import annotations

import numpy as np

from pipeline.solve.model import Model
from pipeline.solve.paths.chain import STAGE, Course, Prices, cheapest_onward
from pipeline.solve.problem import Floats, Integers
from pipeline.solve.run import SolverRun

_STOP, _COST, _TOLLED, _COUNT, _SPENT, _PARENT = range(6)  # the rows of the table of labels
_ROUNDING = 1e-11  # of the tolls and costs summed


class TooManyLabelsError(Exception):
    pass


def close_gap(course: Course, prices: Prices, model: Model, run: SolverRun, most_labels: int) -> None:
    """Look among the paths within a margin of the bound, and widen it until the best of them is inside."""
    margin = max(2e-4 * prices.bound, 1e-9 * (-run.best - prices.bound))
    so_far = cheapest_onward(course.arcs[::-1, ::-1].T, prices.tolls[::-1])[0][::-1] + prices.tolls
    while not run.proven:
        ceiling = min(prices.bound + margin, -run.best)
        try:
            path = _best_path(course, prices, so_far, ceiling, model, run, most_labels)
        except TooManyLabelsError:
            return
        if path is None:
            run.tighten(-ceiling)
        else:
            stops, cost = path
            run.offer(model, course.plan(stops, model.sites))
            run.tighten(-min(cost, ceiling))
            if cost <= ceiling or run.quick:
                return
        margin = 2.5 * margin or np.inf


def _best_path(
    course: Course, prices: Prices, so_far: Floats, ceiling: float, model: Model, run: SolverRun, most: int
) -> tuple[Integers, float] | None:
    """The best of some allowed paths, among which is every one that costs at most `ceiling`."""
    limit = ceiling + prices.refund + _ROUNDING * (ceiling + np.abs(prices.tolls).sum())
    labels, used, firsts = np.zeros((6, 1024)), 1, [0]
    for stop in range(1, len(course.site)):
        run.tick(STAGE)
        firsts.append(used)
        arcs, room = course.arcs[:stop, stop], limit - prices.onward[stop] - prices.tolls[stop]
        if not len(sources := np.flatnonzero(so_far[:stop] + arcs <= room)):
            continue
        first = firsts[sources[0]]
        known = labels[:, first : firsts[sources[-1] + 1]]
        step = arcs[known[_STOP].astype(int)]
        parents = np.flatnonzero(
            (known[_TOLLED] + step <= room)
            & (known[_COUNT] + course.share[stop] <= model.most)
            & (known[_SPENT] + course.price[stop] <= model.budget)
        )
        new, step = known[:, parents], step[parents]
        before = new[_STOP].astype(int)
        if course.border[stop]:
            step = (
                step
                + course.lone[before] * course.border[labels[_STOP, new[_PARENT].astype(int)].astype(int)]
            )
        new[_COST] += step
        new[_TOLLED] += step + prices.tolls[stop]
        new[_COUNT] += course.share[stop]
        new[_SPENT] += course.price[stop]
        new[_STOP], new[_PARENT] = stop, first + parents
        new = new[:, _undominated(new, course.border[before] & ~course.border[stop])]
        if used + new.shape[1] > most:
            raise TooManyLabelsError
        if used + new.shape[1] > labels.shape[1]:
            labels = np.pad(labels, ((0, 0), (0, used + new.shape[1])))
        labels[:, used : used + new.shape[1]] = new
        used += new.shape[1]
    finished = firsts[-1] + np.flatnonzero(labels[_COUNT, firsts[-1] : used] >= model.fewest)
    if not len(finished):
        return None
    path = [finished[np.lexsort(labels[[_SPENT, _COST]][:, finished])[0]]]
    while path[-1]:
        path.append(int(labels[_PARENT, path[-1]]))
    return labels[_STOP, path].astype(int), float(labels[_COST, path[0]])


def _undominated(labels: Floats, may_be_lone: np.ndarray) -> Integers:
    """Those for which no other with as many readers has both spent no more and cost no more."""
    kind = 2 * labels[_COUNT] + may_be_lone
    order = np.lexsort((labels[_COST], labels[_SPENT], kind))
    rank = np.empty(len(order))
    rank[np.argsort(labels[_COST, order], kind="stable")] = np.arange(len(order))
    key = rank - kind[order] * len(order)  # so that one running minimum serves all kinds
    return np.asarray(order[key <= np.minimum.accumulate(key)])
