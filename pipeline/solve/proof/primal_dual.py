"""The linear relaxation's inner loops: the primal-dual hybrid gradient method, and the bound from its prices.

The relaxation is Sherali et al.'s. x[j, i] stands for y_j y_i and is at most y_i. Each limit `a . y <= r`
holds as it is, and also multiplied by each y_i: `a . x[:, i] <= r y_i`. So the arrays have a column for each
site, with y on the diagonal, and one more for the limits as they are. docs/solvers.md has the derivation.
"""

from __future__ import annotations

from typing import NamedTuple

from pipeline.solve.compiled import kernel, step
from pipeline.solve.problem import Floats, Integers

BUDGET, COUNT = 0, 1  # the first two rows; the rules' groups follow
OVERSHOOT = 1.9  # each step goes this much further than the method's own, which converges below 2


class Rows(NamedTuple):
    """The limits `a . y <= r`. But for the budget, `a` is `sign` on some runs of sites and 0 elsewhere."""

    cost: Floats
    sign: Floats
    runs: Integers
    first: Integers
    end: Integers
    limit: Floats
    least_price: Floats  # 0, or far below for an equality


class Steps(NamedTuple):
    pair: float
    site: float
    tie: float
    row: Floats
    plain: float  # the last column's row steps are so many times longer


class Point(NamedTuple):
    y: Floats
    x: Floats  # sites x sites
    ties: Floats  # sites x sites: the prices of x[j, i] <= y_i
    prices: Floats  # rows x (sites + 1)


class Scratch(NamedTuple):
    charges: Floats  # (sites + 1) x (sites + 1): what the prices charge each x
    sums: Floats  # (sites + 1) x (sites + 1): running sums of x down each column
    worth: Floats  # the rest have sites + 1 entries
    ahead: Floats
    line: Floats
    spent: Floats


@kernel
def advance(
    benefit: Floats, own: Floats, rows: Rows, steps: Steps, point: Point, scratch: Scratch, iterations: int
) -> float:
    """Move the point toward the optimum. Then, whatever the point, every allowed plan has

    benefit <= the number returned + the sum of `scratch.worth` over its readers.
    """
    for iteration in range(iterations + 1):
        _charge(own, rows, point, scratch, iteration == iterations)
        if iteration < iterations:
            reach = OVERSHOOT if iteration < iterations - 1 else 1.0  # the last step leaves prices valid
            _step_sites(steps, point, scratch, reach)
            _step_pairs(benefit, rows, steps, point, scratch, reach)
            _step_prices(rows, steps, point, scratch, reach)
    return _certify(benefit, rows, point, scratch)


@step
def _charge(own: Floats, rows: Rows, point: Point, scratch: Scratch, final: bool) -> None:
    """Work out what the prices charge each x, and what they leave each y worth."""
    sites, charges, prices, line = len(own), scratch.charges, point.prices, scratch.line
    for site in range(sites + 1):
        scratch.worth[site], line[site] = own[site] if site < sites else 0.0, 0.0
        for column in range(sites + 1):
            charges[site, column] = 0.0
    for row in range(len(rows.limit)):
        limit, sign = rows.limit[row], rows.sign[row]
        for column in range(sites + 1):
            scratch.worth[column] += limit * prices[row, column]
        for run in range(rows.runs[row], rows.runs[row + 1]):
            for site, change in ((rows.first[run], sign), (rows.end[run], -sign)):
                for column in range(sites + 1):
                    charges[site, column] += change * prices[row, column]
    for site in range(sites):
        cost = rows.cost[site]
        for column in range(sites + 1):
            line[column] += charges[site, column]
            charges[site, column] = line[column] + cost * prices[BUDGET, column]
        scratch.worth[site] -= charges[site, site] + charges[site, sites]
        if not final:
            for column in range(sites):
                charges[site, column] += point.ties[site, column]
                scratch.worth[column] += point.ties[site, column]


@step
def _step_sites(steps: Steps, point: Point, scratch: Scratch, reach: float) -> None:
    for site in range(len(point.y)):
        old = point.y[site]
        new = min(max(old + steps.site * scratch.worth[site], 0.0), 1.0)
        point.y[site], scratch.ahead[site] = old + reach * (new - old), 2 * new - old
    scratch.ahead[len(point.y)] = 1.0


@step
def _step_pairs(
    benefit: Floats, rows: Rows, steps: Steps, point: Point, scratch: Scratch, reach: float
) -> None:
    sites, line, sums = len(point.y), scratch.line, scratch.sums
    for column in range(sites + 1):
        scratch.spent[column] = sums[0, column] = 0.0
    for site in range(sites):
        for column in range(sites):  # apart, so that the strided reads do not stop the next loop vectorising
            line[column] = benefit[site, column] - scratch.charges[column, site]
        for column in range(sites):
            old = point.x[site, column]
            new = min(max(old + steps.pair * (line[column] - scratch.charges[site, column]), 0.0), 1.0)
            point.x[site, column], line[column] = old + reach * (new - old), 2 * new - old
        line[site] = line[sites] = scratch.ahead[site]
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
def _step_prices(rows: Rows, steps: Steps, point: Point, scratch: Scratch, reach: float) -> None:
    sites, excess = len(point.y), scratch.line
    for row in range(len(rows.limit)):
        limit, sign, least, length = rows.limit[row], rows.sign[row], rows.least_price[row], steps.row[row]
        for column in range(sites + 1):
            excess[column] = (row == BUDGET) * scratch.spent[column] - limit * scratch.ahead[column]
        for run in range(rows.runs[row], rows.runs[row + 1]):
            first, end = rows.first[run], rows.end[run]
            for column in range(sites + 1):
                excess[column] += sign * (scratch.sums[end, column] - scratch.sums[first, column])
        excess[sites] *= steps.plain
        for column in range(sites + 1):
            old = point.prices[row, column]
            point.prices[row, column] = old + reach * (max(old + length * excess[column], least) - old)


@step
def _certify(benefit: Floats, rows: Rows, point: Point, scratch: Scratch) -> float:
    """Share what is left of each pair's benefit between its two sites, as nearly as the ties would."""
    sites = len(point.y)
    for site in range(sites):
        for other in range(site):
            left = max(
                benefit[site, other] - scratch.charges[site, other] - scratch.charges[other, site], 0.0
            )
            share = min(max((left + point.ties[other, site] - point.ties[site, other]) / 2, 0.0), left)
            scratch.worth[site] += share
            scratch.worth[other] += left - share
    return scratch.worth[sites]
