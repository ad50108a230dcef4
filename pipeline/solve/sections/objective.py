"""The objective on a network. It has no bound, but a small problem is proven by trying every plan."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.random import Generator

from pipeline.solve import enumeration
from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.compiled import loading
from pipeline.solve.model import Model
from pipeline.solve.objective import Objective
from pipeline.solve.rebuilding.generations import evolve
from pipeline.solve.rebuilding.rescoring import RescoringTracker, sites_near
from pipeline.solve.run import SolverRun
from pipeline.solve.sections.scoring import RouteTrees, Workspace, squared_error

PLANS_TO_TRY = {"ga": 0, "auto": 70_000, "exact": 5_000_000}
QUICK_DIVISOR = 20  # a quick run tries so many times fewer

WORK = 4e7  # of the GA: flips times the size of the network
BRANCH_SIZE = 4  # in that size, each place where routes part counts as so many segments
MOST_FLIPS = 60_000
_CACHED_SECTIONS = 262_139  # a prime, so that keys spread evenly over the slots


class SectionSum(Objective):
    """Minus the squared error, with each segment estimated from the shortest section that holds it."""

    def __init__(self, routes: RouteTrees, site_rows: list[Integers], seconds_apart: Floats) -> None:
        """`site_rows` are the rows of each site's nodes. `seconds_apart` is sites x sites."""
        self.routes = routes
        self.site_rows = site_rows
        self._seconds_apart = seconds_apart
        self._cached_keys = np.full(_CACHED_SECTIONS, -1)
        self._cached_costs = np.zeros(_CACHED_SECTIONS)
        # These two have an entry for each node of each site.
        self._rows = np.concatenate(site_rows)
        self._sites = np.repeat(np.arange(len(site_rows)), [len(rows) for rows in site_rows])

    def __call__(self, chromosome: Chromosome) -> float:
        return -squared_error(self.routes, self.workspace(chromosome))

    def workspace(self, chromosome: Chromosome) -> Workspace:
        """Return a new workspace that holds this plan. All of them share the cache of sections' costs."""
        segments = len(self.routes.keys)
        rows_read = self._rows[chromosome[self._sites]]
        return Workspace(
            readers=np.bincount(rows_read, minlength=len(self.routes.root) + 1),
            is_unmeasured=np.zeros(segments),
            unmeasured_sums=np.zeros(segments),
            cached_keys=self._cached_keys,
            cached_costs=self._cached_costs,
            shortest=np.zeros(segments),
            owner=np.zeros(segments, np.int64),
            stack=np.zeros(segments, np.int64),
            path=np.zeros(segments, np.int64),
            links=np.zeros(segments),
        )

    def tracker(self, chromosome: Chromosome) -> SectionTracker:
        return SectionTracker(self, chromosome)

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        """Try every plan if there are few enough for this solver, and otherwise run the rebuilding GA."""
        with loading(run):
            self(model.fixed)
        most_plans = PLANS_TO_TRY[solver]
        if run.quick:
            most_plans //= QUICK_DIVISOR
        if not enumeration.try_every_plan(model, run, most_plans):
            near = partial(sites_near, self._seconds_apart)
            evolve(model, start, rng, run, most_flips=self._most_flips(), site_filter=near)

    def _most_flips(self) -> float:
        """Return the GA's allowance of flips, which is smaller where each score takes longer."""
        segments = len(self.routes.keys)
        # A plain road has two edges for each segment: from its node, and from the segment before it.
        branches = max(len(self.routes.onward) - 2 * segments, 0)
        return min(WORK / (segments + BRANCH_SIZE * branches), MOST_FLIPS)


class SectionTracker(RescoringTracker):
    """The Tracker of a SectionSum. It keeps one workspace, and the readers in it up to date."""

    def __init__(self, objective: SectionSum, chromosome: Chromosome) -> None:
        self._site_rows = objective.site_rows
        self._workspace = objective.workspace(chromosome)
        super().__init__(lambda _: -squared_error(objective.routes, self._workspace), chromosome)

    def flip(self, site: int) -> None:
        super().flip(site)
        self._workspace.readers[self._site_rows[site]] += 1 if self.genes[site] else -1
