"""The generations of the memetic GA, and when they stop.

An epoch breeds a fresh population until it stalls, and its best plan is its champion. Each champion is a vote
for its value, and the GA stops early once enough votes agree on the best.
"""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.random import Generator

from pipeline.solve.arrays import Chromosome
from pipeline.solve.compiled import loading
from pipeline.solve.memetic import breeding
from pipeline.solve.memetic.improver import Improver
from pipeline.solve.memetic.tabu import NOT_FOUND, Individual, compile_search
from pipeline.solve.memetic.walk import Landscape
from pipeline.solve.pair_model import PairModel
from pipeline.solve.run import TOLERANCE, SolverRun

POPULATION = 8
STALLED_GENERATIONS = 2  # without a better plan, which end an epoch
VOTES = 12  # for the best plan, which stop the GA early
EASY_VOTES = 3  # of an epoch in which two founders found its champion unaided; other epochs have one
SETTLING_FOUNDERS = 3  # if so many find the best plan unaided, a later epoch needs no breeding
EPOCHS_BETWEEN_MATINGS = 3  # of the champions with each other
GROWTH = 1.2  # of the searches' length from one epoch to the next
MOST_MOVES = 10_000  # of one search
# The most work that a run may do, in steps of about a nanosecond. Sizes in between are interpolated.
WORK_BY_SITES = {0: 2e7, 50: 6e7, 200: 8e8, 500: 1.4e9, 1000: 6e9, 2000: 9e9, 5000: 2.5e10}


def evolve(model: PairModel, start: Chromosome | None, rng: Generator, run: SolverRun) -> None:
    """Run one epoch after another, until enough of them agree or the work allowed is done."""
    land = Landscape.of(model)
    with loading(run):
        compile_search(land)
    work = float(np.interp(model.sites, list(WORK_BY_SITES), list(WORK_BY_SITES.values())))
    moves = _first_moves(model)
    founders = [] if start is None else [breeding.adopt(land, start, rng)]
    champions: list[Individual] = []
    votes: list[Individual] = []

    with ThreadPoolExecutor(min(os.cpu_count() or 1, POPULATION)) as pool:
        improver = Improver(model=model, land=land, pool=pool, rng=rng, run=run, work_left=work)
        while improver.work_left > 0 and _count_reaching(votes, improver.best_benefit) < VOTES:
            while len(founders) < POPULATION:
                founders.append(breeding.founder(land, rng))
            founders = improver.improve_all(founders, moves)

            champion = _epoch(founders, moves, improver, is_first=not champions)
            if champion is not None:
                champions.append(champion)
                was_easy = _count_reaching(founders, champion.benefit) > 1
                votes += [champion] * (EASY_VOTES if was_easy else 1)
                # Epochs that disagree may each have a part of the best plan.
                if len(champions) % EPOCHS_BETWEEN_MATINGS == 0:
                    _breed(champions, moves, improver)
            if run.proven:
                break
            founders = []
            moves = min(int(moves * GROWTH), MOST_MOVES)


def _first_moves(model: PairModel) -> int:
    """Return the length of the first epoch's searches. It grows with the sites, unless readers are few."""
    by_sites = min(2 * model.sites, 1000 + model.sites // 2)
    by_readers = 20 * model.most
    return 100 + min(by_sites, by_readers)


def _count_reaching(individuals: list[Individual], benefit: float) -> int:
    """Return how many of the individuals are worth this benefit, to within rounding."""
    return sum(individual.benefit >= benefit * (1 - TOLERANCE) for individual in individuals)


def _epoch(
    founders: list[Individual], moves: int, improver: Improver, *, is_first: bool
) -> Individual | None:
    """Return the champion that these founders lead to, or None if no founder is an allowed plan."""
    if not is_first and _count_reaching(founders, improver.best_benefit) >= SETTLING_FOUNDERS:
        population = _survivors(founders)
    else:
        population = _breed(founders, moves, improver)
    if not population:
        return None

    champion = population[0]
    variants = breeding.other_counts(improver.land, champion, improver.rng)
    if not variants:
        return champion
    return _survivors([champion, *improver.improve_all(variants, moves)])[0]


def _breed(founders: list[Individual], moves: int, improver: Improver) -> list[Individual]:
    """Breed until the best plan stops improving, and return the last population, best first."""
    rng = improver.rng
    population = _survivors(founders)
    stalled = 0
    while len(population) > 1 and stalled < STALLED_GENERATIONS and improver.work_left > 0:
        children = []
        for _ in range(POPULATION):
            mother, father = rng.permutation(len(population))[:2]
            children.append(breeding.child(improver.land, population[mother], population[father], rng))
        to_beat = population[0].benefit * (1 + TOLERANCE)
        population = _survivors(population + improver.improve_all(children, moves))
        stalled = 0 if population[0].benefit > to_beat else stalled + 1
    return population


def _survivors(individuals: list[Individual]) -> list[Individual]:
    """Return the best allowed plans, best first, and no two alike."""
    allowed = [individual for individual in individuals if individual.benefit > NOT_FOUND]
    allowed.sort(key=lambda individual: -individual.benefit)
    distinct = {individual.plan.tobytes(): individual for individual in allowed}
    return list(distinct.values())[:POPULATION]
