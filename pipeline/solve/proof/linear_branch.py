"""One branch of the search tree under the linear bound."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.compiled import loading
from pipeline.solve.proof.bounding import Certificate, TreeSettings
from pipeline.solve.proof.primal_dual import BUDGET, COUNT, Point, Scratch, advance
from pipeline.solve.proof.relaxation import Relaxation
from pipeline.solve.run import SolverRun

ROUNDINGS = 8  # that a stored charge may have been through, each off by the precision of its terms
DOUBLE_PRECISION = 2.3e-16  # the relative error of one sum, rounded up
CACHED_ENTRIES = 500_000  # with more, the arrays outgrow the caches and each entry takes twice as long
OWN_BENEFIT_WEIGHT = 1e-3  # in a branching score: it only decides where the pairs do not


class LinearWarmStart(NamedTuple):
    """Where the iterations of a branch ended, for the branches below it to go on from."""

    sites: Integers
    point: Point

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.point)


@dataclass(frozen=True, eq=False)
class LinearBound:
    """The Bounding of the linear relaxation. Its branches are cheap, so the tree splits them early."""

    relaxation: Relaxation
    run: SolverRun

    settings = TreeSettings(
        setup_work=200_000, patience=4, root_patience=50, most_rounds=40, shrink_share=1.0
    )

    def branch(self, fixed: Chromosome, free: Chromosome, warm_start: LinearWarmStart | None) -> LinearBranch:
        branch = LinearBranch(self.relaxation, fixed, free, warm_start)
        if warm_start is None:  # this may be the kernel's first call
            with loading(self.run):
                branch.iterate(0)
        return branch


class LinearBranch:
    """The Branch of the linear relaxation. Its arrays cover the free sites only."""

    certify_work = 50_000

    def __init__(
        self, whole: Relaxation, fixed: Chromosome, free: Chromosome, warm_start: LinearWarmStart | None
    ) -> None:
        model = whole.model
        sites = np.flatnonzero(free)
        self.sites = sites
        self._benefit = model.benefit if free.all() else model.benefit[sites[:, None], sites]
        self._own = model.own_beside(fixed)[sites]
        self._base = model.objective(fixed)
        self._fewest, self._most = model.count_within(fixed, free)
        self._rows = whole.rows_within(fixed, free)
        self._steps = whole.step_lengths(self._rows, free)
        self._cost_size = whole.cost_size

        dtype = whole.precision(len(sites))
        if warm_start is not None:
            self._point = _carry(warm_start, fixed, free, dtype)
        elif free.all():
            self._point = whole.first_point()
        else:
            cold_start = LinearWarmStart(np.arange(model.sites), whole.first_point())
            self._point = _carry(cold_start, fixed, free, dtype)

        size = len(sites) + 1
        charges, sums = np.empty((2, size, size), dtype)
        worth, ahead, line, spent = np.empty((4, size))
        self._scratch = Scratch(charges=charges, sums=sums, worth=worth, ahead=ahead, line=line, spent=spent)
        self._constant = np.inf  # of the bound; `iterate` sets it

    @property
    def iteration_work(self) -> int:
        entries = len(self.sites) * (len(self.sites) + len(self._rows.first))
        work_of_an_entry = 2 if entries < CACHED_ENTRIES else 4
        return entries * work_of_an_entry

    def iterate(self, iterations: int) -> None:
        self._constant = advance(
            self._benefit, self._own, self._rows, self._steps, self._point, self._scratch, iterations
        )

    def fractions(self) -> Floats:
        return self._point.y

    def warm_start(self) -> LinearWarmStart:
        return LinearWarmStart(self.sites, self._point)

    def certify(self) -> Certificate:
        """Return the bounds after the last `iterate`: a constant, plus the worth of the best sites."""
        # The count needs no multiplier here, since taking the best sites keeps to it exactly.
        count_multiplier = float(self._point.multipliers[COUNT, -1])
        worth = self._scratch.worth[:-1] + count_multiplier
        constant = self._base + self._constant - count_multiplier * self._rows.limit[COUNT]

        ranked = np.concatenate([[np.inf], -np.sort(-worth), [-np.inf]])  # ranked[k] is the k-th best
        taken = min(max(int((worth > 0).sum()), self._fewest), self._most)
        bound = constant + ranked[1 : taken + 1].sum()
        bound += self._rounding_allowance(worth)

        # A site that is forced in displaces the worst one taken, unless the count has room for both.
        displaced = ranked[taken]
        if taken < self._most:
            displaced = min(displaced, 0.0)
        # A site that is forced out gives way to the best one left, unless the count can do without.
        replacement = ranked[taken + 1]
        if taken != self._fewest:
            replacement = max(replacement, 0.0)

        return Certificate(
            bound=float(bound),
            with_reader=bound + np.minimum(worth - displaced, 0),
            without_reader=bound + np.minimum(replacement - worth, 0),
        )

    def _rounding_allowance(self, worth: Floats) -> float:
        """Return the most by which rounding can have lowered the bound.

        It goes by the size of the terms summed, since they may cancel to a far smaller bound. A plan uses
        at most `most` columns of multipliers besides the last, and `most` charges in each.
        """
        rows = self._rows
        multipliers = self._point.multipliers
        most = self._most

        row_size = most * np.maximum(np.diff(rows.runs), 1) + np.abs(rows.limit)
        row_size[BUDGET] += most * self._cost_size
        by_column = row_size.astype(multipliers.dtype) @ np.abs(multipliers)
        charges = float(np.sort(by_column[:-1])[::-1][:most].sum() + by_column[-1])
        in_charges = ROUNDINGS * float(np.finfo(multipliers.dtype).eps) * charges

        sums = abs(self._base) + np.sort(np.abs(worth))[::-1][: most + 1].sum() + charges
        in_sums = (len(worth) + ROUNDINGS) * DOUBLE_PRECISION * sums
        return in_charges + in_sums

    def branching_scores(self) -> Floats:
        """Return the sum over j of b_ij (x_ij - y_i y_j) for each site i.

        That is the benefit which the relaxation overstates there, and which deciding the site removes.
        """
        y = self._point.y
        x = self._point.x
        benefit = self._benefit
        overstated = np.einsum("ij,ij->i", benefit, x) - y * np.einsum("ij,j->i", benefit, y)
        on_diagonal = benefit.diagonal() * (x.diagonal() - y * y)  # which is no pair
        return overstated - on_diagonal + OWN_BENEFIT_WEIGHT * self._own * y * (1 - y)


def _carry(start: LinearWarmStart, fixed: Chromosome, free: Chromosome, dtype: type[np.floating]) -> Point:
    """Return a copy of the warm start's point for the sites that are still free."""
    point = start.point
    kept = np.flatnonzero(free[start.sites])
    multipliers = point.multipliers.take(np.append(kept, -1), axis=1)

    # A limit times a y that is now 1 is that limit itself, so its multiplier moves to the last column.
    now_fixed = fixed[start.sites]
    multipliers[:, -1] += point.multipliers[:, :-1][:, now_fixed].sum(axis=1)
    return Point(
        y=point.y[kept],
        x=point.x[kept[:, None], kept].astype(dtype, copy=False),
        ties=point.ties[kept[:, None], kept].astype(dtype, copy=False),
        multipliers=multipliers.astype(dtype, copy=False),
    )
