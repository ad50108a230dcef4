"""The objective, and which methods each solver runs on it."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.special import pdtr

from pipeline.solve import enumeration
from pipeline.solve.compiled import Groups, loading
from pipeline.solve.covering import bounds, counting, swapping
from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome, Floats, Integers, Objective
from pipeline.solve.rebuilding.generations import evolve
from pipeline.solve.run import SolverRun

PLANS_TO_TRY = 5_000
WORK = 5e9  # sites looked at, over all flips
MOST_FLIPS = 150_000
STALLED_GENERATIONS = 10
SWAP_WORK, MOST_SWAPS = 5e7, 200  # for each child
GA_SHARE = 0.6  # of a time limit, where a bound is to follow
_DRIFT = 1e-13  # a smaller gain is what is left of adding and taking away


class RouteCover(Objective):
    def __init__(self, own: Floats, passing: csr_array, worth: Floats) -> None:
        """`own` is each site's worth alone. `passing` is routes x sites, and `worth` is each route's."""
        self.own, self.passing, self.worth = own, passing, worth
        by_site = passing.tocsc()
        arrays = passing.indptr, passing.indices, by_site.indptr, by_site.indices
        self.routes = counting.CoveredRoutes(worth, *(each.astype(np.int32, copy=False) for each in arrays))

    def __call__(self, chromosome: Chromosome) -> float:
        readers = np.zeros(len(self.worth), np.int16)
        counting.count_readers(self.routes, np.ascontiguousarray(chromosome, bool), readers)
        return float(self.own[chromosome].sum() + self.worth[readers >= 2].sum())

    def tracker(self, chromosome: Chromosome) -> CoverTracker:
        return CoverTracker(self, chromosome)

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        with loading(run):
            groups = Groups.of(model)
            self._swapped(model, groups, np.zeros(model.sites, bool), np.zeros(0, np.int64))
            self.tracker(np.arange(len(self.own)) == 0)
        if solver != "ga":
            if enumeration.try_every_plan(model, run, PLANS_TO_TRY):
                return
            run.tighten(self(model.chromosome(np.ones(model.sites, bool))))
        per_flip = self._work_of_a_flip(model.most + int(model.fixed.sum()))
        moves = min(int(SWAP_WORK / (1 + model.most * (per_flip + model.sites))), MOST_SWAPS, 4 * model.sites)

        def polish(plan: Chromosome) -> Chromosome:
            return self._swapped(model, groups, plan, rng.integers(2, 4 + plan.sum() // 4, moves))

        with run.share_of_time(1.0 if solver == "ga" else GA_SHARE):
            flips = min(WORK / per_flip, MOST_FLIPS)
            evolve(
                model, start, rng, run, flips, patience=STALLED_GENERATIONS, polish=polish if moves else None
            )
        if solver != "ga" and not run.proven:
            bounds.tighten(bounds.Remainder.of(self, model), model, run, exact=solver == "exact")

    def _work_of_a_flip(self, readers: int) -> float:
        """Only routes with few readers are walked. Readers bunch, so those are taken to be half as dense."""
        lengths = np.diff(self.passing.indptr).astype(float)
        walked = pdtr(2, lengths * readers / len(self.own) / 2)
        return float(1 + lengths @ (3 + lengths * walked) / len(self.own))

    def _swapped(self, model: Model, groups: Groups, plan: Chromosome, tenures: Integers) -> Chromosome:
        limits = model.cost, float(model.budget), groups, model.held(plan).astype(float)
        walk = swapping.SwapState(
            model.free, self.own[model.free], *limits, np.zeros(model.sites, np.int64), plan.copy()
        )
        swapping.swap_readers(self.routes, self.tracker(model.chromosome(plan)).counts, walk, tenures)
        return walk.best


class CoverTracker:
    def __init__(self, objective: RouteCover, chromosome: Chromosome) -> None:
        self.value, self._own, self._routes = 0.0, objective.own, objective.routes
        empty, readers = np.zeros(len(chromosome), bool), np.zeros(len(objective.worth), np.int16)
        self.counts = counting.Counts(empty, readers, *np.zeros((2, len(chromosome))))
        for site in np.flatnonzero(chromosome).tolist():
            self.flip(site)

    def flip(self, site: int) -> None:
        counts, own = self.counts, self._own[site]
        self.value += -own - counts.two[site] if counts.plan[site] else own + counts.one[site]
        counting.flip(self._routes, counts, site)

    def gains(self, sites: Integers) -> Floats:
        counts = self.counts
        gains = np.where(counts.plan, -self._own - counts.two, self._own + counts.one)[sites]
        gains[np.abs(gains) < _DRIFT] = 0.0
        return gains
