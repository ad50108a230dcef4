"""One branch of the search tree under the linear bound."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.solve.compiled import loading
from pipeline.solve.problem import Chromosome, Floats, Integers
from pipeline.solve.proof.primal_dual import BUDGET, COUNT, Point, Scratch, advance
from pipeline.solve.proof.relaxation import Relaxation
from pipeline.solve.run import SolverRun

ROUNDINGS = 8  # that a stored charge may have been through, each off by the precision of its terms


class WarmStart(NamedTuple):
    """Where the iterations of a branch ended, for the branches below it to go on from."""

    sites: Integers
    point: Point

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.point)


@dataclass(frozen=True, eq=False)
class Linear:
    relaxation: Relaxation
    run: SolverRun

    # How the tree works with this bound: see `Bounding`.
    branch_work, patience, root_patience, most_rounds, shrinks_at = 200_000, 4, 50, 40, 1.0

    def branch(self, fixed: Chromosome, free: Chromosome, start: WarmStart | None) -> LinearBranch:
        branch = LinearBranch(self.relaxation, fixed, free, start)
        if start is None:
            with loading(self.run):
                branch.iterate(0)
        return branch


class LinearBranch:
    look_work = 50_000

    def __init__(
        self, whole: Relaxation, fixed: Chromosome, free: Chromosome, start: WarmStart | None
    ) -> None:
        model = whole.model
        self.sites = sites = np.flatnonzero(free)
        self.benefit = model.benefit if free.all() else model.benefit[sites[:, None], sites]
        self.own = (model.own + model.benefit[fixed].sum(axis=0))[sites]
        self.base = model.objective(fixed)
        readers = int(fixed.sum())
        self.fewest, self.most = max(model.fewest - readers, 0), min(model.most - readers, len(sites))
        self.rows = whole.rows_within(fixed, free)
        self.steps = whole.steps(self.rows, free)
        dtype = whole.precision(len(sites))
        if start is None and free.all():
            self.point = whole.first_point()
        else:
            self.point = _carry(
                start or WarmStart(np.arange(model.sites), whole.first_point()), fixed, free, dtype
            )
        self.cost_size = whole.cost_size
        size = len(sites) + 1
        self.scratch = Scratch(*np.empty((2, size, size), dtype), *np.empty((4, size)))

    @property
    def iteration_work(self) -> int:
        """In steps of about a nanosecond. Each entry takes longer once the arrays outgrow the caches."""
        entries = len(self.sites) * (len(self.sites) + len(self.rows.first))
        return entries * (2 if entries < 500_000 else 4)

    def iterate(self, iterations: int) -> None:
        self._rest = advance(
            self.benefit, self.own, self.rows, self.steps, self.point, self.scratch, iterations
        )

    def fractions(self) -> Floats:
        return self.point.y

    def resting(self) -> WarmStart:
        return WarmStart(self.sites, self.point)

    def look(self) -> tuple[float, Floats, Floats]:
        # The count needs no price here: taking the best sites keeps to it exactly.
        count_price = float(self.point.prices[COUNT, -1])
        worth = self.scratch.worth[:-1] + count_price
        ranked = np.concatenate([[np.inf], -np.sort(-worth), [-np.inf]])
        taken = min(max(int((worth > 0).sum()), self.fewest), self.most)
        bound = self.base + self._rest - count_price * self.rows.limit[COUNT] + ranked[1 : taken + 1].sum()
        bound += self._allowance(worth)
        displaced = ranked[taken] if taken == self.most else min(ranked[taken], 0.0)
        stand_in = ranked[taken + 1] if taken == self.fewest else max(ranked[taken + 1], 0.0)
        return float(bound), bound + np.minimum(worth - displaced, 0), bound + np.minimum(stand_in - worth, 0)

    def _allowance(self, worth: Floats) -> float:
        """For rounding. It goes by the size of the terms summed, since they may cancel to a far smaller
        bound.

        A plan uses at most `most` columns of prices besides the last, and `most` charges in each.
        """
        rows, prices = self.rows, self.point.prices
        weight = self.most * np.maximum(np.diff(rows.runs), 1) + np.abs(rows.limit)
        weight[BUDGET] += self.most * self.cost_size
        charged = weight.astype(prices.dtype) @ np.abs(prices)
        charges = float(np.sort(charged[:-1])[::-1][: self.most].sum() + charged[-1])
        sums = abs(self.base) + np.sort(np.abs(worth))[::-1][: self.most + 1].sum() + charges
        return (
            ROUNDINGS * float(np.finfo(prices.dtype).eps) * charges
            + (len(worth) + ROUNDINGS) * 2.3e-16 * sums
        )

    def doubt(self) -> Floats:
        """How much of each site's benefit is owed to x being more than y_i y_j. Branching removes it."""
        y, x = self.point.y, self.point.x
        pairs = np.einsum("ij,ij->i", self.benefit, x) - y * np.einsum("ij,j->i", self.benefit, y)
        return pairs - self.benefit.diagonal() * (x.diagonal() - y * y) + 1e-3 * self.own * y * (1 - y)


def _carry(start: WarmStart, fixed: Chromosome, free: Chromosome, dtype: type[np.floating]) -> Point:
    """A copy of the point for the sites still free. A limit times a y that is now 1 is that limit itself."""
    kept, point = np.flatnonzero(free[start.sites]), start.point
    prices = point.prices.take(np.append(kept, -1), axis=1)
    prices[:, -1] += point.prices[:, :-1][:, fixed[start.sites]].sum(axis=1)
    matrices = point.x[kept[:, None], kept], point.ties[kept[:, None], kept], prices
    return Point(point.y[kept], *(matrix.astype(dtype, copy=False) for matrix in matrices))
