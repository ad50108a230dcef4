"""What one call of `solve` has found so far, and whether it must stop."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event

from pipeline.errors import ReaderplanError
from pipeline.solve.arrays import Chromosome
from pipeline.solve.model import Model

Progress = Callable[[str, float | None, float | None], None]  # the stage, the best objective, the bound

QUIET_SECONDS = 1.0  # a run that is shorter reports nothing
REPORT_SECONDS = 2.0  # between reports
WAIT_SECONDS = 0.1  # on Windows, Ctrl-C does not end a wait
TOLERANCE = 1e-9  # a plan is optimal when no other can be better by this share

# The values of `stopped`.
TIME_LIMIT = "time limit"
INTERRUPTED = "interrupted"


class OutOfTimeError(Exception):
    """The time limit has passed. Like Ctrl-C, this unwinds the solver, and the best plan is kept."""


class SolverRun:
    """Methods return nothing. They `offer` plans to the run, `tighten` its bound, and `tick` as they work."""

    def __init__(
        self,
        time_limit: float | None = None,
        progress: Progress | None = None,
        cancel: Event | None = None,
        quick: bool = False,
    ) -> None:
        self.plan: Chromosome | None = None  # the incumbent, with a gene for each of the model's free sites
        self.best = -math.inf  # its value
        self.bound = math.inf  # no plan is worth more
        self.generations: list[float] = []  # `best` after each generation
        self.stopped: str | None = None
        self.quick = quick  # whether a rough answer will do
        self._cost = math.inf  # of the incumbent
        self._started = time.monotonic()
        self._deadline = math.inf if time_limit is None else time_limit  # in `seconds`, like the next report
        self._next_report = QUIET_SECONDS
        self._progress = progress
        self._cancel = cancel

    @property
    def seconds(self) -> float:
        """The time since the run began."""
        return time.monotonic() - self._started

    @property
    def longest_wait(self) -> float:
        """How many seconds to wait on another thread before the next tick."""
        return min(WAIT_SECONDS, self._deadline - self.seconds)

    @property
    def to_beat(self) -> float:
        """The value that a plan must pass to count as better than the best, which may be negative."""
        return self.best * (1 + math.copysign(TOLERANCE, self.best))

    @property
    def proven(self) -> bool:
        """Whether the bound shows that no plan is better than the best."""
        return self.bound <= self.to_beat

    def offer(self, model: Model, plan: Chromosome) -> None:
        """Keep the plan if it is allowed and the best yet, or as good and cheaper."""
        if not model.allows(plan):
            return
        objective = model.objective(plan)
        cost = float(model.true_cost[plan].sum())
        if objective > self.best or (objective == self.best and cost < self._cost):
            self.plan = plan.copy()
            self.best = objective
            self._cost = cost

    def tighten(self, bound: float) -> None:
        """Record that no plan is worth more than `bound`."""
        self.bound = min(self.bound, bound)

    def end_generation(self) -> None:
        """Add the best value to the curve of progress."""
        if self.plan is not None:
            self.generations.append(self.best)

    def tick(self, stage: str) -> None:
        """Enforce the time limit and report progress. Solvers call this between short pieces of work."""
        if self._cancel is not None and self._cancel.is_set():
            if self.plan is None:
                raise ReaderplanError("The search was stopped before it had found a plan.")
            raise KeyboardInterrupt
        if self.seconds >= self._deadline:
            self.stopped = TIME_LIMIT
            raise OutOfTimeError
        if self.seconds >= self._next_report:
            self.report(stage)

    def report(self, stage: str) -> None:
        """Tell the caller the stage, the best value and the bound. One that is not yet known is None."""
        self._next_report = self.seconds + REPORT_SECONDS
        if self._progress:
            best = self.best if math.isfinite(self.best) else None
            bound = self.bound if math.isfinite(self.bound) else None
            self._progress(stage, best, bound)

    @contextmanager
    def share_of_time(self, share: float) -> Iterator[None]:
        """End the block, but not the run, when it has used this share of the time left."""
        kept_back = 0.0
        if self._deadline < math.inf:
            kept_back = (1 - share) * max(self._deadline - self.seconds, 0)
        self._deadline -= kept_back
        try:
            yield
        except OutOfTimeError:
            pass
        finally:
            self._deadline += kept_back

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Count the block's time neither against the time limit nor toward the next report."""
        before = self.seconds
        yield
        spent = self.seconds - before
        self._deadline += spent
        self._next_report += spent
