"""The generations: each child is a mix of two parents, mutated, and then improved until no move helps."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from pipeline.solve.arrays import Chromosome
from pipeline.solve.model import Model
from pipeline.solve.rebuilding.working_plan import SiteFilter, WorkingPlan
from pipeline.solve.run import SolverRun

STAGE = "GA"
POPULATION = 8  # and so many children a generation
PATIENCE = 8  # generations without a better plan, unless the objective asks otherwise
FATHERS_SHARE = 0.5  # of a child's sites
MUTATED_SHARE = 0.05  # of a child's readers
LONE_PARENT_SHARES = (0.1, 1.0)  # a child of one parent has a share in this range mutated
PAIR_MOVE_CHANCE = 0.3  # that a reader which gains nothing by moving alone is tried with another


class Member(NamedTuple):
    value: float
    plan: Chromosome


def evolve(
    model: Model,
    start: Chromosome | None,
    rng: Generator,
    run: SolverRun,
    most_flips: float,
    *,
    site_filter: SiteFilter | None = None,
    patience: int = PATIENCE,
    polish: Callable[[Chromosome], Chromosome] | None = None,
) -> None:
    """Offer ever better plans to `run`, until `most_flips` are made or `patience` generations bring nothing.

    The first parent is `start` if that can be mended, and otherwise the plan in `run`. A quick run only
    improves that one. `polish` is the objective's own search, which takes each child further.
    """
    assert run.plan is not None
    if not model.sites:  # the rules have decided everything
        return
    work = WorkingPlan(model, run.plan, rng, site_filter)
    population: dict[bytes, Member] = {}  # keyed by the plan, so that no two are alike

    def improve_and_keep() -> None:
        _descend(work, run, most_flips)
        if polish:
            work.become(polish(work.plan))
            run.offer(model, work.plan)
        population[work.plan.tobytes()] = Member(work.tracker.value, work.plan.copy())

    if start is not None and not _cross(work, start, share=1.0):
        work.become(run.plan)
    improve_and_keep()

    stalled = 0
    while not run.quick and not run.proven and stalled < patience and work.flips < most_flips:
        to_beat = run.to_beat
        parents = [member.plan for member in population.values()]
        for _ in range(POPULATION):
            if _breed(work, parents) and work.flips < most_flips:
                improve_and_keep()
        ranked = sorted(population.items(), key=lambda item: -item[1].value)
        population = dict(ranked[:POPULATION])
        stalled = 0 if run.best > to_beat else stalled + 1
        run.end_generation()


def _breed(work: WorkingPlan, parents: list[Chromosome]) -> bool:
    """Turn the working plan into a child of two random parents. Returns whether it keeps the rules."""
    mother, father = work.rng.integers(len(parents), size=2)
    work.become(parents[mother])
    if mother == father:
        return _mutate(work, share=work.rng.uniform(*LONE_PARENT_SHARES))
    return _cross(work, parents[father], share=FATHERS_SHARE) and _mutate(work, share=MUTATED_SHARE)


def _cross(work: WorkingPlan, father: Chromosome, share: float) -> bool:
    """Take that share of the genes from the father. Returns whether the child keeps the rules.

    Half of the time they are one run along the road, and otherwise they are scattered.
    """
    rng = work.rng
    sites = len(father)
    from_father = np.roll(np.arange(sites) < share * sites, rng.integers(sites + 1))
    if rng.random() < 0.5:
        from_father = rng.permutation(from_father)
    entering = rng.permutation(np.flatnonzero(from_father & father & ~work.plan))
    leaving = np.flatnonzero(from_father & work.plan & ~father)
    return work.rebuild(leaving, entering)


def _mutate(work: WorkingPlan, share: float) -> bool:
    """Drop that share of the readers, and add some at random. Returns whether the child keeps the rules.

    From one reader to two more than were dropped are added, whatever they gain. So a plan can also leave a
    state in which no single reader helps, such as having none.
    """
    rng = work.rng
    readers = np.flatnonzero(work.plan)
    dropped = int(np.ceil(share * len(readers)))
    empty_sites = rng.permutation(np.flatnonzero(~work.plan))
    added = rng.integers(1, dropped + 2, endpoint=True)
    leaving = rng.permutation(readers)[:dropped]
    return work.rebuild(leaving, empty_sites[:added])


def _descend(work: WorkingPlan, run: SolverRun, most_flips: float) -> None:
    """Try to move or drop each reader in turn, until a whole round gains nothing. Offer the result."""
    work.try_moving([])  # first add whatever pays
    improved = True
    try:
        while improved and work.flips < most_flips:
            improved = False
            for reader in work.rng.permutation(np.flatnonzero(work.plan)):
                run.tick(STAGE)
                if work.plan[reader] and _move(work, reader):
                    improved = True
    finally:  # also when the time is up
        run.offer(work.model, work.plan)


def _move(work: WorkingPlan, reader: int) -> bool:
    """Rebuild without a reader, or now and then without it and another. Returns whether that was better."""
    if work.try_moving([reader]):
        return True
    rng = work.rng
    if rng.random() >= PAIR_MOVE_CHANCE:
        return False
    readers = np.flatnonzero(work.plan)
    others = readers[readers != reader]
    if not len(others):
        return False
    nearest = others[np.abs(others - reader).argmin()]
    partner = rng.choice(others) if rng.random() < 0.5 else nearest
    return work.try_moving([reader, partner])
