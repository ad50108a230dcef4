"""Best-first branch and bound. It works on the branch with the highest bound, so the gap shrinks as it goes.

The search is written as generators that yield after each short piece of work. That lets `proving.py` share
its time between two trees.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pipeline.solve.arrays import Chromosome
from pipeline.solve.pair_model import PairModel
from pipeline.solve.proof.bounding import Bounding, Branch, Certificate
from pipeline.solve.run import SolverRun

ROUND = 25  # iterations, after which the tree decides whether to go on with a branch
WORK_BETWEEN_TICKS = 300_000_000  # a round that is longer is cut into pieces, so that Ctrl-C is seen
MOST_PIECES = 5
WARM_START_BYTES = 300_000_000  # beyond this, open branches are kept without a warm start


@dataclass(frozen=True, eq=False)
class Node:
    """An open branch. Sites that are neither fixed nor free have no reader."""

    bound: float
    fixed: Chromosome
    free: Chromosome
    warm_start: Any = None

    def __lt__(self, other: Node) -> bool:
        """Put the highest bound first in a heap."""
        return self.bound > other.bound

    @property
    def nbytes(self) -> int:
        if self.warm_start is None:
            return 0
        return int(self.warm_start.nbytes)


class Tree:
    """A search under one kind of bound. It offers its plans to the run, and tightens the run's bound."""

    def __init__(self, model: PairModel, bounding: Bounding, root: Node, run: SolverRun) -> None:
        self.bound = root.bound
        self.work = 0.0
        self.at_root = True  # until the first split
        self.root = root  # with the sites that are decided before the first split
        self._model = model
        self._bounding = bounding
        self._settings = bounding.settings
        self._run = run
        self._open = [root]  # a heap
        self._held_bytes = 0
        self._steps = self._search()

    def step(self) -> None:
        """Do a short piece of work."""
        next(self._steps, None)

    def _search(self) -> Iterator[None]:
        while self._open:
            node = heapq.heappop(self._open)
            self._held_bytes -= node.nbytes
            children = yield from self._explore(node)
            for child in children:
                self._push(child)
            self._report(in_hand=-math.inf)
            yield

    def _push(self, node: Node) -> None:
        if self._held_bytes + node.nbytes > WARM_START_BYTES:
            node = replace(node, warm_start=None)
        self._held_bytes += node.nbytes
        heapq.heappush(self._open, node)

    def _report(self, in_hand: float) -> None:
        """Update the bound. A better plan than the best can only lie in an open branch or the one in hand."""
        highest_open = self._open[0].bound if self._open else -math.inf
        self.bound = max(self._run.best, in_hand, highest_open)
        self._run.tighten(self.bound)

    def _explore(self, node: Node) -> Generator[None, None, list[Node]]:
        """Bound a branch, and return the branches that hold all of its plans that may beat the best."""
        model = self._model
        run = self._run
        if node.bound <= run.to_beat:
            return []
        narrowed = model.narrow(node.fixed, node.free)
        if narrowed is None:
            return []
        fixed, free = narrowed
        if free.sum() <= 1:  # at most two plans are left
            run.offer(model, fixed)
            run.offer(model, fixed | free)
            return []

        branch = self._bounding.branch(fixed, free, node.warm_start)
        self.work += self._settings.setup_work + 2 * branch.certify_work
        certificate = yield from self._bound(branch, node.bound)

        rounded = fixed.copy()
        rounded[branch.sites] = branch.fractions() > 0.5
        run.offer(model, rounded)
        if certificate.bound <= run.to_beat:
            return []
        return self._children(branch, certificate, fixed.copy(), free.copy())

    def _children(
        self, branch: Branch, certificate: Certificate, fixed: Chromosome, free: Chromosome
    ) -> list[Node]:
        """Fix the sites that the certificate decides, and split on the best of the rest unless few remain."""
        bound, with_reader, without_reader = certificate
        to_beat = self._run.to_beat
        decided = np.minimum(with_reader, without_reader) <= to_beat
        fixed[branch.sites[without_reader <= to_beat]] = True
        free[branch.sites[decided]] = False
        warm_start = branch.warm_start()
        if self.at_root:
            self.root = Node(bound, fixed.copy(), free.copy())
        if decided.mean() >= self._settings.shrink_share:
            return [Node(bound, fixed, free, warm_start)]

        self.at_root = False
        choice = np.where(decided, -np.inf, branch.branching_scores()).argmax()
        site = branch.sites[choice]
        free[site] = False
        taken = fixed.copy()
        taken[site] = True
        return [
            Node(min(bound, with_reader[choice]), taken, free, warm_start),
            Node(min(bound, without_reader[choice]), fixed, free, warm_start),
        ]

    def _bound(self, branch: Branch, inherited: float) -> Generator[None, None, Certificate]:
        """Iterate while the bound falls fast enough to be worth it. Returns the least of each bound seen."""
        unknown = np.full(len(branch.sites), np.inf)
        best = Certificate(inherited, unknown, unknown)
        previous = math.inf
        for _ in range(self._settings.most_rounds):
            pieces = min(math.ceil(ROUND * branch.iteration_work / WORK_BETWEEN_TICKS), MOST_PIECES)
            iterations = ROUND // pieces
            for piece in range(1, pieces + 1):
                branch.iterate(iterations)
                self.work += iterations * branch.iteration_work
                # A round ends with a certificate. Where they are cheap, so does each piece.
                if piece == pieces or branch.certify_work <= 2 * branch.iteration_work:
                    latest = branch.certify()
                    self.work += branch.certify_work
                    best = _tightest(best, latest)
                    self._report(in_hand=best.bound)
                yield
            if self._is_settled(best) or self._has_stalled(previous, latest.bound):
                break
            previous = latest.bound
        return best

    def _is_settled(self, certificate: Certificate) -> bool:
        """Return whether the branch can be dropped, or has enough sites decided to go on without them."""
        to_beat = self._run.to_beat
        if certificate.bound <= to_beat:
            return True
        decided = np.minimum(certificate.with_reader, certificate.without_reader) <= to_beat
        return bool(decided.mean() >= self._settings.shrink_share)

    def _has_stalled(self, previous: float, latest: float) -> bool:
        """Return whether the bound, at its pace in the last round, would take too long to close the gap."""
        patience = self._settings.root_patience if self.at_root else self._settings.patience
        return abs(previous - latest) * patience < latest - self._run.to_beat


def _tightest(one: Certificate, other: Certificate) -> Certificate:
    """Combine two certificates of the same branch."""
    with_reader = np.fmin(one.with_reader, other.with_reader)
    without_reader = np.fmin(one.without_reader, other.without_reader)
    # Every plan has a reader at a site or has none, so the greater of a site's two bounds holds for all.
    by_cases = np.maximum(with_reader, without_reader).min()
    return Certificate(min(one.bound, other.bound, by_cases), with_reader, without_reader)
