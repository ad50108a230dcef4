"""One branch of the search tree under the semidefinite bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.pair_model import PairModel
from pipeline.solve.proof.bounding import Certificate, TreeSettings
from pipeline.solve.proof.scaling import typical_pair
from pipeline.solve.proof.semidefinite.admm import Admm, AdmmWarmStart
from pipeline.solve.proof.semidefinite.certificate import certify
from pipeline.solve.proof.semidefinite.factors import all_factors, factors_within

PENALTY = 0.15  # of ADMM, in typical pairs' benefits; any positive value converges
ROUNDING = 1e-13  # of the best plan's value, which is taken from the form and added back to its bounds


@dataclass(frozen=True, eq=False)
class SemidefiniteBound:
    """The Bounding of the semidefinite relaxation. Its branches are dear, so the tree splits them late.

    Branches count benefit in units of `scale` above `origin`, so that no scale is awkward.
    """

    model: PairModel
    factors: csr_array  # over all of the model's sites
    origin: float  # the value of the best plan when the tree began
    scale: float  # a typical pair's benefit

    settings = TreeSettings(
        setup_work=6_000_000, patience=6, root_patience=20, most_rounds=400, shrink_share=0.25
    )

    @classmethod
    def of(cls, model: PairModel, best: float) -> SemidefiniteBound:
        """Set up the bound of a model whose best plan so far is worth `best`."""
        return cls(model, factors=all_factors(model), origin=best, scale=typical_pair(model, best))

    def branch(
        self, fixed: Chromosome, free: Chromosome, warm_start: AdmmWarmStart | None
    ) -> SemidefiniteBranch:
        return SemidefiniteBranch(self, fixed, free, warm_start)

    def quadratic_form(self, fixed: Chromosome, sites: Integers) -> Floats:
        """Return the symmetric Q for which z'Qz is a plan's scaled value, with z = (1, y of these sites)."""
        model = self.model
        form = np.pad(model.benefit[sites[:, None], sites] / 2, ((1, 0), (1, 0)))
        np.fill_diagonal(form, 0.0)
        half_own = model.own_beside(fixed)[sites] / 2
        form[0, 1:] = half_own
        form[1:, 0] = half_own
        form[0, 0] = model.objective(fixed) - self.origin
        return form / self.scale


class SemidefiniteBranch:
    """The Branch of the semidefinite relaxation."""

    def __init__(
        self, whole: SemidefiniteBound, fixed: Chromosome, free: Chromosome, warm_start: AdmmWarmStart | None
    ) -> None:
        self.sites = np.flatnonzero(free)
        self._whole = whole
        self._form = whole.quadratic_form(fixed, self.sites)
        self._factors = factors_within(whole.model, whole.factors, fixed, free)
        self._admm = Admm(self._factors, self._form, PENALTY, warm_start)

    @property
    def iteration_work(self) -> int:
        return self._admm.iteration_work

    @property
    def certify_work(self) -> int:
        """The work of a certificate: an overhead, products of matrices, and a full eigendecomposition."""
        sites = len(self.sites)
        return 500_000 + sites**2 * (200 + sites // 5)

    def iterate(self, iterations: int) -> None:
        self._admm.iterate(iterations)

    def certify(self) -> Certificate:
        """Return the bounds that the present multipliers prove, in the model's own units."""
        scaled = certify(self._factors, self._form, self._admm.multipliers())
        scale = self._whole.scale
        origin = self._whole.origin + ROUNDING * abs(self._whole.origin)
        return Certificate(
            bound=origin + scale * scaled.bound,
            with_reader=origin + scale * scaled.with_reader,
            without_reader=origin + scale * scaled.without_reader,
        )

    def fractions(self) -> Floats:
        return self._admm.fractions()

    def branching_scores(self) -> Floats:
        """Return y (1 - y) of each site, so that the tree splits on the most fractional one."""
        y = self.fractions()
        return y * (1 - y)

    def warm_start(self) -> AdmmWarmStart:
        return self._admm.warm_start()
