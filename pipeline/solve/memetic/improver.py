"""Where a generation's children are improved, on as many cores as there are."""

from __future__ import annotations

from concurrent.futures import Executor, wait
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pipeline.solve.memetic.tabu import Individual, improve
from pipeline.solve.memetic.walk import Landscape
from pipeline.solve.pair_model import PairModel
from pipeline.solve.run import SolverRun

STAGE = "GA"
_NOISE = 1e-12  # a search's running sum drifts, so a plan is scored afresh only if it seems better by this


@dataclass
class Improver:
    """The improver runs the tabu searches, offers their plans to the run, and counts down the work."""

    model: PairModel
    land: Landscape
    pool: Executor
    rng: Generator
    run: SolverRun
    work_left: float

    @property
    def best_benefit(self) -> float:
        """The value of the run's best plan as an Individual counts it, without the fixed readers' own."""
        return self.run.best - self.model.base

    def improve_all(self, children: list[Individual], moves: int) -> list[Individual]:
        """Return each child after a search of so many moves. That is one generation.

        Each search has its own random numbers, so any number of cores gives the same result.
        """
        run = self.run
        run.tick(STAGE)
        stop = np.zeros(1, bool)  # an array, so that a running kernel sees it change
        searches = [
            self.pool.submit(improve, self.land, child, moves, rng, stop)
            for child, rng in zip(children, self.rng.spawn(len(children)), strict=True)
        ]
        try:
            while wait(searches, run.longest_wait).not_done:
                run.tick(STAGE)
        finally:  # when cut short, the searches that have begun still hand in the best that they have met
            stop[0] = True
            results = [search.result() for search in searches if not search.cancel()]
            for individual, work in results:
                self.work_left -= work
                if self.model.base + individual.benefit > run.best * (1 + _NOISE):
                    run.offer(self.model, individual.plan)
            run.end_generation()
        return [individual for individual, _ in results]
