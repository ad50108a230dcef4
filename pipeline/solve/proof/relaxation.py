"""A model's limits as the rows of its linear relaxation, scaled so that the iterations converge quickly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from pipeline.solve.compiled import runs_of
from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Chromosome, Floats
from pipeline.solve.proof.primal_dual import BUDGET, COUNT, Point, Rows, Steps

MOST_PRICES = 60_000_000  # beyond this, groups are left out: the bound is weaker but still holds
DOUBLE_PRECISION_ENTRIES = 10_000_000  # larger relaxations are held in single precision

# Any positive values here converge. These were the fastest on corridor-like problems.
PRICE_PACE = 0.2  # of the prices' steps against those of x and y
SITE_PACE = 4.0  # of y against x
PLAIN_PACE = 0.5  # for each reader: of the limits as they are against their products
RULE_PACE = 2.5  # of the rules against the count and the budget


@dataclass(frozen=True, eq=False)
class Relaxation:
    model: PairModel
    rows: Rows
    members: csr_array  # rows x sites: ones on each row's runs
    weight: Floats  # each row's share of the step lengths
    load: Floats  # the weight of all rows on each site
    scale: float  # a typical pair's benefit
    cost_size: float  # of the largest term that went into a scaled cost

    @classmethod
    def of(cls, model: PairModel, best: float) -> Relaxation:
        members, sign, limit, weight = _counting_rows(model)
        exact_count = model.fewest == model.most
        # With the count fixed, costs can be measured from the average. Then the two rows do not pull alike.
        centre = model.budget / model.most if exact_count else 0.0
        spread = np.abs(model.cost - centre).mean() or 1.0
        cost = (model.cost - centre) / spread
        limit[BUDGET] = (model.budget - centre * model.most) / spread
        least_price = np.zeros(len(limit))
        least_price[COUNT] = -1e30 if exact_count else 0.0
        rows = Rows(cost, sign, *runs_of(members), limit, least_price)
        return cls(
            model,
            rows,
            members,
            weight,
            weight @ members + np.abs(cost),
            typical_pair(model, best),
            float((model.cost.max(initial=0) + centre) / spread),
        )

    def precision(self, sites: int) -> type[np.floating]:
        return (
            np.float64 if sites * (sites + len(self.rows.limit)) <= DOUBLE_PRECISION_ENTRIES else np.float32
        )

    def first_point(self) -> Point:
        sites, most = self.model.sites, self.model.most
        dtype = self.precision(sites)
        prices = np.zeros((len(self.rows.limit), sites + 1), dtype)
        if self.model.fewest == most:
            prices[COUNT] = self.scale / 2
            prices[COUNT, -1] *= most
        x, ties = np.full((sites, sites), (most / sites) ** 2, dtype), np.zeros((sites, sites), dtype)
        return Point(np.full(sites, most / sites), x, ties, prices)

    def rows_within(self, fixed: Chromosome, free: Chromosome) -> Rows:
        """The rows over the free sites, with limits net of the fixed readers."""
        rows = self.rows
        limit = rows.limit - rows.sign * (self.members @ fixed.astype(float))
        limit[BUDGET] -= rows.cost[fixed].sum()
        place = np.concatenate([[0], free.cumsum()])
        return rows._replace(cost=rows.cost[free], first=place[rows.first], end=place[rows.end], limit=limit)

    def steps(self, rows: Rows, free: Chromosome) -> Steps:
        """Pock and Chambolle's diagonal step lengths: one over the weight on each variable or row."""
        size = self.members @ free.astype(float)
        size[BUDGET] = np.abs(rows.cost).sum()
        load, limit, pace = self.load[free].max(), np.abs(rows.limit), PRICE_PACE * self.scale
        plain = PLAIN_PACE * rows.limit[COUNT]
        return Steps(
            pair=1 / (2 + 2 * load) / pace,
            site=SITE_PACE / (len(rows.cost) + self.weight @ limit + (1 + plain) * load) / pace,
            tie=pace / (1 + SITE_PACE),
            row=pace * self.weight / (size + SITE_PACE * (limit + 1)),
            plain=plain / SITE_PACE,
        )


def _counting_rows(model: PairModel) -> tuple[csr_array, Floats, Floats, Floats]:
    """Members, signs, limits and weights: an empty row for the budget, the count, then the groups."""
    members = [csr_array((1, model.sites)), csr_array(np.ones((1, model.sites)))]
    signs, limits, weights = [np.array([0.0, 1.0])], [np.array([0.0, model.most])], [np.ones(2)]
    for sign, limit, binds in (
        (-1.0, model.low, model.low > 0),
        (1.0, model.high, model.high < np.diff(model.groups.indptr)),
    ):
        chosen = np.flatnonzero(binds)
        chosen = chosen[:: 1 + 2 * len(chosen) * model.sites // MOST_PRICES]
        members.append(model.groups[chosen])
        signs.append(np.full(len(chosen), sign))
        limits.append(sign * limit[chosen])
        weights.append(np.full(len(chosen), RULE_PACE / max(members[-1].sum(axis=0).max(), RULE_PACE)))
    table = csr_array(vstack(members))
    table.sort_indices()
    return table, np.concatenate(signs), np.concatenate(limits), np.concatenate(weights)


def typical_pair(model: PairModel, best: float) -> float:
    """The best plan's average pair; or, where most pairs are worth nothing, a typical one of the others."""
    benefit, alone = model.benefit, model.benefit.diagonal()
    total = benefit.sum() - alone.sum()
    typical = (np.einsum("ij,ij", benefit, benefit) - (alone**2).sum()) / total if total > 0 else 0.0
    return float(max(2 * (best - model.base) / model.most**2, typical)) or 1.0
