"""A branch's limits as linear factors, which no plan makes negative. Nor, then, the product of any two."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, eye_array, hstack, vstack

from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.pair_model import PairModel

# Any positive weights converge. These were the fastest on corridor-like problems. Each y has the weight 1.
ONE_WEIGHT = 0.7  # of the number 1, times the root of the reader count
ABSENCE_WEIGHT = 0.4  # of each 1 - y
RULE_WEIGHT = 1.2
LEAST_SPREAD = 1e-3  # of a limit's slopes, as a share of their length: nearly equal costs get no huge weight
RULES_A_SITE = 2  # further groups are left out: the bound is weaker but still holds


@dataclass(frozen=True, eq=False)
class Factors:
    """Rows over (1, y): the number 1, each y, each 1 - y, and then the slack of each limit that can bind."""

    ids: Integers  # each row's place in `all_factors`, which is the same in every branch
    rows: csr_array  # already multiplied by their weights
    weight: Floats
    constants: Floats  # by id: the value of a factor that has no free site left, and 0 for any other
    fewest: int  # readers among the free sites
    most: int

    @property
    def sites(self) -> int:
        return int(self.rows.shape[1] - 1)

    @property
    def presence_rows(self) -> Integers:
        """The row of each y."""
        return 1 + np.arange(self.sites)

    @property
    def absence_rows(self) -> Integers:
        """The row of each 1 - y."""
        return self.presence_rows + self.sites

    def basis(self) -> Floats:
        """Return orthonormal columns along which y can move: all directions, or those that keep the count."""
        if self.fewest < self.most:
            return np.eye(self.sites)
        # This Householder reflection takes the first axis to the direction of all ones, so its other columns
        # are at right angles to that.
        normal = np.full(self.sites, self.sites**-0.5)
        normal[0] += 1.0
        reflection = np.eye(self.sites) - np.outer(normal, normal / normal[0])
        return np.asarray(reflection)[:, 1:]

    def centre(self) -> Floats:
        """Return the y from which those directions start: an exact count spread evenly, or else zero."""
        if self.fewest == self.most:
            return np.full(self.sites, self.most / self.sites)
        return np.zeros(self.sites)


def all_factors(model: PairModel) -> csr_array:
    """Return every factor of the model as a row over (1, y), without weights."""
    ones = np.ones(model.sites)
    identity = eye_array(model.sites)
    blocks = [
        _factor_rows([1.0], np.zeros((1, model.sites))),  # 1
        _factor_rows(np.zeros(model.sites), identity),  # y
        _factor_rows(ones, -identity),  # 1 - y
        _factor_rows([model.budget], [-model.cost]),  # budget - cost . y
        _factor_rows([model.most], [-ones]),  # most - readers
        _factor_rows([-model.fewest], [ones]),  # readers - fewest
        _factor_rows(-model.low, model.groups),  # a group's readers - low
        _factor_rows(model.high, -model.groups),  # high - a group's readers
    ]
    return csr_array(vstack(blocks))


def _factor_rows(constants: ArrayLike, slopes: ArrayLike) -> csr_array:
    """Return the factors `constants + slopes @ y`."""
    first_column = np.array(constants, float)[:, None]
    return hstack([csr_array(first_column), csr_array(slopes)])


def factors_within(model: PairModel, whole: csr_array, fixed: Chromosome, free: Chromosome) -> Factors:
    """Return a branch's factors: those of `whole` that still matter, over the free sites and weighted."""
    sites = np.flatnonzero(free)
    fewest, most = model.count_within(fixed, free)
    constant = whole @ np.append(1.0, fixed)
    slopes = whole[:, 1 + sites]

    # A limit can bind if some y would make its factor negative.
    budget_id = 1 + 2 * model.sites
    first_group_id = budget_id + 3  # after the two factors of the count
    binds = constant + slopes.minimum(0).sum(axis=1) < 0
    dearest_plan = np.sort(model.cost[sites])[::-1][:most].sum()
    binds[budget_id] = dearest_plan > constant[budget_id]
    if fewest >= most:  # an exact count is kept by the basis
        binds[budget_id + 1 : first_group_id] = False

    limit_ids = budget_id + np.flatnonzero(binds[budget_id:first_group_id])
    group_ids = first_group_id + np.flatnonzero(binds[first_group_id:])
    stride = 1 + len(group_ids) // (RULES_A_SITE * len(sites) + 1)
    group_ids = group_ids[::stride]
    ids = np.concatenate([[0], 1 + sites, 1 + model.sites + sites, limit_ids, group_ids])

    weight = np.concatenate(
        [
            [ONE_WEIGHT * np.sqrt(most)],
            np.repeat([1.0, ABSENCE_WEIGHT], len(sites)),
            _limit_weights(slopes[limit_ids].toarray(), exact_count=fewest == most),
            _group_weights(abs(slopes[group_ids])),
        ]
    )
    unweighted = hstack([csr_array(constant[ids, None]), slopes[ids]])
    is_constant = abs(slopes).sum(axis=1) == 0
    return Factors(
        ids=ids,
        rows=csr_array(unweighted.multiply(weight[:, None])),
        weight=weight,
        constants=np.where(is_constant, constant, 0),
        fewest=fewest,
        most=most,
    )


def _limit_weights(slopes: Floats, *, exact_count: bool) -> Floats:
    """Return the weights that give the budget and the count slopes of length 1, where y can move."""
    effective = slopes
    if exact_count:
        effective = slopes - slopes.mean(axis=1, keepdims=True)
    spread = np.linalg.norm(effective, axis=1)
    return 1 / np.maximum(spread, LEAST_SPREAD * np.linalg.norm(slopes, axis=1))


def _group_weights(members: csr_array) -> Floats:
    """Return the groups' weights, which are smaller for large groups and where many overlap."""
    overlap = max(members.sum(axis=0).mean(), 1)
    return RULE_WEIGHT / np.sqrt(members.sum(axis=1) * overlap)
