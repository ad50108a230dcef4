"""Branch and bound, always on the branch with the highest bound, so that the gap shrinks as it goes."""

from __future__ import annotations

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Chromosome, Floats, Integers
from pipeline.solve.run import SolverRun

ROUND = 25  # iterations between looks at the bound
WORK_BETWEEN_TICKS = 300_000_000
WARM_START_BYTES = 300_000_000


class Branch(Protocol):
    """The plans with some sites decided. Work is in steps of about a nanosecond."""

    sites: Integers  # those still free

    @property
    def iteration_work(self) -> int: ...

    @property
    def look_work(self) -> int: ...

    def iterate(self, iterations: int) -> None: ...

    def look(self) -> tuple[float, Floats, Floats]:
        """The bound; and for each site, the bound with a reader and without."""

    def fractions(self) -> Floats: ...

    def doubt(self) -> Floats:
        """How much there is to gain by deciding each site."""

    def resting(self) -> Any:
        """A warm start for the branches below, with its `nbytes`."""


class Bounding(Protocol):
    branch_work: int
    # A branch is split once its bound, falling as it did in the last round, would need more rounds than this.
    patience: int
    root_patience: int
    most_rounds: int
    shrinks_at: float  # with this share of its sites decided, it goes on without them in place of a split

    def branch(self, fixed: Chromosome, free: Chromosome, start: Any) -> Branch: ...


@dataclass(frozen=True, eq=False)
class Node:
    bound: float
    fixed: Chromosome
    free: Chromosome
    start: Any = None

    def __lt__(self, other: Node) -> bool:
        return self.bound > other.bound

    @property
    def nbytes(self) -> int:
        return int(self.start.nbytes) if self.start else 0


class Tree:
    def __init__(self, model: PairModel, bounding: Bounding, root: Node, run: SolverRun) -> None:
        self._model, self._bounding, self._run = model, bounding, run
        self.bound, self.work, self.at_root = root.bound, 0.0, True
        self.root = root  # with the sites that are decided before the first split
        self._open, self._held_bytes = [root], 0
        self._steps = self._search()

    def step(self) -> None:
        """A short piece of work."""
        next(self._steps, None)

    def _search(self) -> Iterator[None]:
        while self._open:
            node = heapq.heappop(self._open)
            self._held_bytes -= node.nbytes
            for child in (yield from self._split(node)):
                kept = (
                    child
                    if self._held_bytes + child.nbytes <= WARM_START_BYTES
                    else replace(child, start=None)
                )
                self._held_bytes += kept.nbytes
                heapq.heappush(self._open, kept)
            self._report(-math.inf)
            yield

    def _report(self, in_hand: float) -> None:
        """A better plan than the best can only lie in an open branch or in the one in hand."""
        self.bound = max(self._run.best, in_hand, self._open[0].bound if self._open else -math.inf)
        self._run.tighten(self.bound)

    def _split(self, node: Node) -> Generator[None, None, list[Node]]:
        """The branches that hold all of this one's plans that may beat the best."""
        model, run = self._model, self._run
        if node.bound <= run.to_beat or (narrowed := model.narrow(node.fixed, node.free)) is None:
            return []
        fixed, free = (sites.copy() for sites in narrowed)
        if free.sum() <= 1:
            run.offer(model, fixed)
            run.offer(model, fixed | free)
            return []
        branch = self._bounding.branch(fixed, free, node.start)
        self.work += self._bounding.branch_work + 2 * branch.look_work
        bound, with_reader, without = yield from self._bound(branch, node.bound)
        rounded = fixed.copy()
        rounded[branch.sites] = branch.fractions() > 0.5
        run.offer(model, rounded)
        if bound <= run.to_beat:
            return []

        decided = np.minimum(with_reader, without) <= run.to_beat
        fixed[branch.sites[without <= run.to_beat]] = True
        free[branch.sites[decided]] = False
        start = branch.resting()
        if self.at_root:
            self.root = Node(bound, fixed.copy(), free.copy())
        if decided.mean() >= self._bounding.shrinks_at:
            return [Node(bound, fixed, free, start)]
        self.at_root = False
        choice = np.where(decided, -np.inf, branch.doubt()).argmax()
        taken = fixed.copy()
        taken[branch.sites[choice]], free[branch.sites[choice]] = True, False
        return [
            Node(min(bound, with_reader[choice]), taken, free, start),
            Node(min(bound, without[choice]), fixed, free, start),
        ]

    def _bound(self, branch: Branch, bound: float) -> Generator[None, None, tuple[float, Floats, Floats]]:
        """Iterate while the bound falls fast enough to be worth it. Returns the least of what `look` does."""
        bounding, run, previous = self._bounding, self._run, math.inf
        sides = np.full((2, len(branch.sites)), np.inf)
        for _ in range(bounding.most_rounds):
            pieces = min(math.ceil(ROUND * branch.iteration_work / WORK_BETWEEN_TICKS), 5)
            for piece in range(1, pieces + 1):
                branch.iterate(ROUND // pieces)
                self.work += ROUND // pieces * branch.iteration_work
                if piece == pieces or branch.look_work <= 2 * branch.iteration_work:
                    latest, *now = branch.look()
                    self.work += branch.look_work
                    sides = np.fmin(sides, now)
                    bound = min(bound, latest, sides.max(axis=0).min())
                    self._report(bound)
                yield
            if bound <= run.to_beat or (sides.min(axis=0) <= run.to_beat).mean() >= bounding.shrinks_at:
                break
            patience = bounding.root_patience if self.at_root else bounding.patience
            if abs(previous - latest) * patience < latest - run.to_beat:
                break
            previous = latest
        return bound, sides[0], sides[1]
