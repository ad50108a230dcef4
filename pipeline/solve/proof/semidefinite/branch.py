"""One branch of the search tree under the semidefinite bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Chromosome, Floats
from pipeline.solve.proof.relaxation import typical_pair
from pipeline.solve.proof.semidefinite.certificate import certify
from pipeline.solve.proof.semidefinite.factors import all_factors, factors_within
from pipeline.solve.proof.semidefinite.splitting import Resting, Splitting

PRICE_PACE = 0.15  # of a typical pair's benefit


@dataclass(frozen=True, eq=False)
class Lifting:
    model: PairModel
    factors: csr_array
    best: float
    scale: float

    # How the tree works with this bound: see `Bounding`.
    branch_work, patience, root_patience, most_rounds, shrinks_at = 6_000_000, 6, 20, 400, 0.25

    @classmethod
    def of(cls, model: PairModel, best: float) -> Lifting:
        return cls(model, all_factors(model), best, typical_pair(model, best))

    def branch(self, fixed: Chromosome, free: Chromosome, start: Resting | None) -> LiftedBranch:
        return LiftedBranch(self, fixed, free, start)


class LiftedBranch:
    """It works in typical pairs' benefits above the first best plan, so that no scale is awkward."""

    def __init__(self, whole: Lifting, fixed: Chromosome, free: Chromosome, start: Resting | None) -> None:
        model, self._whole = whole.model, whole
        self.sites = sites = np.flatnonzero(free)
        form = np.pad(model.benefit[sites[:, None], sites] / 2, ((1, 0), (1, 0)))
        np.fill_diagonal(form, 0.0)
        form[0, 1:] = form[1:, 0] = (model.own + model.benefit[fixed].sum(axis=0))[sites] / 2
        form[0, 0] = model.objective(fixed) - whole.best
        self._form, self._factors = form / whole.scale, factors_within(model, whole.factors, fixed, free)
        self._splitting = Splitting(self._factors, self._form, PRICE_PACE, start)

    @property
    def iteration_work(self) -> int:
        return self._splitting.iteration_work

    @property
    def look_work(self) -> int:
        return 500_000 + len(self.sites) ** 2 * (200 + len(self.sites) // 5)

    def iterate(self, iterations: int) -> None:
        self._splitting.iterate(iterations)

    def look(self) -> tuple[float, Floats, Floats]:
        bound, with_reader, without = certify(self._factors, self._form, self._splitting.prices())
        scale, best = self._whole.scale, self._whole.best + 1e-13 * abs(self._whole.best)
        return best + scale * bound, best + scale * with_reader, best + scale * without

    def fractions(self) -> Floats:
        return self._splitting.fractions()

    def doubt(self) -> Floats:
        fractions = self.fractions()
        return fractions * (1 - fractions)

    def resting(self) -> Resting:
        return self._splitting.resting()
