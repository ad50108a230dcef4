"""The generations of the memetic GA, and when they stop."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.random import Generator

from pipeline.solve.compiled import loading
from pipeline.solve.memetic import breeding
from pipeline.solve.memetic.improver import Improver
from pipeline.solve.memetic.tabu import NOT_FOUND, Individual, compile_search
from pipeline.solve.memetic.walk import Landscape
from pipeline.solve.pair_model import PairModel
from pipeline.solve.problem import Chromosome
from pipeline.solve.run import TOLERANCE, SolverRun

POPULATION = 8
STALLED_GENERATIONS = 2  # without a better plan, which end an epoch
VOTES = 12  # for the best plan, which stop the GA early
EASY_VOTES = 3  # of an epoch in which two founders found its champion unaided; other epochs have one
GROWTH = 1.2  # of the searches' length from one epoch to the next
# The most work a run may do, in steps of about a nanosecond.
WORK_BY_SITES = {0: 2e7, 50: 6e7, 200: 8e8, 500: 1.4e9, 1000: 6e9, 2000: 9e9, 5000: 2.5e10}


def evolve(model: PairModel, start: Chromosome | None, rng: Generator, run: SolverRun) -> None:
    """Breed one fresh population after another, until enough of them agree or the work allowed is done."""
    land = Landscape.of(model)
    with loading(run):
        compile_search(land)
    work = float(np.interp(model.sites, list(WORK_BY_SITES), list(WORK_BY_SITES.values())))
    founders = [] if start is None else [breeding.adopt(land, start, rng)]
    moves = 100 + min(2 * model.sites, 20 * model.most, 1000 + model.sites // 2)
    champions: list[Individual] = []
    votes: list[Individual] = []
    with ThreadPoolExecutor(min(os.cpu_count() or 1, POPULATION)) as pool:
        improver = Improver(model, land, pool, rng, run, work)
        while improver.work_left > 0 and _reaching(votes, run.best - model.base) < VOTES:
            founders += [breeding.founder(land, rng) for _ in range(POPULATION - len(founders))]
            founders = improver.improve_all(founders, moves)
            for champion in _epoch(founders, moves, improver, first=not champions):
                champions.append(champion)
                votes += [champion] * (EASY_VOTES if _reaching(founders, champion.benefit) > 1 else 1)
                if len(champions) % 3 == 0:  # epochs that disagree may each have a part of the best plan
                    _breed(champions, moves, improver)
            if run.proven:
                break
            founders, moves = [], min(int(moves * GROWTH), 10_000)


def _reaching(individuals: list[Individual], benefit: float) -> int:
    return sum(individual.benefit >= benefit * (1 - TOLERANCE) for individual in individuals)


def _epoch(founders: list[Individual], moves: int, improver: Improver, *, first: bool) -> list[Individual]:
    """The champion that these founders lead to; none if no founder was an allowed plan."""
    settled = not first and _reaching(founders, improver.run.best - improver.model.base) >= EASY_VOTES
    best = _survivors(founders)[:1] if settled else _breed(founders, moves, improver)
    if best and (variants := breeding.other_counts(improver.land, best[0], improver.rng)):
        best += improver.improve_all(variants, moves)
    return _survivors(best)[:1]


def _breed(founders: list[Individual], moves: int, improver: Improver) -> list[Individual]:
    """Breed until the best stops improving, and return it."""
    population, stalled = _survivors(founders), 0
    land, rng = improver.land, improver.rng
    while len(population) > 1 and stalled < STALLED_GENERATIONS and improver.work_left > 0:
        couples = (rng.permutation(len(population))[:2] for _ in range(POPULATION))
        children = [breeding.child(land, population[one], population[other], rng) for one, other in couples]
        record = population[0].benefit
        population = _survivors(population + improver.improve_all(children, moves))
        stalled = 0 if population[0].benefit > record * (1 + TOLERANCE) else stalled + 1
    return population[:1]


def _survivors(individuals: list[Individual]) -> list[Individual]:
    """The best allowed plans, best first, no two alike."""
    ranked = sorted((one for one in individuals if one.benefit > NOT_FOUND), key=lambda one: -one.benefit)
    return list({one.plan.tobytes(): one for one in ranked}.values())[:POPULATION]
