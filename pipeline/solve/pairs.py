"""The paper's objective, a sum over pairs of readers (Eq. 3), and which methods each solver runs on it."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np
from numpy.random import Generator

from pipeline.solve import enumeration, paper_ga
from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.model import Model
from pipeline.solve.objective import Objective
from pipeline.solve.pair_model import PairModel
from pipeline.solve.paper_ga import PaperSettings
from pipeline.solve.proof.row_bound import row_bound
from pipeline.solve.run import OutOfTimeError, SolverRun

# Before an enumeration, the paper's GA runs briefly so that the report has a curve of progress to draw.
BRIEF_GA = PaperSettings(population=10, generations=12, elite=5)
GA_SHARE = 0.7  # of a time limit, where a proof is to follow
# What `auto` spends on proof, in steps of about a nanosecond. Sizes in between are interpolated.
PROOF_WORK_BY_SITES = {50: 4e8, 60: 1.5e9, 200: 1.5e9, 1000: 3e9, 5000: 1.5e10}


@dataclass(frozen=True, eq=False)
class PairSum(Objective):
    """The sum of the benefits of all pairs of readers. No benefit may be negative."""

    benefit: Floats  # symmetric: b_ij + b_ji at [i, j] and [j, i]; a site's own benefit at [i, i]

    def __call__(self, chromosome: Chromosome) -> float:
        """Return Eq. 3. Each pair of readers counts once, and so does each reader's own benefit."""
        among = self.benefit[np.ix_(chromosome, chromosome)]
        return float((among.sum() + among.trace()) / 2)

    def tracker(self, chromosome: Chromosome) -> PairTracker:
        return PairTracker(self, chromosome)

    def prepare(self, model: Model) -> PairModel:
        inherited = {field.name: getattr(model, field.name) for field in fields(Model)}
        return PairModel(**inherited, whole=self.benefit)

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        """Run the memetic GA and then the proof, or enumerate a small problem. "ga" runs the GA alone."""
        assert isinstance(model, PairModel)
        if solver == "ga":
            _memetic_ga(model, start, rng, run)
        elif enumeration.is_small(model):
            with suppress(OutOfTimeError):
                paper_ga.evolve(model, BRIEF_GA, start, rng, run)
            run.offer(model, enumeration.best_plan(model))
            run.tighten(run.best)
        else:
            run.tighten(row_bound(model))
            with run.share_of_time(GA_SHARE):
                _memetic_ga(model, start, rng, run)
            _prove(model, solver, run)


class PairTracker:
    """The Tracker of a PairSum. A flip takes time in proportion to the number of sites."""

    def __init__(self, objective: PairSum, chromosome: Chromosome) -> None:
        benefit = objective.benefit
        self.value = objective(chromosome)
        self._benefit = benefit
        self._sign = np.where(chromosome, -1.0, 1.0)  # what a flip does to the number of readers
        # What a reader at each site is worth, given the others. The product holds a reader's own benefit.
        self._worth = chromosome @ benefit + np.where(chromosome, 0, benefit.diagonal())

    def flip(self, site: int) -> None:
        sign = self._sign[site]
        worth = self._worth[site]
        self.value += sign * worth
        self._worth += sign * self._benefit[site]
        self._worth[site] = worth  # a site is not its own partner
        self._sign[site] = -sign

    def gains(self, sites: Integers) -> Floats:
        return self._sign[sites] * self._worth[sites]


def _memetic_ga(model: PairModel, start: Chromosome | None, rng: Generator, run: SolverRun) -> None:
    with run.off_the_clock():  # numba is slow to import, and small problems do without it
        from pipeline.solve.memetic.evolution import evolve

    evolve(model, start, rng, run)


def _prove(model: PairModel, solver: str, run: SolverRun) -> None:
    """Run the proof: to its end under "exact", and for an amount of work set by the size under "auto"."""
    with run.off_the_clock():
        from pipeline.solve.proof.proving import prove

    work = math.inf
    if solver != "exact":
        work = float(np.interp(model.sites, list(PROOF_WORK_BY_SITES), list(PROOF_WORK_BY_SITES.values())))
    prove(model, run, work)
