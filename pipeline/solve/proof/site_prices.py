"""The linear bound for very large problems, with three numbers for each site in place of whole matrices.

Each site has a price on the count and one on the budget, as in the RLT, and a rank. What those prices leave
of a pair's benefit is shared between its two sites by their ranks. Any such numbers give a bound, and a
quasi-Newton method lowers a smoothed form of it.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array, vstack
from scipy.special import expit

from pipeline.solve.compiled import kernel, loading
from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Floats
from pipeline.solve.proof.relaxation import typical_pair
from pipeline.solve.run import SolverRun

EVALUATIONS = 50
SMOOTHING = 0.002  # of a reader's usual worth
RANK_PACE, LIMIT_PACE, RULE_PACE = 10.0, 0.05, 0.3
PARTS = 4  # of the sites, shared among the cores
ROUNDING = 1e-11


def tighten_by_site_prices(model: PairModel, run: SolverRun) -> None:
    sites, most, scale, exact = (
        model.sites,
        model.most,
        typical_pair(model, run.best),
        model.fewest == model.most,
    )
    centre = model.budget / most if exact else 0.0
    spread = np.abs(model.cost - centre).mean() or 1.0
    cost, budget = (model.cost - centre) / spread, (model.budget - centre * most) / spread
    limits = np.concatenate([[most, budget], -model.low, model.high])
    rows = csr_array(vstack([csr_array(np.array([np.ones(sites), cost])), -model.groups, model.groups]))
    pace = np.repeat([1, 1, RANK_PACE], sites)
    pace = np.append(pace, most * np.where(np.arange(len(limits)) < 2, LIMIT_PACE, RULE_PACE))
    cuts, slope = np.linspace(0, sites, PARTS + 1).astype(int), np.zeros((3, sites))

    def in_parts(function: Callable[..., None], *arguments: Floats) -> None:
        list(
            pool.map(
                lambda *part: function(model.benefit, 1 / scale, cost, *arguments, *part), cuts, cuts[1:]
            )
        )

    def smoothed(point: Floats) -> tuple[float, Floats]:
        run.tick("bound")
        prices, plain = np.split(point * pace, [3 * sites])
        prices, left = prices.reshape(3, sites), np.empty(sites)
        in_parts(_shares, prices, left)
        worth = model.own / scale + left + (most - 1) * prices[0] + (budget - cost) * prices[1] - plain @ rows
        ranked = np.sort(worth)[::-1][:most]
        bound = plain @ limits + ranked[: model.fewest].sum() + ranked[model.fewest :].clip(0).sum()
        charges = np.abs(prices[:2]).max() * (1 + model.cost.max() / spread) * sites + left.max()
        terms = most * (charges + np.abs(ranked).max()) + np.abs(plain) @ (
            np.abs(limits) + abs(rows).sum(axis=1)
        )
        run.tighten(model.base + scale * (bound + ROUNDING * terms))
        width = SMOOTHING * most
        y = expit(worth / width)
        in_parts(_slopes, prices, y, slope)
        slopes = [y * (most - 1) - slope[0], y * (budget - cost) - slope[1], slope[2], limits - rows @ y]
        return (plain @ limits + width * np.logaddexp(0, worth / width).sum()) / most, np.concatenate(
            slopes
        ) * pace / most

    start, least = np.zeros((2, len(pace)))
    least[2 * sites : 3 * sites] = -np.inf
    start[:sites], start[3 * sites] = 0.5 * exact, 0.5 / LIMIT_PACE
    least[:sites] = least[3 * sites] = -np.inf if exact else 0.0
    with ThreadPoolExecutor(PARTS) as pool:
        with loading(run):
            _shares(model.benefit, 1.0, cost, slope, cost.copy(), cuts[0], cuts[0])
            _slopes(model.benefit, 1.0, cost, slope, cost, slope, cuts[0], cuts[0])
        minimize(
            smoothed,
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(least),
            options={"maxfun": EVALUATIONS},
        )


@kernel
def _shares(
    benefit: Floats, unit: float, cost: Floats, prices: Floats, left: Floats, first: int, end: int
) -> None:
    count, budget, rank = prices[0], prices[1], prices[2]
    for i in range(first, end):
        total = 0.0
        for j in range(len(cost)):
            rest = unit * benefit[i, j] - count[i] - count[j] - budget[i] * cost[j] - budget[j] * cost[i]
            total += max(rest, 0.0) * min(max(0.5 + rank[i] - rank[j], 0.0), 1.0) * (i != j)
        left[i] = total


@kernel
def _slopes(
    benefit: Floats, unit: float, cost: Floats, prices: Floats, y: Floats, slope: Floats, first: int, end: int
) -> None:
    count, budget, rank = prices[0], prices[1], prices[2]
    for i in range(first, end):
        partners = spent = pull = 0.0
        for j in range(len(cost)):
            rest = unit * benefit[i, j] - count[i] - count[j] - budget[i] * cost[j] - budget[j] * cost[i]
            lean = 0.5 + rank[i] - rank[j]
            share = min(max(lean, 0.0), 1.0)
            both = (share * y[i] + (1 - share) * y[j]) * ((rest > 0) & (i != j))
            partners, spent = partners + both, spent + both * cost[j]
            pull += max(rest, 0.0) * (y[i] - y[j]) * (share == lean)
        slope[0, i], slope[1, i], slope[2, i] = partners, spent, pull
