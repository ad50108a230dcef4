"""Branch and bound, always on the branch with the highest bound, so that the gap shrinks as it goes."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.solve.compiled import loading
from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Chromosome, Floats
from pipeline.solve.proof.branch import Branch, WarmStart
from pipeline.solve.proof.relaxation import Relaxation
from pipeline.solve.run import SolverRun

STAGE = "proof"
ROUND = 25  # iterations between looks at the bound
MOST_ROUNDS = 40
# A branch is split once its bound, falling as it did in the last round, would need more rounds than this.
PATIENCE, ROOT_PATIENCE = 4, 50
ROUND_WORK, BRANCH_WORK = 50_000, 300_000  # what Python adds, in steps of about a nanosecond
WORK_BETWEEN_TICKS = 300_000_000
WARM_START_BYTES = 300_000_000


@dataclass(frozen=True, eq=False)
class Node:
    bound: float
    fixed: Chromosome
    free: Chromosome
    start: WarmStart | None

    def __lt__(self, other: Node) -> bool:
        return self.bound > other.bound

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.start.point) if self.start else 0


def prove(model: PairModel, run: SolverRun, work: float = math.inf) -> None:
    """Lower `run.bound` until it meets the best plan, which may improve on the way, or the work is done."""
    tree = Tree(Relaxation.of(model, run.best), run, work)
    tree.add(Node(run.bound, np.zeros(model.sites, bool), np.ones(model.sites, bool), None))
    while not run.proven and tree.work_left > 0:
        run.tick(STAGE)
        for child in tree.split(tree.take()):
            tree.add(child)
        tree.report(-math.inf)


@dataclass
class Tree:
    relaxation: Relaxation
    run: SolverRun
    work_left: float
    open: list[Node] = field(default_factory=list)
    held_bytes: int = 0
    at_root: bool = True

    def add(self, node: Node) -> None:
        if self.held_bytes + node.nbytes > WARM_START_BYTES:
            node = replace(node, start=None)
        self.held_bytes += node.nbytes
        heapq.heappush(self.open, node)

    def take(self) -> Node:
        node = heapq.heappop(self.open)
        self.held_bytes -= node.nbytes
        return node

    def report(self, in_hand: float) -> None:
        """A better plan than the best can only lie in an open branch or in the one in hand."""
        self.run.tighten(max(self.run.best, in_hand, self.open[0].bound if self.open else -math.inf))

    def split(self, node: Node) -> list[Node]:
        """The branches that hold all of this one's plans that may beat the best."""
        model, run = self.relaxation.model, self.run
        self.work_left -= BRANCH_WORK
        if (narrowed := model.narrow(node.fixed, node.free)) is None:
            return []
        fixed, free = (sites.copy() for sites in narrowed)
        if not free.any():
            run.offer(model, fixed)
            return []
        branch = Branch(self.relaxation, fixed, free, node.start)
        bound, with_reader, without = self._bound(branch, node.bound)
        rounded = fixed.copy()
        rounded[branch.sites] = branch.point.y > 0.5
        run.offer(model, rounded)
        if bound <= run.to_beat:
            return []

        decided = np.minimum(with_reader, without) <= run.to_beat
        fixed[branch.sites[without <= run.to_beat]] = True
        free[branch.sites[decided]] = False
        start = WarmStart(branch.sites, branch.point)
        if decided.all():
            return [Node(bound, fixed, free, start)]
        choice = np.where(decided, -np.inf, branch.overstatement()).argmax()
        taken = fixed.copy()
        taken[branch.sites[choice]], free[branch.sites[choice]] = True, False
        return [
            Node(min(bound, with_reader[choice]), taken, free, start),
            Node(min(bound, without[choice]), fixed, free, start),
        ]

    def _bound(self, branch: Branch, bound: float) -> tuple[float, Floats, Floats]:
        """Iterate while the bound falls fast enough to be worth it. Returns what `Branch.iterate` does."""
        patience = PATIENCE if not self.at_root else ROOT_PATIENCE
        if self.at_root:
            with loading(self.run):
                branch.iterate(0)
        self.at_root = False
        iterations = min(max(WORK_BETWEEN_TICKS // branch.iteration_work, 5), ROUND)
        previous = math.inf
        for _ in range(MOST_ROUNDS):
            for _ in range(ROUND // iterations):
                latest, with_reader, without = branch.iterate(iterations)
                self.work_left -= ROUND_WORK + (iterations + 1) * branch.iteration_work
                bound = min(bound, latest)
                self.report(bound)
                if bound <= self.run.to_beat or self.work_left <= 0:
                    return bound, with_reader, without
                self.run.tick(STAGE)
            if abs(previous - latest) * patience < latest - self.run.to_beat:
                break
            previous = latest
        return bound, with_reader, without
