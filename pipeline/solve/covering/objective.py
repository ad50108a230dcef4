"""The objective of covering routes, and which methods each solver runs on it."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.special import pdtr

from pipeline.solve import enumeration
from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.compiled import Groups, loading
from pipeline.solve.covering import bounds, counting, swapping
from pipeline.solve.covering.counting import READERS_TO_COVER
from pipeline.solve.model import Model
from pipeline.solve.objective import Objective
from pipeline.solve.rebuilding.generations import evolve
from pipeline.solve.run import SolverRun

PLANS_TO_TRY = 5_000
GA_SHARE = 0.6  # of a time limit, where a bound is to follow
WORK = 5e9  # of the GA: sites looked at, over all flips
MOST_FLIPS = 150_000
STALLED_GENERATIONS = 10

# The tabu search of each child ends at the first of these three limits.
SWAP_WORK = 5e7
MOST_SWAPS = 200
SWAPS_A_SITE = 4

ROUTE_WORK = 3  # of counting a route's readers, in sites looked at
_DRIFT = 1e-13  # a smaller gain is what is left of adding and taking away


class RouteCover(Objective):
    """A plan is worth `own` of each reader, plus `worth` of each route that passes two readers."""

    def __init__(self, own: Floats, passing: csr_array, worth: Floats) -> None:
        """`passing` is routes x sites, with an entry wherever a route passes a site."""
        passing.sort_indices()
        self.own = own
        self.passing = passing
        self.worth = worth
        by_site = passing.tocsc()
        self.routes = counting.CoveredRoutes(
            worth=worth,
            starts=passing.indptr.astype(np.int32, copy=False),
            sites=passing.indices.astype(np.int32, copy=False),
            site_starts=by_site.indptr.astype(np.int32, copy=False),
            routes=by_site.indices.astype(np.int32, copy=False),
        )

    def __call__(self, chromosome: Chromosome) -> float:
        readers = np.zeros(len(self.worth), np.int16)
        counting.count_readers(self.routes, np.ascontiguousarray(chromosome, bool), readers)
        return float(self.own[chromosome].sum() + self.worth[readers >= READERS_TO_COVER].sum())

    def tracker(self, chromosome: Chromosome) -> CoverTracker:
        return CoverTracker(self, chromosome)

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        """Try every plan, or run the rebuilding GA and then the bounds. "ga" runs the GA alone."""
        with loading(run):
            groups = Groups.of(model)
            self._load_kernels(model, groups)
        if solver == "ga":
            with run.share_of_time(1.0):
                self._evolve(model, groups, start, rng, run)
            return

        if enumeration.try_every_plan(model, run, PLANS_TO_TRY):
            return
        run.tighten(model.objective(np.ones(model.sites, bool)))  # no plan beats a reader at every site
        with run.share_of_time(GA_SHARE):
            self._evolve(model, groups, start, rng, run)
        if not run.proven:
            rest = bounds.Remainder.of(model, self.own, self.passing, self.worth)
            bounds.tighten(rest, model, run, exact=solver == "exact")

    def _load_kernels(self, model: Model, groups: Groups) -> None:
        """Have the kernels compiled, or read from the cache, by a search of no moves and one flip."""
        self._swapped(model, groups, np.zeros(model.sites, bool), tenures=np.zeros(0, np.int64))
        self.tracker(np.arange(len(self.own)) == 0)

    def _evolve(
        self, model: Model, groups: Groups, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        """Run the rebuilding GA, with a tabu search on each child unless the problem is too large for one."""
        flip_work = self._work_of_a_flip(readers=model.most + int(model.fixed.sum()))
        swap_work = 1 + model.most * (flip_work + model.sites)  # each reader is tried at every site
        swaps = min(int(SWAP_WORK / swap_work), MOST_SWAPS, SWAPS_A_SITE * model.sites)

        def polish(plan: Chromosome) -> Chromosome:
            tenures = swapping.draw_tenures(int(plan.sum()), swaps, rng)
            return self._swapped(model, groups, plan, tenures)

        evolve(
            model,
            start,
            rng,
            run,
            most_flips=min(WORK / flip_work, MOST_FLIPS),
            patience=STALLED_GENERATIONS,
            polish=polish if swaps else None,
        )

    def _work_of_a_flip(self, readers: int) -> float:
        """Return about how many sites one flip looks at, in a plan with so many readers.

        A flip walks only the routes with two readers or fewer. A route's readers are taken to be Poisson, and
        half as dense as on average because readers bunch.
        """
        sites = len(self.own)
        lengths = np.diff(self.passing.indptr).astype(float)
        chance_walked = pdtr(READERS_TO_COVER, lengths * readers / sites / 2)
        return float(1 + lengths @ (ROUTE_WORK + lengths * chance_walked) / sites)

    def _swapped(self, model: Model, groups: Groups, plan: Chromosome, tenures: Integers) -> Chromosome:
        """Return the best plan that the tabu search meets from this one, in a move for each tenure."""
        state = swapping.SwapState(
            free=model.free,
            own=self.own[model.free],
            cost=model.cost,
            budget=float(model.budget),
            groups=groups,
            held=model.held(plan).astype(float),
            tabu_until=np.zeros(model.sites, np.int64),
            best=plan.copy(),
        )
        counts = self.tracker(model.chromosome(plan)).counts
        swapping.swap_readers(self.routes, counts, state, tenures)
        return state.best


class CoverTracker:
    """The Tracker of a RouteCover."""

    def __init__(self, objective: RouteCover, chromosome: Chromosome) -> None:
        sites = len(chromosome)
        self.value = 0.0
        self.counts = counting.Counts(
            plan=np.zeros(sites, bool),
            readers=np.zeros(len(objective.worth), np.int16),
            to_gain=np.zeros(sites),
            to_lose=np.zeros(sites),
        )
        self._own = objective.own
        self._routes = objective.routes
        for site in np.flatnonzero(chromosome).tolist():
            self.flip(site)

    def flip(self, site: int) -> None:
        counts = self.counts
        if counts.plan[site]:
            self.value -= self._own[site] + counts.to_lose[site]
        else:
            self.value += self._own[site] + counts.to_gain[site]
        counting.flip(self._routes, counts, site)

    def gains(self, sites: Integers) -> Floats:
        counts = self.counts
        gains = np.where(counts.plan, -self._own - counts.to_lose, self._own + counts.to_gain)[sites]
        gains[np.abs(gains) < _DRIFT] = 0.0
        return gains
