"""The linear bound for very large problems, with three numbers for each site in place of whole matrices.

Site i has a multiplier u_i on the count times y_i, one v_i on the budget times y_i, and a rank t_i. What the
multipliers leave of a pair's benefit is shared between its two sites by their ranks. With costs c, a budget B
and at most R readers,

    left_ij  = max(b_ij - u_i - u_j - v_i c_j - v_j c_i, 0)
    share_ij = 1/2 + t_i - t_j, kept between 0 and 1
    worth_i  = own_i + sum_j share_ij left_ij + (R - 1) u_i + (B - c_i) v_i - (p A)_i

where p holds the multipliers of the limits as they are, A y <= r. No plan is worth more than p . r plus the
worth of the best sites, whatever the numbers. L-BFGS-B lowers a smoothed form of that bound.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array, vstack
from scipy.special import expit

from pipeline.solve.arrays import Floats
from pipeline.solve.compiled import kernel, loading
from pipeline.solve.pair_model import PairModel
from pipeline.solve.proof.scaling import ScaledBudget, typical_pair
from pipeline.solve.run import SolverRun

EVALUATIONS = 50  # each of which reads the benefit matrix twice
SMOOTHING = 0.002  # of a reader's usual worth
PARTS = 4  # of the sites, shared among the cores
ROUNDING = 1e-11  # of the terms summed

# The rows of the table of the sites' numbers: u, v and t.
COUNT = 0
BUDGET = 1
RANK = 2
PER_SITE = 3

# One unit of the optimizer's variables is so much of a rank, or for each reader so much of a p.
RANK_SCALE = 10.0
LIMIT_SCALE = 0.05  # the count and the budget
RULE_SCALE = 0.3
FIRST_MULTIPLIER = 0.5  # of the count, in typical pairs: each site of a pair pays for half of it


def tighten_by_site_multipliers(model: PairModel, run: SolverRun) -> None:
    """Lower `run.bound` with each evaluation of the bound."""
    with ThreadPoolExecutor(PARTS) as pool:
        dual = _Dual(model, run, pool)
        with loading(run):
            dual.load_kernels()
        start, least = dual.start_and_least()
        options = {"maxfun": EVALUATIONS}
        minimize(dual.smoothed, start, jac=True, method="L-BFGS-B", bounds=Bounds(least), options=options)


class _Dual:
    """The bound as a function of one vector: every u, every v, every t, and then p.

    Benefits are in typical pairs here, and costs are those of ScaledBudget.
    """

    def __init__(self, model: PairModel, run: SolverRun, pool: Executor) -> None:
        self._model = model
        self._run = run
        self._pool = pool
        self._unit = typical_pair(model, run.best)
        self._budget = ScaledBudget.of(model)
        self._cuts = np.linspace(0, model.sites, PARTS + 1).astype(int)

        count_and_budget = csr_array(np.array([np.ones(model.sites), self._budget.cost]))
        self._rows = csr_array(vstack([count_and_budget, -model.groups, model.groups]))  # A
        self._limits = np.concatenate([[model.most, self._budget.limit], -model.low, model.high])  # r

        row_scales = np.full(len(self._limits), RULE_SCALE)
        row_scales[[COUNT, BUDGET]] = LIMIT_SCALE
        site_scales = np.repeat([1, 1, RANK_SCALE], model.sites)
        self._scales = np.append(site_scales, model.most * row_scales)

    def load_kernels(self) -> None:
        """Have both kernels compiled, or read from the cache, by calling them on no sites."""
        benefit = self._model.benefit
        table = np.zeros((PER_SITE, self._model.sites))
        line = np.zeros(self._model.sites)
        nowhere = self._cuts[0]
        _shares(benefit, 1.0, line, table, line, nowhere, nowhere)
        _slopes(benefit, 1.0, line, table, line, table, nowhere, nowhere)

    def start_and_least(self) -> tuple[Floats, Floats]:
        """Return the first vector, and the least value that each of its entries may take."""
        start = np.zeros(len(self._scales))
        least = np.zeros(len(self._scales))
        start_of_sites, start_of_rows = self._split(start)
        least_of_sites, least_of_rows = self._split(least)
        start_of_rows[COUNT] = FIRST_MULTIPLIER / LIMIT_SCALE
        least_of_sites[RANK] = -np.inf
        if self._model.fewest == self._model.most:  # the multipliers of an equality may have either sign
            start_of_sites[COUNT] = FIRST_MULTIPLIER
            least_of_sites[COUNT] = -np.inf
            least_of_rows[COUNT] = -np.inf
        return start, least

    def smoothed(self, vector: Floats) -> tuple[float, Floats]:
        """Pass the true bound on to the run, and return the smoothed one for each reader, with its gradient.

        The smoothed bound counts the softplus of every site's worth, in place of the worth of the best sites.
        """
        self._run.tick("bound")
        model = self._model
        of_sites, of_rows = self._split(vector * self._scales)
        partners = model.most - 1
        money_left = self._budget.limit - self._budget.cost

        shares = np.empty(model.sites)
        self._in_parts(_shares, of_sites, shares)
        worth = model.own / self._unit + shares
        worth += partners * of_sites[COUNT]
        worth += money_left * of_sites[BUDGET]
        worth -= of_rows @ self._rows
        self._tighten(of_sites, of_rows, shares, worth)

        width = SMOOTHING * model.most
        value = of_rows @ self._limits + width * np.logaddexp(0, worth / width).sum()
        y = expit(worth / width)  # the derivative of the softplus
        slopes = np.empty((PER_SITE, model.sites))
        self._in_parts(_slopes, of_sites, y, slopes)
        gradient = np.concatenate(
            [
                y * partners - slopes[COUNT],
                y * money_left - slopes[BUDGET],
                slopes[RANK],
                self._limits - self._rows @ y,
            ]
        )
        return value / model.most, gradient * self._scales / model.most

    def _tighten(self, of_sites: Floats, of_rows: Floats, shares: Floats, worth: Floats) -> None:
        """Give the run the bound of these numbers, with an allowance for rounding."""
        model = self._model
        best_sites = np.sort(worth)[::-1][: model.most]
        needed = best_sites[: model.fewest]
        optional = best_sites[model.fewest :]
        bound = of_rows @ self._limits + needed.sum() + optional.clip(0).sum()

        greatest_multiplier = np.abs(of_sites[:RANK]).max()
        greatest_cost = model.cost.max() / self._budget.spread
        charges = greatest_multiplier * (1 + greatest_cost) * model.sites + shares.max()
        row_sizes = np.abs(self._limits) + abs(self._rows).sum(axis=1)
        terms = model.most * (charges + np.abs(best_sites).max()) + np.abs(of_rows) @ row_sizes
        self._run.tighten(model.base + self._unit * (bound + ROUNDING * terms))

    def _split(self, vector: Floats) -> tuple[Floats, Floats]:
        """Return views of the sites' numbers, as 3 x sites, and of the rows' multipliers."""
        of_sites, of_rows = np.split(vector, [PER_SITE * self._model.sites])
        return of_sites.reshape(PER_SITE, self._model.sites), of_rows

    def _in_parts(self, function: Callable[..., None], *arrays: Floats) -> None:
        """Run a kernel over all sites, with a thread for each part of them."""

        def on_part(first: int, end: int) -> None:
            function(self._model.benefit, 1 / self._unit, self._budget.cost, *arrays, first, end)

        list(self._pool.map(on_part, self._cuts, self._cuts[1:]))


# In both kernels, conditions are factors and not branches, so that the inner loops are vectorised.


@kernel
def _shares(
    benefit: Floats, scale: float, cost: Floats, of_sites: Floats, shares: Floats, first: int, end: int
) -> None:
    """Set shares[i] to the sum over j of share_ij left_ij, for the sites `first` to `end` - 1."""
    count = of_sites[COUNT]
    budget = of_sites[BUDGET]
    rank = of_sites[RANK]
    for i in range(first, end):
        total = 0.0
        for j in range(len(cost)):
            left = scale * benefit[i, j] - count[i] - count[j] - budget[i] * cost[j] - budget[j] * cost[i]
            share = min(max(0.5 + rank[i] - rank[j], 0.0), 1.0)
            total += max(left, 0.0) * share * (i != j)
        shares[i] = total


@kernel
def _slopes(
    benefit: Floats,
    scale: float,
    cost: Floats,
    of_sites: Floats,
    y: Floats,
    slopes: Floats,
    first: int,
    end: int,
) -> None:
    """Set how fast y . shares falls with each u_i and v_i, and rises with each t_i, for the same sites."""
    count = of_sites[COUNT]
    budget = of_sites[BUDGET]
    rank = of_sites[RANK]
    for i in range(first, end):
        by_count = 0.0
        by_budget = 0.0
        by_rank = 0.0
        for j in range(len(cost)):
            left = scale * benefit[i, j] - count[i] - count[j] - budget[i] * cost[j] - budget[j] * cost[i]
            unclipped = 0.5 + rank[i] - rank[j]
            share = min(max(unclipped, 0.0), 1.0)
            pair = (share * y[i] + (1 - share) * y[j]) * ((left > 0) & (i != j))
            by_count += pair
            by_budget += pair * cost[j]
            by_rank += max(left, 0.0) * (y[i] - y[j]) * (share == unclipped)
        slopes[COUNT, i] = by_count
        slopes[BUDGET, i] = by_budget
        slopes[RANK, i] = by_rank
