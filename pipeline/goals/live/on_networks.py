"""The live error on a network, where sections branch and overlap, and the GA searches.

A segment takes its estimate from the quickest section that holds it. Sets of segments and of nodes are
Python's integers, with a bit for each, since a plan is scored many thousands of times.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pipeline.goals.live.section_errors import SectionErrors
from pipeline.solve import Objective, enumeration
from pipeline.solve.arrays import Chromosome
from pipeline.solve.model import Model
from pipeline.solve.rebuilding.generations import evolve
from pipeline.solve.rebuilding.rescoring import RescoringTracker, sites_near
from pipeline.solve.run import SolverRun
from pipeline.study import Study

PLANS_TO_TRY = {"ga": 0, "auto": 5_000, "exact": 500_000}
_QUICK_DIVISOR = 20  # a quick run tries so many times fewer
_MOST_FLIPS = 6_000
_WORK = 1e6  # of the GA: flips times segments
_COSTS_KEPT = 200_000


class _Link(NamedTuple):
    """The route from one node that a site reads to another. It is a section if no reader lies `between`."""

    seconds: float
    start: int  # the row of its first node in the trees
    last: int  # its last segment
    segments: int
    between: int


class NetworkError(Objective):
    """Minus the mean squared live error, in square seconds."""

    def __init__(self, study: Study, errors: SectionErrors) -> None:
        network = study.network
        self._errors = errors
        self._segment_count = len(network.segments)
        nodes = network.nodes.get_indexer(list(network.sites_at))
        row_of = {name: row for row, name in enumerate(network.sites_at)}
        self._site_rows = [[row_of[name] for name in names] for names in network.site_nodes.values()]

        self._trees = study.router.trees(nodes)
        node_bit = dict(zip(nodes.tolist(), (1 << row for row in range(len(nodes))), strict=True))
        bit_at_start = [node_bit.get(node, 0) for node in network.start.tolist()]
        self._links = [self._links_from(row, nodes, bit_at_start) for row in range(len(nodes))]

        seconds = np.array(
            [[np.inf if link is None else link.seconds for link in row] for row in self._links]
        )
        first_rows = [rows[0] for rows in self._site_rows]
        self._seconds_apart = np.minimum(seconds, seconds.T)[np.ix_(first_rows, first_rows)]
        self._section_cost = lru_cache(_COSTS_KEPT)(self._cost_of_section)
        self._unmeasured_cost = lru_cache(_COSTS_KEPT)(self._cost_of_unmeasured)

    def __call__(self, chromosome: Chromosome) -> float:
        total = 0.0
        unowned = (1 << self._segment_count) - 1
        for link in sorted(self._sections(chromosome)):
            if owned := link.segments & unowned:
                total += self._section_cost(link.start, link.last, owned)
                unowned &= ~owned
        return -max(total + self._unmeasured_cost(unowned), 0.0)

    def tracker(self, chromosome: Chromosome) -> RescoringTracker:
        return RescoringTracker(self, chromosome)

    def improve(
        self, model: Model, solver: str, start: Chromosome | None, rng: Generator, run: SolverRun
    ) -> None:
        """Try every plan if there are few enough for this solver, and otherwise run the rebuilding GA."""
        most_plans = PLANS_TO_TRY[solver]
        if run.quick:
            most_plans //= _QUICK_DIVISOR
        if not enumeration.try_every_plan(model, run, most_plans):
            most_flips = min(_WORK / self._segment_count, _MOST_FLIPS)
            near = partial(sites_near, self._seconds_apart)
            evolve(model, start, rng, run, most_flips=most_flips, site_filter=near)

    def _links_from(self, row: int, nodes: np.ndarray, bit_at_start: list[int]) -> list[_Link | None]:
        """Return the link to each of the nodes, or None where no route leads."""
        seconds = self._trees.seconds[row, : self._segment_count]
        before = self._trees.before[row].tolist()
        segments: dict[int, int] = {}  # both are of the route to each segment's end
        between: dict[int, int] = {}
        for segment in np.argsort(seconds)[: np.isfinite(seconds).sum()].tolist():
            is_first = before[segment] >= self._segment_count
            segments[segment] = (1 << segment) | (0 if is_first else segments[before[segment]])
            between[segment] = 0 if is_first else between[before[segment]] | bit_at_start[segment]
        return [
            None if last < 0 else _Link(float(seconds[last]), row, last, segments[last], between[last])
            for last in self._trees.last[row, nodes].tolist()
        ]

    def _sections(self, chromosome: Chromosome) -> Iterator[_Link]:
        rows = {row for site in np.flatnonzero(chromosome).tolist() for row in self._site_rows[site]}
        readers = sum(1 << row for row in rows)
        for start in rows:
            links = self._links[start]
            for end in rows:
                link = links[end]
                if link is not None and not link.between & readers:
                    yield link

    def _cost_of_section(self, start: int, last: int, owned: int) -> float:
        before = self._trees.before[start]
        path = [last]
        while before[path[-1]] < self._segment_count:
            path.append(int(before[path[-1]]))
        path.reverse()
        is_owned = np.array([bool(owned >> segment & 1) for segment in path])
        members = np.array(path)[is_owned]
        unmeasured = self._errors.unmeasured[np.ix_(members, members)].sum()
        return float(unmeasured + self._errors.changes(path, np.zeros(1, int), is_owned)[0])

    def _cost_of_unmeasured(self, segments: int) -> float:
        packed = np.frombuffer(segments.to_bytes(self._segment_count // 8 + 1, "little"), np.uint8)
        members = np.unpackbits(packed, count=self._segment_count, bitorder="little").astype(float)
        return float(members @ self._errors.unmeasured @ members)
