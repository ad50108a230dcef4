"""What one call of `solve` has found so far, and whether it must stop."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event

from pipeline.errors import ReaderplanError
from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome

Progress = Callable[[str, float | None, float | None], None]  # the stage, the best objective, the bound

QUIET_SECONDS = 1.0
REPORT_SECONDS = 2.0
WAIT_SECONDS = 0.1  # on Windows, Ctrl-C does not end a wait
TOLERANCE = 1e-9  # a plan is optimal when no other can be better by this share


class OutOfTimeError(Exception):
    """The time limit has passed. Like Ctrl-C, this unwinds the solver, and the best plan is kept."""


class SolverRun:
    def __init__(
        self,
        time_limit: float | None = None,
        progress: Progress | None = None,
        cancel: Event | None = None,
        quick: bool = False,
    ) -> None:
        self.plan: Chromosome | None = None  # of the model's free sites
        self.best = -math.inf
        self.bound = math.inf
        self.generations: list[float] = []
        self.stopped: str | None = None
        self._cost = math.inf
        self._started = time.monotonic()
        self._deadline = math.inf if time_limit is None else time_limit  # in `seconds`, like the next report
        self._next_report = QUIET_SECONDS
        self._progress = progress
        self._cancel = cancel
        self.quick = quick  # whether a rough answer will do

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def patience(self) -> float:
        """How long to wait on another thread before the next tick."""
        return min(WAIT_SECONDS, self._deadline - self.seconds)

    @property
    def to_beat(self) -> float:
        return self.best * (1 + math.copysign(TOLERANCE, self.best))

    @property
    def proven(self) -> bool:
        return self.bound <= self.to_beat

    def offer(self, model: Model, plan: Chromosome) -> None:
        """Keep the plan if it is allowed and the best yet, or as good and cheaper."""
        if not model.allows(plan):
            return
        objective, cost = model.objective(plan), float(model.problem.cost[model.free[plan]].sum())
        if objective > self.best or (objective == self.best and cost < self._cost):
            self.plan, self.best, self._cost = plan.copy(), objective, cost

    def tighten(self, bound: float) -> None:
        self.bound = min(self.bound, bound)

    def end_generation(self) -> None:
        if self.plan is not None:
            self.generations.append(self.best)

    def tick(self, stage: str) -> None:
        """Solvers call this between short pieces of work. It enforces the time limit and reports progress."""
        if self._cancel is not None and self._cancel.is_set():
            if self.plan is None:
                raise ReaderplanError("The search was stopped before it had found a plan.")
            raise KeyboardInterrupt
        if self.seconds >= self._deadline:
            self.stopped = "time limit"
            raise OutOfTimeError
        if self.seconds >= self._next_report:
            self.report(stage)

    def report(self, stage: str) -> None:
        self._next_report = self.seconds + REPORT_SECONDS
        if self._progress:
            best, bound = (value if math.isfinite(value) else None for value in (self.best, self.bound))
            self._progress(stage, best, bound)

    @contextmanager
    def share_of_time(self, share: float) -> Iterator[None]:
        """End the block, but not the run, when it has used this share of the time left."""
        kept_back = (1 - share) * max(self._deadline - self.seconds, 0) if self._deadline < math.inf else 0.0
        self._deadline -= kept_back
        try:
            yield
        except OutOfTimeError:
            pass
        finally:
            self._deadline += kept_back

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Time spent loading code counts neither against the time limit nor toward a long run."""
        before = self.seconds
        yield
        spent = self.seconds - before
        self._deadline += spent
        self._next_report += spent
