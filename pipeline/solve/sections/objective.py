"""The objective on a network. It has no bound, but a small problem is proven by trying every plan."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from pipeline.solve import enumeration
from pipeline.solve.compiled import loading
from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome, Floats, Integers, Objective
from pipeline.solve.rebuilding.generations import evolve
from pipeline.solve.run import SolverRun
from pipeline.solve.sections.scoring import Memory, Roads, squared_error

PLANS_TO_TRY = {"ga": 0, "auto": 70_000, "exact": 5_000_000}
NEAR, ANYWHERE = 10, 5  # sites scored for a reader that moves
WORK = 4e7  # flips times the size of the network
MOST_FLIPS = 60_000
_KNOWN_SECTIONS = 262_139


class SectionSum(Objective):
    """Minus the squared error, with each segment estimated from the shortest section that holds it."""

    def __init__(self, roads: Roads, site_rows: list[Integers], apart: Floats) -> None:
        """`site_rows` are the rows of each site's nodes, and `apart` the time between each two sites."""
        self.roads, self.site_rows, self._apart = roads, site_rows, apart
        self._known = np.full(_KNOWN_SECTIONS, -1), np.zeros(_KNOWN_SECTIONS)
        self._rows = np.concatenate(site_rows)
        self._row_site = np.repeat(np.arange(len(site_rows)), list(map(len, site_rows)))

    def __call__(self, chromosome: Chromosome) -> float:
        return -squared_error(self.roads, self.memory(chromosome))

    def memory(self, chromosome: Chromosome) -> Memory:
        segments = len(self.roads.keys)
        read = np.bincount(self._rows[chromosome[self._row_site]], minlength=len(self.roads.vertex) + 1)
        is_out, out_sums, shortest, links = np.zeros((4, segments))
        owner, stack, path = np.zeros((3, segments), np.int64)
        return Memory(read, is_out, out_sums, *self._known, shortest, owner, stack, path, links)

    def tracker(self, chromosome: Chromosome) -> SectionTracker:
        return SectionTracker(self, chromosome)

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        with loading(run):
            self(model.fixed)
        if not enumeration.try_every_plan(model, run, PLANS_TO_TRY[solver] // (20 if run.quick else 1)):
            segments = len(self.roads.keys)
            choices = max(len(self.roads.onward) - 2 * segments, 0)  # turns beyond one for each segment
            flips = min(WORK / (segments + 4 * choices), MOST_FLIPS)
            evolve(model, start, rng, run, flips, self._shortlist)

    def _shortlist(self, sites: Integers, dropped: Integers, rng: Generator) -> Integers:
        if len(sites) <= NEAR + ANYWHERE:
            return sites
        distance = (
            self._apart[dropped[:, None], sites].min(axis=0) if len(dropped) else rng.random(len(sites))
        )
        return np.append(sites[np.argpartition(distance, NEAR)[:NEAR]], rng.choice(sites, ANYWHERE))


class SectionTracker:
    def __init__(self, objective: SectionSum, chromosome: Chromosome) -> None:
        self._objective, self._memory = objective, objective.memory(chromosome)
        self._genes, self._value = chromosome.copy(), np.nan

    @property
    def value(self) -> float:
        if np.isnan(self._value):
            self._value = -squared_error(self._objective.roads, self._memory)
        return self._value

    def flip(self, site: int) -> None:
        self._genes[site] ^= True
        self._memory.read[self._objective.site_rows[site]] += 1 if self._genes[site] else -1
        self._value = np.nan

    def gains(self, sites: Integers) -> Floats:
        before, gains = self.value, np.empty(len(sites))
        for at, site in enumerate(sites.tolist()):
            self.flip(site)
            gains[at] = self.value - before
            self.flip(site)
        self._value = before
        return gains
