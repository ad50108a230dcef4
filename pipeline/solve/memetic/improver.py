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


@dataclass
class Improver:
    model: PairModel
    land: Landscape
    pool: Executor
    rng: Generator
    run: SolverRun
    work_left: float

    def improve_all(self, children: list[Individual], moves: int) -> list[Individual]:
        """One generation. Each child has its own random numbers, so any number of cores gives the same."""
        self.run.tick(STAGE)
        stop = np.zeros(1, bool)
        searches = [
            self.pool.submit(improve, self.land, child, moves, rng, stop)
            for child, rng in zip(children, self.rng.spawn(len(children)), strict=True)
        ]
        try:
            while wait(searches, self.run.patience).not_done:
                self.run.tick(STAGE)
        finally:  # when cut short, the searches still hand in the best they have met
            stop[0] = True
            results = [search.result() for search in searches if not search.cancel()]
            for individual, work in results:
                self.work_left -= work
                if self.model.base + individual.benefit > self.run.best * (1 + 1e-12):
                    self.run.offer(self.model, individual.plan)
            self.run.end_generation()
        return [individual for individual, _ in results]
