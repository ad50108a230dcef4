"""A branch's limits as linear factors, which no plan makes negative. Nor, then, the product of any two."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Chromosome, Floats, Integers

# Any positive weights converge. These were the fastest on corridor-like problems.
ONE_WEIGHT = 0.7  # times the root of the reader count
ABSENCE_WEIGHT = 0.4
RULE_WEIGHT = 1.2
RULES_A_SITE = 2  # further groups are left out: the bound is weaker but still holds


@dataclass(frozen=True, eq=False)
class Factors:
    """Rows over (1, y): the number 1, each y, each 1 - y, then the slack of each limit that could bind."""

    ids: Integers  # the same in every branch
    rows: csr_array
    weight: Floats  # which the rows are multiplied by
    constants: Floats  # by id: the value of a factor that has no free site left; else 0
    fewest: int
    most: int

    @property
    def sites(self) -> int:
        return int(self.rows.shape[1] - 1)

    def basis(self) -> Floats:
        """Orthonormal directions in which y can move: all of them, or those that keep a fixed count."""
        if self.fewest < self.most:
            return np.eye(self.sites)
        mirror = np.full(self.sites, self.sites**-0.5) + np.eye(1, self.sites)[0]
        return np.asarray(np.eye(self.sites) - np.outer(mirror, mirror / mirror[0]))[:, 1:]

    def centre(self) -> Floats:
        return np.full(self.sites, self.most / self.sites if self.fewest == self.most else 0.0)


def all_factors(model: PairModel) -> csr_array:
    ones, every = np.ones(model.sites), eye_array(model.sites)
    parts = [
        ([1.0], np.zeros((1, model.sites))),
        (0 * ones, every),
        (ones, -every),
        ([model.budget, model.most, -model.fewest], np.array([-model.cost, -ones, ones])),
        (-model.low, model.groups),
        (model.high, -model.groups),
    ]
    blocks = (hstack([csr_array(np.array(limit, float)[:, None]), csr_array(rows)]) for limit, rows in parts)
    return csr_array(vstack(list(blocks)))


def factors_within(model: PairModel, whole: csr_array, fixed: Chromosome, free: Chromosome) -> Factors:
    readers, sites = int(fixed.sum()), np.flatnonzero(free)
    fewest, most = max(model.fewest - readers, 0), min(model.most - readers, len(sites))
    constant, linear = whole @ np.append(1.0, fixed), whole[:, 1 + sites]
    binds, first = constant + linear.minimum(0).sum(axis=1) < 0, 1 + 2 * model.sites
    binds[first] = np.sort(model.cost[sites])[::-1][:most].sum() > constant[first]
    binds[first + 1 : first + 3] &= fewest < most
    limits = first + np.flatnonzero(binds[first : first + 3])
    groups = first + 3 + np.flatnonzero(binds[first + 3 :])
    groups = groups[:: 1 + len(groups) // (RULES_A_SITE * len(sites) + 1)]
    ids = np.concatenate([[0], 1 + sites, 1 + model.sites + sites, limits, groups])

    slopes = linear[limits].toarray()
    spread = np.linalg.norm(slopes - (fewest == most) * slopes.mean(axis=1, keepdims=True), axis=1)
    crowding = np.sqrt(abs(linear[groups]).sum(axis=1) * max(abs(linear[groups]).sum(axis=0).mean(), 1))
    weight = np.concatenate(
        [
            [ONE_WEIGHT * np.sqrt(most)],
            np.repeat([1.0, ABSENCE_WEIGHT], len(sites)),
            1 / np.maximum(spread, 1e-3 * np.linalg.norm(slopes, axis=1)),
            RULE_WEIGHT / crowding,
        ]
    )
    rows = csr_array(hstack([csr_array(constant[ids, None]), linear[ids]]).multiply(weight[:, None]))
    return Factors(ids, rows, weight, np.where(abs(linear).sum(axis=1) == 0, constant, 0), fewest, most)
