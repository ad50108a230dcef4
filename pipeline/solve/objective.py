"""What a goal gives the solvers: a score for each plan, and the search that suits that score."""

from __future__ import annotations

from abc import abstractmethod

from numpy.random import Generator

from pipeline.solve.arrays import Chromosome
from pipeline.solve.model import Model
from pipeline.solve.run import SolverRun
from pipeline.solve.scorer import Scorer


class Objective(Scorer):
    """An objective is a scorer that can also search for its best plan, and perhaps bound it."""

    @abstractmethod
    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        """Offer better plans to `run` and tighten its bound, as the solver "auto", "ga" or "exact" should.

        `run` already holds an allowed plan. `start` has a gene for each free site, and may break the rules.
        """

    def prepare(self, model: Model) -> Model:
        """Return the model, with whatever this objective's methods need added to it."""
        return model
