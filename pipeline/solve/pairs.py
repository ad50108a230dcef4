"""The paper's objective, a sum over pairs of readers (Eq. 3), and which methods each solver runs on it."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np
from numpy.random import Generator

from pipeline.solve import enumeration, paper_ga
from pipeline.solve.model import Model
from pipeline.solve.pair_model import PairModel
from pipeline.solve.paper_ga import PaperSettings
from pipeline.solve.problem import Chromosome, Floats, Integers, Objective
from pipeline.solve.proof.row_bound import row_bound
from pipeline.solve.run import OutOfTimeError, SolverRun

BRIEF_GA = PaperSettings(population=10, generations=12, elite=5)
GA_SHARE = 0.7  # of a time limit, where a proof is to follow
# What `auto` spends on proof, in steps of about a nanosecond.
PROOF_WORK_BY_SITES = {50: 4e8, 60: 1.5e9, 200: 1.5e9, 1000: 3e9, 5000: 1.5e10}


@dataclass(frozen=True, eq=False)
class PairSum(Objective):
    benefit: Floats  # symmetric: b_ij + b_ji at [i, j] and [j, i]; a site's own benefit at [i, i]

    def __call__(self, chromosome: Chromosome) -> float:
        """Each pair of readers counts once, and so does each reader's own benefit."""
        among = self.benefit[np.ix_(chromosome, chromosome)]
        return float((among.sum() + among.trace()) / 2)

    def tracker(self, chromosome: Chromosome) -> PairTracker:
        return PairTracker(self, chromosome)

    def prepare(self, model: Model) -> PairModel:
        return PairModel(*(getattr(model, field.name) for field in fields(Model)), whole=self.benefit)  # type: ignore[misc]

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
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
            with run.off_the_clock():
                from pipeline.solve.proof.proving import prove
            effort = np.interp(model.sites, list(PROOF_WORK_BY_SITES), list(PROOF_WORK_BY_SITES.values()))
            prove(model, run, math.inf if solver == "exact" else float(effort))


class PairTracker:
    def __init__(self, objective: PairSum, chromosome: Chromosome) -> None:
        self.value, self._benefit = objective(chromosome), objective.benefit
        self._sign = np.where(chromosome, -1.0, 1.0)
        self._worth = chromosome @ self._benefit + np.where(chromosome, 0, self._benefit.diagonal())

    def flip(self, site: int) -> None:
        sign, worth = self._sign[site], self._worth[site]
        self._worth += sign * self._benefit[site]
        self.value, self._sign[site], self._worth[site] = self.value + sign * worth, -sign, worth

    def gains(self, sites: Integers) -> Floats:
        return self._sign[sites] * self._worth[sites]


def _memetic_ga(model: PairModel, start: Chromosome | None, rng: Generator, run: SolverRun) -> None:
    with run.off_the_clock():
        from pipeline.solve.memetic.evolution import evolve
    evolve(model, start, rng, run)
