"""The linear relaxation's inner loops, and the bound that its multipliers prove.

The relaxation is the Reformulation-Linearization Technique (RLT) of Sherali et al. With x[j, i] = x[i, j]
standing for y_j y_i, and every variable between 0 and 1, it maximizes Eq. 3 subject to

    x[j, i] <= y_i                 the ties
    a . y <= r                     each limit as it is
    a . x[:, i] <= r y_i           each limit times each y_i, where x[i, i] is y_i

So the arrays have a column for each site, and one more for the limits as they are.

The method is the primal-dual hybrid gradient (Chambolle and Pock, 2011). Each iteration moves y and x up the
gradient of the Lagrangian. It then moves the multipliers by how far the extrapolated point, 2 new - old,
breaks their constraints.
"""

from __future__ import annotations

from typing import NamedTuple

from pipeline.solve.arrays import Floats, Integers
from pipeline.solve.compiled import kernel, step

# The first two rows. The rules' groups follow.
BUDGET = 0
COUNT = 1
OVER_RELAXATION = 1.9  # each step goes so many times as far as the method's own, which converges below 2


class Rows(NamedTuple):
    """The limits `a . y <= r`. But for the budget, `a` is `sign` on some runs of sites and 0 elsewhere."""

    cost: Floats  # the budget's `a`
    sign: Floats
    runs: Integers  # these three are as in Groups
    first: Integers
    end: Integers
    limit: Floats  # r
    least_multiplier: Floats  # 0, or far below for an equality


class StepLengths(NamedTuple):
    """How far each kind of variable moves for each unit of its gradient."""

    pair: float  # x
    site: float  # y
    tie: float
    row: Floats  # each row's multipliers
    plain: float  # in the last column, the rows' steps are so many times longer


class Point(NamedTuple):
    """The primal and the dual variables."""

    y: Floats
    x: Floats  # sites x sites
    ties: Floats  # sites x sites: the multipliers of x[j, i] <= y_i
    multipliers: Floats  # rows x (sites + 1)


class Scratch(NamedTuple):
    """Room to work, since kernels allocate nothing. Each dimension has sites + 1 entries."""

    charges: Floats  # square: what the multipliers charge each x
    sums: Floats  # square: running sums of the extrapolated x down each column
    worth: Floats  # the gradient of the Lagrangian in each y; the last entry is its constant
    ahead: Floats  # the extrapolated y, and then 1
    line: Floats  # one row of whatever is being worked on
    spent: Floats  # the cost of each column of the extrapolated x


@kernel
def advance(
    benefit: Floats,
    own: Floats,
    rows: Rows,
    steps: StepLengths,
    point: Point,
    scratch: Scratch,
    iterations: int,
) -> float:
    """Move the point toward the optimum, and return a constant such that every allowed plan has

    benefit <= the constant + the sum of `scratch.worth` over its readers.

    That holds after any number of iterations.
    """
    for iteration in range(iterations + 1):
        is_done = iteration == iterations
        _charge(own, rows, point, scratch, not is_done)
        if not is_done:
            # Over-relaxation can make a multiplier negative, so the last step goes without it.
            reach = OVER_RELAXATION if iteration < iterations - 1 else 1.0
            _step_sites(steps, point, scratch, reach)
            _step_pairs(benefit, rows, steps, point, scratch, reach)
            _step_multipliers(rows, steps, point, scratch, reach)
    return _share_out_pairs(benefit, point, scratch)


@step
def _charge(own: Floats, rows: Rows, point: Point, scratch: Scratch, with_ties: bool) -> None:
    """Work out what the multipliers charge each x, and what they leave each y worth."""
    sites = len(own)
    charges = scratch.charges
    line = scratch.line
    for site in range(sites + 1):
        scratch.worth[site] = own[site] if site < sites else 0.0
        line[site] = 0.0
        for column in range(sites + 1):
            charges[site, column] = 0.0

    _mark_runs(rows, point, scratch)

    # Running sums down the columns turn the marks into charges.
    for site in range(sites):
        cost = rows.cost[site]
        for column in range(sites + 1):
            line[column] += charges[site, column]
            charges[site, column] = line[column] + cost * point.multipliers[BUDGET, column]
        # A y stands on the diagonal, and in the last column.
        scratch.worth[site] -= charges[site, site] + charges[site, sites]
        if with_ties:
            for column in range(sites):
                charges[site, column] += point.ties[site, column]
                scratch.worth[column] += point.ties[site, column]


@step
def _mark_runs(rows: Rows, point: Point, scratch: Scratch) -> None:
    """Credit each row's right side to `worth`, and mark in `charges` where its runs begin and end."""
    columns = len(scratch.worth)
    multipliers = point.multipliers
    for row in range(len(rows.limit)):
        limit = rows.limit[row]
        sign = rows.sign[row]
        for column in range(columns):
            scratch.worth[column] += limit * multipliers[row, column]
        for run in range(rows.runs[row], rows.runs[row + 1]):
            for site, change in ((rows.first[run], sign), (rows.end[run], -sign)):
                for column in range(columns):
                    scratch.charges[site, column] += change * multipliers[row, column]


@step
def _step_sites(steps: StepLengths, point: Point, scratch: Scratch, reach: float) -> None:
    """Take the primal step in y, and leave its extrapolation in `ahead`."""
    for site in range(len(point.y)):
        old = point.y[site]
        new = min(max(old + steps.site * scratch.worth[site], 0.0), 1.0)
        point.y[site] = old + reach * (new - old)
        scratch.ahead[site] = 2 * new - old
    scratch.ahead[len(point.y)] = 1.0


@step
def _step_pairs(
    benefit: Floats, rows: Rows, steps: StepLengths, point: Point, scratch: Scratch, reach: float
) -> None:
    """Take the primal step in x and the dual step in the ties, and fill `sums` and `spent`.

    All is done a row at a time, so that the extrapolated x is never stored whole.
    """
    sites = len(point.y)
    line = scratch.line
    sums = scratch.sums
    for column in range(sites + 1):
        scratch.spent[column] = 0.0
        sums[0, column] = 0.0

    for site in range(sites):
        # This loop stands apart, so that its strided reads do not stop the next from being vectorised.
        for column in range(sites):
            line[column] = benefit[site, column] - scratch.charges[column, site]
        for column in range(sites):
            old = point.x[site, column]
            gradient = line[column] - scratch.charges[site, column]
            new = min(max(old + steps.pair * gradient, 0.0), 1.0)
            point.x[site, column] = old + reach * (new - old)
            line[column] = 2 * new - old
        line[site] = scratch.ahead[site]
        line[sites] = scratch.ahead[site]

        for column in range(sites):
            old = point.ties[site, column]
            new = max(old + steps.tie * (line[column] - scratch.ahead[column]), 0.0)
            point.ties[site, column] = old + reach * (new - old)

        cost = rows.cost[site]
        for column in range(sites + 1):
            scratch.spent[column] += cost * line[column]
        for column in range(sites + 1):
            sums[site + 1, column] = sums[site, column] + line[column]


@step
def _step_multipliers(rows: Rows, steps: StepLengths, point: Point, scratch: Scratch, reach: float) -> None:
    """Take the dual step in each row: its multipliers rise by the excess `a . x[:, i] - r y_i`."""
    sites = len(point.y)
    excess = scratch.line
    for row in range(len(rows.limit)):
        limit = rows.limit[row]
        sign = rows.sign[row]
        for column in range(sites + 1):  # a product in place of a branch, so that the loop is vectorised
            excess[column] = (row == BUDGET) * scratch.spent[column] - limit * scratch.ahead[column]
        for run in range(rows.runs[row], rows.runs[row + 1]):
            first = rows.first[run]
            end = rows.end[run]
            for column in range(sites + 1):
                excess[column] += sign * (scratch.sums[end, column] - scratch.sums[first, column])
        excess[sites] *= steps.plain

        least = rows.least_multiplier[row]
        length = steps.row[row]
        for column in range(sites + 1):
            old = point.multipliers[row, column]
            new = max(old + length * excess[column], least)
            point.multipliers[row, column] = old + reach * (new - old)


@step
def _share_out_pairs(benefit: Floats, point: Point, scratch: Scratch) -> float:
    """Add what is left of each pair's benefit to the worth of its two sites, and return the constant.

    Any shares give a bound, since y_i y_j is at most either y. These are as near the ties as can be.
    """
    sites = len(point.y)
    charges = scratch.charges
    for site in range(sites):
        for other in range(site):
            left = max(benefit[site, other] - charges[site, other] - charges[other, site], 0.0)
            share = (left + point.ties[other, site] - point.ties[site, other]) / 2
            share = min(max(share, 0.0), left)
            scratch.worth[site] += share
            scratch.worth[other] += left - share
    return scratch.worth[sites]
