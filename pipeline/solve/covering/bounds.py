"""Bounds on covering routes: by prices at any size, and by HiGHS where the problem is small enough."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from pipeline.solve.highs import improve_with, rules_program
from pipeline.solve.model import Model
from pipeline.solve.problem import Floats
from pipeline.solve.run import SolverRun

if TYPE_CHECKING:
    from pipeline.solve.covering.objective import RouteCover

PRICING_WORK = 2e9  # sites on routes, over all rounds
PRICING_ROUNDS = 600
AUTO_ROUTES, AUTO_ENTRIES = 6_000, 200_000  # beyond these, `auto` does without HiGHS
EXACT_ENTRIES = 5_000_000
AUTO_SECONDS = 35.0  # for the whole search


@dataclass(frozen=True, eq=False)
class Remainder:
    """The routes that the fixed readers leave open, and that the free sites could cover."""

    constant: float
    own: Floats
    passing: csr_array
    worth: Floats
    lacking: Floats  # readers: 1 or 2

    @classmethod
    def of(cls, objective: RouteCover, model: Model) -> Remainder:
        passing = objective.passing[:, model.free.astype(np.int32)]
        lacking = 2.0 - np.diff(objective.passing[:, np.flatnonzero(model.fixed)].indptr)
        kept = (lacking > 0) & (np.minimum(np.diff(passing.indptr), model.most) >= lacking)
        own, passing = objective.own[model.free], passing[kept]
        return cls(objective(model.fixed), own, passing, objective.worth[kept], lacking[kept])


def tighten(rest: Remainder, model: Model, run: SolverRun, exact: bool) -> None:
    _by_prices(rest, model, run)
    small = len(rest.worth) <= AUTO_ROUTES and rest.passing.nnz <= AUTO_ENTRIES and not run.quick
    if not run.proven and (small or (exact and rest.passing.nnz <= EXACT_ENTRIES)):
        _by_highs(rest, model, run, exact)


def _by_prices(rest: Remainder, model: Model, run: SolverRun) -> None:
    """Each route pays its sites a price, and keeps what is left of its worth. Any prices give a bound."""
    passing = csr_array(
        (np.ones(rest.passing.nnz), rest.passing.indices, rest.passing.indptr), rest.passing.shape
    )
    paid = np.full(len(rest.worth), 0.5)  # the share of its worth that a route pays out
    mean_plan = np.zeros(model.sites)
    for done in range(min(int(PRICING_WORK / (1 + passing.nnz)), 20 if run.quick else PRICING_ROUNDS)):
        run.tick("bound")
        values = rest.own + (paid * rest.worth / rest.lacking) @ passing
        most, plan = _best_fractions(values, model)
        run.tighten(rest.constant + rest.worth @ (1 - paid) + most)
        mean_plan += (plan - mean_plan) * (0.3 if done else 1.0)
        surplus = passing @ mean_plan / rest.lacking - 1
        paid = (paid - surplus.clip(max=3) / (1 + done / 4)).clip(0, 1)


def _best_fractions(values: Floats, model: Model) -> tuple[float, Floats]:
    """A bound on the values of sites within the count and the budget, and sites that about reach it."""

    def at(price: float) -> tuple[float, Floats]:
        net = values - price * model.cost
        plan = np.zeros(model.sites)
        plan[np.argsort(-net, kind="stable")[: model.most]] = 1.0
        plan[net <= 0] = 0.0
        return float(net @ plan + price * model.budget), plan

    low, high = 0.0, float((values / np.where(model.cost > 0, model.cost, np.inf)).max(initial=0))
    if model.cost @ at(low)[1] <= model.budget:
        return at(low)
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if model.cost @ at(middle)[1] > model.budget else (low, middle)
    return at(high)


def _by_highs(rest: Remainder, model: Model, run: SolverRun, exact: bool) -> None:
    """A 0-1 variable for each route, which its readers must bear out."""
    highs, routes = rules_program(model), len(rest.worth)
    highs.addVars(routes, np.zeros(routes), np.ones(routes))
    highs.changeColsIntegrality(
        routes, model.sites + np.arange(routes, dtype=np.int32), np.ones(routes, np.uint8)
    )
    if not exact:
        highs.setOptionValue("time_limit", max(AUTO_SECONDS - run.seconds, AUTO_SECONDS / 3))
    rows = csr_array(hstack([rest.passing.astype(float), -diags_array(rest.lacking)]))
    low, high = np.zeros(rows.shape[0]), np.full(rows.shape[0], np.inf)
    improve_with(highs, np.append(rest.own, rest.worth), rows, low, high, rest.constant, model, run, None)
