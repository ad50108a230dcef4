"""What one call of `solve` has found so far, and whether it must stop."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome

Progress = Callable[[str, float | None, float | None], None]  # the stage, the best objective, the bound

QUIET_SECONDS = 1.0
REPORT_SECONDS = 0.25
TOLERANCE = 1e-9  # a plan is optimal when no other can be better by this share


class OutOfTimeError(Exception):
    """The time limit has passed. Like Ctrl-C, it unwinds the solver and leaves the Run with the best so far."""


class Run:
    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        self.plan: Chromosome | None = None  # of the model's free sites
        self.best = -math.inf
        self.bound = math.inf
        self.generations: list[float] = []
        self._started = time.monotonic()
        self._time_limit = math.inf if time_limit is None else time_limit
        self._progress = progress
        self._next_report = QUIET_SECONDS

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return self._time_limit - self.seconds

    @property
    def proven(self) -> bool:
        return self.bound <= self.best * (1 + TOLERANCE)

    def offer(self, model: Model, plan: Chromosome) -> None:
        """Keep the plan if it is allowed and the best yet."""
        if model.allows(plan) and (objective := model.objective(plan)) > self.best:
            self.plan, self.best = plan.copy(), objective

    def tighten(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def end_generation(self) -> None:
        self.generations.append(self.best)

    def tick(self, stage: str) -> None:
        """Solvers call this between short pieces of work. It reports progress and enforces the time limit."""
        if self.seconds_left <= 0:
            raise OutOfTimeError
        if self._progress and self.seconds >= self._next_report:
            self._next_report = self.seconds + REPORT_SECONDS
            best, bound = (value if math.isfinite(value) else None for value in (self.best, self.bound))
            self._progress(stage, best, bound)
