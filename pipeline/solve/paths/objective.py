"""The objective of a chain, and which methods each solver runs on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pipeline.solve import enumeration
from pipeline.solve.model import Model
from pipeline.solve.paths.chain import BORDER, Chain, Course, best_prices
from pipeline.solve.paths.labels import close_gap
from pipeline.solve.problem import Chromosome, Floats, Integers, Objective
from pipeline.solve.rebuilding.generations import evolve
from pipeline.solve.run import SolverRun

LABELS = {"auto": 2_000_000, "exact": 15_000_000}
FLIPS = 60_000
FEW_PLANS = 500


@dataclass(frozen=True, eq=False)
class PathSum(Objective):
    """Minus the cost of the plan's path. No site may stop twice on one road."""

    chain: Chain

    def __call__(self, chromosome: Chromosome) -> float:
        return -self.chain.cost(np.flatnonzero(np.append(chromosome, True)[self.chain.site]))

    def tracker(self, chromosome: Chromosome) -> PathTracker:
        return PathTracker(self.chain, chromosome)

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        if solver == "ga":
            return evolve(model, start, rng, run, FLIPS)
        run.tighten(0.0)
        if run.proven or enumeration.try_every_plan(model, run, FEW_PLANS):
            return None
        course = Course.within(self.chain, model)
        prices = best_prices(course, model, run)
        run.tighten(-prices.bound + 1e-11 * np.abs(prices.tolls).sum())
        if course.is_simple:
            close_gap(course, prices, model, run, LABELS[solver])
        if run.proven or (run.quick and course.is_simple and run.best >= 1.02 * run.bound):
            return None
        with run.share_of_time(0.5):
            evolve(model, start, rng, run, FLIPS / 2)
        if not run.proven and not (run.quick and model.sites > enumeration.MASK_SITES):
            from pipeline.solve.paths.program import solve_program

            solve_program(course, prices, model, run, solver == "exact")
        return None


class PathTracker:
    def __init__(self, chain: Chain, chromosome: Chromosome) -> None:
        self._chain, self._genes = chain, np.append(chromosome, True)  # the last stands for the borders
        self._border = chain.site == BORDER
        self._inner = np.flatnonzero(~self._border)

    @property
    def value(self) -> float:
        return -self._chain.cost(np.flatnonzero(self._genes[self._chain.site]))

    def flip(self, site: int) -> None:
        self._genes[site] ^= True

    def gains(self, sites: Integers) -> Floats:
        chain, stops, border = self._chain, self._inner, self._border
        on = self._genes[chain.site]
        path = np.flatnonzero(on)
        left, right = path.searchsorted(stops) - 1, path.searchsorted(stops, side="right")
        before, after = path[left], path[right]
        added = chain.arcs[before, stops] + chain.arcs[stops, after] - chain.arcs[before, after]
        added += chain.lone[stops] * (border[before] & border[after])
        added -= chain.lone[before] * (border[path[left - 1]] & border[after])
        added -= chain.lone[after] * (border[before] & border[path[(right + 1) % len(path)]])
        gains = np.bincount(chain.site[stops], np.where(on[stops], added, -added), len(self._genes))
        return np.asarray(gains[sites], dtype=float)
