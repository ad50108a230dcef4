"""The objective of a chain, and which methods each solver runs on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pipeline.solve import enumeration
from pipeline.solve.arrays import Chromosome, Floats, Integers
from pipeline.solve.model import Model
from pipeline.solve.objective import Objective
from pipeline.solve.paths.chain import BORDER, Chain
from pipeline.solve.paths.course import Course
from pipeline.solve.paths.labels import close_gap
from pipeline.solve.paths.lagrangian import ROUNDING, best_penalties
from pipeline.solve.rebuilding.generations import evolve
from pipeline.solve.run import SolverRun

FEW_PLANS = 500  # up to here, scoring every plan is the quickest proof
LABELS = {"auto": 2_000_000, "exact": 15_000_000}  # the most that each solver keeps, at 48 bytes each
FLIPS = 60_000  # the work of the GA by itself
GA_SHARE = 0.5  # of that work and of the time left, where the 0-1 program is to follow
QUICK_RATIO = 1.02  # a quick run is content with a cost that is at most so many times the bound


@dataclass(frozen=True, eq=False)
class PathSum(Objective):
    """The value of a plan is minus the cost of its path."""

    chain: Chain

    def __call__(self, chromosome: Chromosome) -> float:
        return -self.chain.cost(self.chain.path(chromosome))

    def tracker(self, chromosome: Chromosome) -> PathTracker:
        return PathTracker(self.chain, chromosome)

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        """Try ever heavier methods until one proves the best plan. "ga" runs the rebuilding GA alone."""
        if solver == "ga":
            evolve(model, start, rng, run, most_flips=FLIPS)
            return

        run.tighten(0.0)  # no cost is negative
        if run.proven or enumeration.try_every_plan(model, run, FEW_PLANS):
            return

        course = Course.within(self.chain, model)
        penalized = best_penalties(course, model, run)
        run.tighten(-penalized.bound + ROUNDING * np.abs(penalized.penalties).sum())
        if course.is_simple:
            close_gap(course, penalized, model, run, most_labels=LABELS[solver])
            if run.quick and run.best >= QUICK_RATIO * run.bound:  # both are negative
                return
        if run.proven:
            return

        # The better the plan in hand, the fewer arcs the program needs.
        with run.share_of_time(GA_SHARE):
            evolve(model, start, rng, run, most_flips=GA_SHARE * FLIPS)
        too_slow = run.quick and model.sites > enumeration.MASK_SITES
        if not run.proven and not too_slow:
            from pipeline.solve.paths.program import solve_program

            solve_program(course, penalized, model, run, exact=solver == "exact")


class PathTracker:
    """The Tracker of a PathSum. It keeps only the plan, since all gains follow from that in one pass."""

    def __init__(self, chain: Chain, chromosome: Chromosome) -> None:
        self._chain = chain
        self._genes = np.append(chromosome, True)  # BORDER, as an index, reads this last entry
        self._is_border = chain.site == BORDER
        self._site_stops = np.flatnonzero(~self._is_border)

    @property
    def value(self) -> float:
        path = np.flatnonzero(self._genes[self._chain.site])
        return -self._chain.cost(path)

    def flip(self, site: int) -> None:
        self._genes[site] ^= True

    def gains(self, sites: Integers) -> Floats:
        """Return what flipping each site would add to the value, summed over the roads that it stands on."""
        chain = self._chain
        stops = self._site_stops
        is_visited = self._genes[chain.site]
        detour = self._detours(np.flatnonzero(is_visited))
        gain_at_stop = np.where(is_visited[stops], detour, -detour)
        gains = np.bincount(chain.site[stops], weights=gain_at_stop, minlength=len(self._genes))
        return np.asarray(gains[sites], dtype=float)

    def _detours(self, path: Integers) -> Floats:
        """Return, for each stop at a site, the cost of the path with that stop less the cost without it."""
        arcs = self._chain.arcs
        lone = self._chain.lone
        is_border = self._is_border
        stops = self._site_stops

        # A stop's neighbours are the nearest on the path to each side, other than itself.
        left = path.searchsorted(stops) - 1
        right = path.searchsorted(stops, side="right")
        before = path[left]
        after = path[right]
        detour = arcs[before, stops] + arcs[stops, after] - arcs[before, after]

        # The stop may be a lone reader, or spare a neighbour from being one. Where the next stop out wraps
        # round the path's end, the neighbour is a border, which has no surcharge.
        before_that = path[left - 1]
        after_that = path[(right + 1) % len(path)]
        detour += lone[stops] * (is_border[before] & is_border[after])
        detour -= lone[before] * (is_border[before_that] & is_border[after])
        detour -= lone[after] * (is_border[before] & is_border[after_that])
        return detour
