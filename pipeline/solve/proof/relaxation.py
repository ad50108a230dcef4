"""A model's limits as the rows of its linear relaxation, scaled so that the iterations converge quickly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeline.solve.arrays import Chromosome, Floats
from pipeline.solve.compiled import runs_of
from pipeline.solve.pair_model import PairModel
from pipeline.solve.proof.primal_dual import BUDGET, COUNT, Point, Rows, StepLengths
from pipeline.solve.proof.scaling import ScaledBudget, typical_pair

MOST_MULTIPLIERS = 60_000_000  # beyond this, groups are left out: the bound is weaker but still holds
DOUBLE_PRECISION_ENTRIES = 10_000_000  # larger relaxations are held in single precision
UNBOUNDED = -1e30  # the least multiplier of an equality; single precision holds it too

# Ratios of step lengths. Any positive values converge. These were the fastest on corridor-like problems.
DUAL_STEP = 0.2  # of the multipliers against x and y, in typical pairs' benefits
SITE_STEP = 4.0  # of y against x
PLAIN_STEP = 0.5  # for each reader: of the limits as they are against their products
RULE_STEP = 2.5  # of the rules against the count and the budget


@dataclass(frozen=True, eq=False)
class Relaxation:
    """What all branches of the linear tree share. `primal_dual.py` states the linear program."""

    model: PairModel
    rows: Rows
    members: csr_array  # rows x sites: ones on each row's runs
    weight: Floats  # each row's share of the step lengths
    load: Floats  # the weight of all rows on each site
    scale: float  # a typical pair's benefit
    cost_size: float  # of the largest term that went into a scaled cost

    @classmethod
    def of(cls, model: PairModel, best: float) -> Relaxation:
        """Set up the rows of a model whose best plan so far is worth `best`."""
        members, sign, limit, weight = _counting_rows(model)
        budget = ScaledBudget.of(model)
        limit[BUDGET] = budget.limit
        least_multiplier = np.zeros(len(limit))
        if model.fewest == model.most:
            least_multiplier[COUNT] = UNBOUNDED
        runs, first, end = runs_of(members)
        rows = Rows(
            cost=budget.cost,
            sign=sign,
            runs=runs,
            first=first,
            end=end,
            limit=limit,
            least_multiplier=least_multiplier,
        )
        return cls(
            model=model,
            rows=rows,
            members=members,
            weight=weight,
            load=weight @ members + np.abs(budget.cost),
            scale=typical_pair(model, best),
            cost_size=float((model.cost.max(initial=0) + budget.centre) / budget.spread),
        )

    def precision(self, sites: int) -> type[np.floating]:
        """Return the type of the matrices of a branch with so many free sites."""
        entries = sites * (sites + len(self.rows.limit))
        return np.float64 if entries <= DOUBLE_PRECISION_ENTRIES else np.float32

    def first_point(self) -> Point:
        """Return the cold start: readers spread evenly over the sites, and x = y y'."""
        sites = self.model.sites
        most = self.model.most
        dtype = self.precision(sites)
        multipliers = np.zeros((len(self.rows.limit), sites + 1), dtype)
        if self.model.fewest == most:  # these would be optimal if every pair were a typical one
            multipliers[COUNT] = self.scale / 2
            multipliers[COUNT, -1] *= most
        return Point(
            y=np.full(sites, most / sites),
            x=np.full((sites, sites), (most / sites) ** 2, dtype),
            ties=np.zeros((sites, sites), dtype),
            multipliers=multipliers,
        )

    def rows_within(self, fixed: Chromosome, free: Chromosome) -> Rows:
        """Return the rows over the free sites, with limits net of the fixed readers."""
        rows = self.rows
        limit = rows.limit - rows.sign * (self.members @ fixed.astype(float))
        limit[BUDGET] -= rows.cost[fixed].sum()
        free_before = np.concatenate([[0], free.cumsum()])
        return rows._replace(
            cost=rows.cost[free], first=free_before[rows.first], end=free_before[rows.end], limit=limit
        )

    def step_lengths(self, rows: Rows, free: Chromosome) -> StepLengths:
        """Return a branch's step lengths, by diagonal preconditioning (Pock and Chambolle, 2011).

        Each is one over the total weight of the coefficients in that variable's column, or in that row.
        """
        row_size = self.members @ free.astype(float)
        row_size[BUDGET] = np.abs(rows.cost).sum()
        load = self.load[free].max()
        limit = np.abs(rows.limit)
        dual = DUAL_STEP * self.scale
        plain = PLAIN_STEP * rows.limit[COUNT]

        # An x is in two ties, and in the rows' products with each of its two sites.
        pair_weight = 2 + 2 * load
        # A y is in a tie with every site, on the right of each row's product, and on the left of its rows.
        site_weight = len(rows.cost) + self.weight @ limit + (1 + plain) * load
        return StepLengths(
            pair=1 / pair_weight / dual,
            site=SITE_STEP / site_weight / dual,
            tie=dual / (1 + SITE_STEP),
            row=dual * self.weight / (row_size + SITE_STEP * (limit + 1)),
            plain=plain / SITE_STEP,
        )


def _counting_rows(model: PairModel) -> tuple[csr_array, Floats, Floats, Floats]:
    """Return the members, sign, limit and weight of each row.

    The first row is empty and keeps the place of the budget. The count follows, then the groups that need
    readers, then the groups that limit them.
    """
    members = [csr_array((1, model.sites)), csr_array(np.ones((1, model.sites)))]
    signs = [np.array([0.0, 1.0])]
    limits = [np.array([0.0, model.most])]
    weights = [np.ones(2)]

    group_sizes = np.diff(model.groups.indptr)
    sides = [(-1.0, model.low, model.low > 0), (1.0, model.high, model.high < group_sizes)]
    for sign, limit, binds in sides:
        chosen = np.flatnonzero(binds)
        stride = 1 + len(sides) * len(chosen) * model.sites // MOST_MULTIPLIERS
        chosen = chosen[::stride]
        groups = model.groups[chosen]
        most_at_a_site = groups.sum(axis=0).max()
        members.append(groups)
        signs.append(np.full(len(chosen), sign))
        limits.append(sign * limit[chosen])
        weights.append(np.full(len(chosen), RULE_STEP / max(most_at_a_site, RULE_STEP)))

    table = csr_array(vstack(members))
    table.sort_indices()
    return table, np.concatenate(signs), np.concatenate(limits), np.concatenate(weights)
