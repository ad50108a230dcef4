"""The generations: each child is a mix of two parents, mutated, and then improved until no move helps."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome
from pipeline.solve.rebuilding.working_plan import Shortlist, WorkingPlan
from pipeline.solve.run import SolverRun

STAGE = "GA"
POPULATION = 8


def evolve(
    model: Model,
    start: Chromosome | None,
    rng: Generator,
    run: SolverRun,
    flips: float,
    shortlist: Shortlist | None = None,
    patience: int = 8,
    polish: Callable[[Chromosome], Chromosome] | None = None,
) -> None:
    """`flips` is the most work to do, and `patience` the generations without a better plan that end it.

    The plan in `run` is the first parent, or `start` if it can be mended. `polish` is the objective's
    own search, which takes each child further.
    """
    assert run.plan is not None
    work = WorkingPlan(model, run.plan, rng, shortlist)
    population: dict[bytes, tuple[float, Chromosome]] = {}

    def grow() -> None:
        _descend(work, run, flips)
        if polish:
            work.become(polish(work.plan))
            run.offer(model, work.plan)
        population[work.plan.tobytes()] = work.tracker.value, work.plan.copy()

    if start is not None and not _mix(work, start, 1.0):
        work.become(run.plan)
    grow()
    stalled = 0
    while not run.quick and not run.proven and stalled < patience and work.flips < flips:
        record, parents = run.to_beat, [plan for _, plan in population.values()]
        for _ in range(POPULATION):
            mother, father = (parents[at] for at in rng.integers(len(parents), size=2))
            work.become(mother)
            made = (
                _scatter(work, rng.uniform(0.1, 1.0))
                if mother is father
                else _mix(work, father, 0.5) and _scatter(work, 0.05)
            )
            if made and work.flips < flips:
                grow()
        population = dict(sorted(population.items(), key=lambda each: -each[1][0])[:POPULATION])
        stalled = 0 if run.best > record else stalled + 1
        run.end_generation()


def _mix(work: WorkingPlan, father: Chromosome, share: float) -> bool:
    """Take that share of the sites from the father: in one run along the road, or here and there."""
    sites, rng = len(father), work.rng
    taken = np.roll(np.arange(sites) < share * sites, rng.integers(sites + 1))
    taken = rng.permutation(taken) if rng.random() < 0.5 else taken
    entering = rng.permutation(np.flatnonzero(taken & father & ~work.plan))
    return work.rebuild(np.flatnonzero(taken & work.plan & ~father), entering)


def _scatter(work: WorkingPlan, share: float) -> bool:
    """Mutation: that share of the readers goes, and some come back at random sites."""
    readers, rng = np.flatnonzero(work.plan), work.rng
    moved = int(np.ceil(share * len(readers)))
    entering = rng.permutation(np.flatnonzero(~work.plan))[: rng.integers(1, moved + 3)]
    return work.rebuild(rng.permutation(readers)[:moved], entering)


def _descend(work: WorkingPlan, run: SolverRun, flips: float) -> None:
    """Move each reader in turn, and some together with a neighbour, until a whole round gains nothing."""
    work.try_moving([])
    improved, rng = True, work.rng
    try:
        while improved and work.flips < flips:
            improved = False
            for reader in rng.permutation(np.flatnonzero(work.plan)):
                run.tick(STAGE)
                if work.plan[reader] and work.try_moving([reader]):
                    improved = True
                elif (
                    work.plan[reader] and rng.random() < 0.3 and len(readers := np.flatnonzero(work.plan)) > 1
                ):
                    others = readers[readers != reader]
                    other = (
                        rng.choice(others) if rng.random() < 0.5 else others[np.abs(others - reader).argmin()]
                    )
                    improved |= work.try_moving([reader, other])
    finally:
        run.offer(work.model, work.plan)
