"""Bounds on covering routes: by Lagrangian relaxation at any size, and by HiGHS on small problems.

With y for each site, and x for each route, which still lacks k readers, the problem is

    maximize own . y + worth . x   such that   k x <= the route's readers,   for each route
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from pipeline.solve.arrays import Floats
from pipeline.solve.covering.counting import READERS_TO_COVER
from pipeline.solve.highs import LinearObjective, add_columns, maximize, rules_program
from pipeline.solve.model import Model
from pipeline.solve.run import SolverRun

PRICING_WORK = 2e9  # sites on routes, over all rounds
PRICING_ROUNDS = 600
QUICK_PRICING_ROUNDS = 20
FIRST_PAYOUT = 0.5  # the share of its worth that each route pays out at first
NEWEST_PLAN_WEIGHT = 0.3  # in the running mean of plans, which steadies the steps
GREATEST_SURPLUS = 3  # so that a route with many readers does not swing its payout too far
HALVING_ROUNDS = 4  # the steps shrink as 1 / (1 + rounds / this)
BISECTIONS = 30  # of the budget's multiplier

# Beyond these, a solver does without HiGHS. Entries are sites on routes. HiGHS spends much of its time
# before it first branches, so a limit on nodes alone would not keep `auto` short.
AUTO_ROUTES = 1_500
AUTO_ENTRIES = 20_000
EXACT_ENTRIES = 5_000_000

# `auto` stops HiGHS after so many nodes of branch and bound. Unlike seconds, they are alike on any machine.
AUTO_NODES = 1_000


@dataclass(frozen=True, eq=False)
class Remainder:
    """The routes that the fixed readers leave open, and that the free sites could cover."""

    constant: float  # what the fixed readers are worth
    own: Floats  # of each free site
    passing: csr_array  # routes x free sites
    worth: Floats  # of each route
    lacking: Floats  # the readers that each route lacks: 1 or 2

    @classmethod
    def of(cls, model: Model, own: Floats, passing: csr_array, worth: Floats) -> Remainder:
        """Cut the objective's arrays, which are over all sites and routes, down to the model's choice."""
        passing_free = passing[:, model.free.astype(np.int32)]
        fixed_readers = np.diff(passing[:, np.flatnonzero(model.fixed)].indptr)
        lacking = float(READERS_TO_COVER) - fixed_readers
        most_readers = np.minimum(np.diff(passing_free.indptr), model.most)
        kept = (lacking > 0) & (most_readers >= lacking)
        return cls(
            constant=model.scorer(model.fixed),
            own=own[model.free],
            passing=passing_free[kept],
            worth=worth[kept],
            lacking=lacking[kept],
        )


def tighten(rest: Remainder, model: Model, run: SolverRun, *, exact: bool) -> None:
    """Lower the run's bound by pricing the routes, and then by HiGHS if the problem is small enough."""
    _tighten_by_pricing(rest, model, run)
    entries = rest.passing.nnz
    suits_auto = len(rest.worth) <= AUTO_ROUTES and entries <= AUTO_ENTRIES and not run.quick
    suits_exact = exact and entries <= EXACT_ENTRIES
    if not run.proven and (suits_auto or suits_exact):
        _tighten_by_highs(rest, model, run, exact=exact)


def _tighten_by_pricing(rest: Remainder, model: Model, run: SolverRun) -> None:
    """Lower the Lagrangian bound by subgradient steps.

    Each route pays a share p of its worth to its sites, p worth / k to each, and keeps the rest. For any
    shares, no plan is worth more than what the routes keep plus what the best sites own and are paid.
    """
    ones = np.ones(rest.passing.nnz)
    passing = csr_array((ones, rest.passing.indices, rest.passing.indptr), rest.passing.shape)
    most_rounds = QUICK_PRICING_ROUNDS if run.quick else PRICING_ROUNDS
    rounds = min(int(PRICING_WORK / (1 + passing.nnz)), most_rounds)

    payout = np.full(len(rest.worth), FIRST_PAYOUT)
    mean_plan = np.zeros(model.sites)
    for done in range(rounds):
        run.tick("bound")
        site_values = rest.own + (payout * rest.worth / rest.lacking) @ passing
        best_sites_value, plan = _knapsack_bound(site_values, model)
        run.tighten(rest.constant + rest.worth @ (1 - payout) + best_sites_value)

        # A route with more readers than it needs pays less next time, and one with too few pays more.
        weight = NEWEST_PLAN_WEIGHT if done else 1.0
        mean_plan += (plan - mean_plan) * weight
        surplus = passing @ mean_plan / rest.lacking - 1
        change = surplus.clip(max=GREATEST_SURPLUS) / (1 + done / HALVING_ROUNDS)
        payout = (payout - change).clip(0, 1)


def _knapsack_bound(values: Floats, model: Model) -> tuple[float, Floats]:
    """Return a bound on the sites' values within the count and the budget, and a plan that about reaches it.

    The budget is relaxed, and the least multiplier at which the best sites keep it is found by bisection.
    """

    def relaxed(multiplier: float) -> tuple[float, Floats]:
        net = values - multiplier * model.cost
        plan = np.zeros(model.sites)
        plan[np.argsort(-net, kind="stable")[: model.most]] = 1.0
        plan[net <= 0] = 0.0
        return float(net @ plan + multiplier * model.budget), plan

    bound, plan = relaxed(0.0)
    if model.cost @ plan <= model.budget:
        return bound, plan

    low = 0.0
    value_for_money = values / np.where(model.cost > 0, model.cost, np.inf)
    high = float(value_for_money.max(initial=0))  # at which no site is worth its cost
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        _, plan = relaxed(middle)
        if model.cost @ plan > model.budget:
            low = middle
        else:
            high = middle
    return relaxed(high)


def _tighten_by_highs(rest: Remainder, model: Model, run: SolverRun, *, exact: bool) -> None:
    """Give HiGHS the whole problem as a 0-1 program. Unless `exact`, it stops after AUTO_NODES nodes."""
    routes = len(rest.worth)
    highs = rules_program(model)
    add_columns(highs, routes, integer=True)
    objective = LinearObjective(
        worth=np.append(rest.own, rest.worth),
        constant=rest.constant,
        rows=csr_array(hstack([rest.passing.astype(float), -diags_array(rest.lacking)])),
        low=np.zeros(routes),
        high=np.full(routes, np.inf),
    )
    maximize(highs, objective, model, run, most_nodes=None if exact else AUTO_NODES)
