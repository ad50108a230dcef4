"""The exact shortest path within a count and a budget, by a labelling algorithm.

This is the shortest path problem with resource constraints (Irnich and Desaulniers, 2005). A label is a path
from the first stop to some stop. Each is extended to the later stops, and two tests keep their number down:

- Bounding: a label goes if, by the Lagrangian bound, no path that begins with it costs `ceiling` or less.
- Dominance: a label goes if another at its stop has as many readers, and has spent and cost no more.

Only labels with the same number of readers are compared, so a reader need not lower the cost.
"""

from __future__ import annotations

import numpy as np

from pipeline.solve.arrays import Flags, Floats, Integers
from pipeline.solve.model import Model
from pipeline.solve.paths.course import Course
from pipeline.solve.paths.lagrangian import ROUNDING, STAGE, Penalized
from pipeline.solve.run import SolverRun

# Labels are the columns of one table, whose rows are:
_STOP = 0  # where the path ends
_COST = 1  # of its arcs and surcharges
_PENALIZED = 2  # that cost with the penalties
_COUNT = 3  # its readers
_SPENT = 4  # what they cost in money
_PARENT = 5  # the column of the label that it extends
_ROWS = 6
_FIRST_COLUMNS = 1024  # the table grows as needed

# A low ceiling leaves few labels, so the first is just above the bound, and it is raised from there.
_FIRST_MARGIN = 2e-4  # of the bound
_LEAST_MARGIN = 1e-9  # of the gap, for when the bound is zero
_MARGIN_GROWTH = 2.5


class TooManyLabelsError(Exception):
    """The search would take more memory than it is allowed."""


def close_gap(course: Course, penalized: Penalized, model: Model, run: SolverRun, most_labels: int) -> None:
    """Search the paths within a margin of the bound, and widen it until the best path is inside.

    The course must be simple. The run is left unproven if that takes more than `most_labels`, or if the best
    path is no allowed plan.
    """
    gap = -run.best - penalized.bound
    margin = max(_FIRST_MARGIN * penalized.bound, _LEAST_MARGIN * gap)
    search = _LabelSearch(course, penalized, model, most_labels)
    while not run.proven:
        ceiling = min(penalized.bound + margin, -run.best)
        try:
            found = search.best_path(ceiling, run)
        except TooManyLabelsError:
            return

        if found is None:
            run.tighten(-ceiling)
        else:
            path, cost = found
            run.offer(model, course.plan(path, model.sites))
            run.tighten(-min(cost, ceiling))
            if cost <= ceiling or run.quick:
                return
        margin = _MARGIN_GROWTH * margin if margin else np.inf


class _LabelTable:
    """The labels of one search, in the order of their stops. Column 0 is the empty path at the first stop."""

    def __init__(self, most: int) -> None:
        self.labels = np.zeros((_ROWS, _FIRST_COLUMNS))
        self.used = 1
        self.first_column = [0]  # of each stop's labels
        self._most = most

    def begin_stop(self) -> None:
        """Note that the labels from now on end at the next stop."""
        self.first_column.append(self.used)

    def add(self, labels: Floats) -> None:
        """Append these labels, or raise TooManyLabelsError."""
        end = self.used + labels.shape[1]
        if end > self._most:
            raise TooManyLabelsError
        if end > self.labels.shape[1]:
            self.labels = np.pad(self.labels, ((0, 0), (0, end)))
        self.labels[:, self.used : end] = labels
        self.used = end

    def cheapest_finished(self, fewest: int) -> tuple[Integers, float] | None:
        """Return the stops and the cost of the best label at the last stop with at least so many readers.

        Of two that cost the same, the one that spends less wins. The stops come last to first.
        """
        first = self.first_column[-1]
        finished = first + np.flatnonzero(self.labels[_COUNT, first : self.used] >= fewest)
        if not len(finished):
            return None
        order = np.lexsort((self.labels[_SPENT, finished], self.labels[_COST, finished]))
        best = finished[order[0]]

        columns = [best]
        while columns[-1] != 0:
            columns.append(int(self.labels[_PARENT, columns[-1]]))
        return self.labels[_STOP, columns].astype(int), float(self.labels[_COST, best])


class _LabelSearch:
    """What the searches under successive ceilings have in common."""

    def __init__(self, course: Course, penalized: Penalized, model: Model, most_labels: int) -> None:
        self._course = course
        self._penalized = penalized
        self._model = model
        self._most_labels = most_labels
        self._from_start = penalized.from_start(course)

    def best_path(self, ceiling: float, run: SolverRun) -> tuple[Integers, float] | None:
        """Return the stops and the cost of the best path that survives, or None if none does.

        If some path within the count and the budget costs `ceiling` or less, this is the best of them all.
        Otherwise it is None, or just some path that costs more.
        """
        penalized = self._penalized
        rounding = ROUNDING * (ceiling + np.abs(penalized.penalties).sum())
        limit = ceiling + penalized.offset + rounding  # on a whole path's cost with the penalties

        table = _LabelTable(self._most_labels)
        for stop in range(1, len(self._course.site)):
            run.tick(STAGE)
            table.begin_stop()
            room = limit - penalized.to_end[stop] - penalized.penalties[stop]
            parents = self._extendable(table, stop, room)
            if len(parents):
                table.add(self._extended(table, parents, stop))
        return table.cheapest_finished(self._course.fewest)

    def _extendable(self, table: _LabelTable, stop: int, room: float) -> Integers:
        """Return the columns of the labels that reach the stop within `room`, the count and the budget."""
        course = self._course
        arcs = course.arcs[:stop, stop]

        # Only the labels of the stops whose very best path is cheap enough need a look.
        sources = np.flatnonzero(self._from_start[:stop] + arcs <= room)
        if not len(sources):
            return sources
        first = table.first_column[sources[0]]
        end = table.first_column[sources[-1] + 1]
        labels = table.labels[:, first:end]

        fits = labels[_PENALIZED] + arcs[labels[_STOP].astype(int)] <= room
        fits &= labels[_COUNT] + course.count[stop] <= self._model.most
        fits &= labels[_SPENT] + course.spending[stop] <= self._model.budget
        return first + np.flatnonzero(fits)

    def _extended(self, table: _LabelTable, parents: Integers, stop: int) -> Floats:
        """Return the labels that extend these columns to the stop, less those that are dominated."""
        course = self._course
        labels = table.labels[:, parents]
        previous = labels[_STOP].astype(int)
        added = course.arcs[previous, stop]
        if course.is_border[stop]:
            # The road ends here. The previous stop was a lone reader if a border came just before it.
            before_previous = table.labels[_STOP, labels[_PARENT].astype(int)].astype(int)
            added += course.lone[previous] * course.is_border[before_previous]

        labels[_STOP] = stop
        labels[_COST] += added
        labels[_PENALIZED] += added + self._penalized.penalties[stop]
        labels[_COUNT] += course.count[stop]
        labels[_SPENT] += course.spending[stop]
        labels[_PARENT] = parents

        may_be_lone = course.is_border[previous] & ~course.is_border[stop]
        return labels[:, _undominated(labels, may_be_lone)]


def _undominated(labels: Floats, may_be_lone: Flags) -> Integers:
    """Return the columns of the labels that no other of their kind matches in both spending and cost.

    Labels are of one kind if they have as many readers, and are alike in whether a surcharge may yet come.
    """
    kind = 2 * labels[_COUNT] + may_be_lone
    order = np.lexsort((labels[_COST], labels[_SPENT], kind))

    # In this order, a label survives if it costs less than all of its kind before it. Each kind's ranks are
    # moved below those of the kinds before it, so that one running minimum serves them all.
    cost_rank = np.empty(len(order))
    cost_rank[np.argsort(labels[_COST, order], kind="stable")] = np.arange(len(order))
    key = cost_rank - kind[order] * len(order)
    return np.asarray(order[key <= np.minimum.accumulate(key)])
