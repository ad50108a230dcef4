"""The genetic algorithm of section III of Arafeh and Rakha's paper."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from pipeline.solve.model import Model
from pipeline.solve.problem import Chromosome, Floats, Integers
from pipeline.solve.run import SolverRun

STAGE = "paper's GA"
TRIES = 10  # at making a child that is allowed and new, before its parents are given up


@dataclass(frozen=True)
class PaperSettings:
    """The paper gives the mutation rate. It leaves the rest open, so those defaults are ours."""

    population: int = 40
    generations: int = 100  # the initial population is the first
    elite: int = 10  # the length of the list of best chromosomes, from which parents are drawn
    crossover_points: int = 2
    crossover_rate: float = 1.0
    mutation_rate: float = 1.0


def evolve(
    model: Model, settings: PaperSettings, start: Chromosome | None, rng: Generator, run: SolverRun
) -> int:
    """Breed from the eight batches, offering each generation's best to `run`. Returns how many were made."""
    allowance = model.count_plans(limit=settings.population * settings.generations)
    made: set[bytes] = set()
    best: list[tuple[float, Chromosome]] = []
    for _ in range(settings.generations):
        wanted = min(settings.population, allowance - len(made))
        if best:
            population = _children([plan for _, plan in best], wanted, made, model, settings, rng, run)
        else:
            population = _initial_population(start, wanted, made, model, rng, run)
        if not population:
            break
        best += [(model.objective(plan), plan) for plan in population]
        best = sorted(best, key=lambda scored: -scored[0])[: settings.elite]
        run.offer(model, best[0][1])
        run.end_generation()
    return len(made)


def _initial_population(
    start: Chromosome | None, wanted: int, made: set[bytes], model: Model, rng: Generator, run: SolverRun
) -> list[Chromosome]:
    population: list[Chromosome] = []
    if start is not None:
        plan = start.copy()
        repair(plan, model.fewest, model.most, rng)
        if _admit(_afford(plan, model, rng), made, model):
            population.append(plan)
    for batch in range(8 * wanted):
        if len(population) == wanted:
            return population
        run.tick(STAGE)
        plan = np.zeros(model.sites, bool)
        order = batch_order(batch % 8, model.problem.cost[model.free], rng)[: model.most]
        plan[order[: max(model.fewest, (model.cost[order].cumsum() <= model.budget).sum())]] = True
        if _admit(_afford(plan, model, rng), made, model):
            population.append(plan)
    # Siting rules, which the paper does not have, can bar every batch. The plan in hand always keeps them.
    if len(population) < wanted and run.plan is not None and _admit(run.plan, made, model):
        population.append(run.plan)
    return population


def _children(
    best: list[Chromosome],
    wanted: int,
    made: set[bytes],
    model: Model,
    settings: PaperSettings,
    rng: Generator,
    run: SolverRun,
) -> list[Chromosome]:
    cumulative = rank_probabilities(len(best)).cumsum()[:-1]
    children: list[Chromosome] = []
    for _ in range(wanted * TRIES):
        if len(children) == wanted:
            break
        run.tick(STAGE)
        mother, father = (best[rank] for rank in cumulative.searchsorted(rng.random(2)))
        points = settings.crossover_points if rng.random() < settings.crossover_rate else 0
        for child in crossover(mother, father, rng.integers(model.sites + 1, size=points)):
            repair(child, model.fewest, model.most, rng)
            if rng.random() < settings.mutation_rate:
                mutate(child, rng)
            if len(children) < wanted and _admit(_afford(child, model, rng), made, model):
                children.append(child)
    return children


def batch_order(batch: int, cost: Floats, rng: Generator) -> Integers:
    """The order in which each of the eight initial batches (0 to 7) hands out its readers."""
    sites = np.arange(len(cost))
    if batch == 0:
        return rng.permutation(sites)
    if batch == 3:
        return np.argsort(cost, kind="stable")
    stride, from_right = {1: (1, 0), 2: (1, 1), 4: (2, 0), 5: (2, 1), 6: (3, 0), 7: (3, 1)}[batch]
    order = np.argsort(sites % stride, kind="stable")  # at the far end, start again one site along
    return sites[::-1][order] if from_right else order


def rank_probabilities(chromosomes: int) -> Floats:
    """Table 1: the chance of each rank, best first, to be a parent."""
    weights = np.arange(chromosomes, 0, -1)
    return weights / weights.sum()


def crossover(mother: Chromosome, father: Chromosome, points: Integers) -> tuple[Chromosome, Chromosome]:
    """Two children, which change parent at each crossing point."""
    crossed = np.zeros(len(mother), bool)
    for point in points:
        crossed[point:] ^= True
    return np.where(crossed, father, mother), np.where(crossed, mother, father)


def repair(plan: Chromosome, fewest: int, most: int, rng: Generator) -> None:
    """Flip random genes until the number of readers is right."""
    readers = np.count_nonzero(plan)
    if readers > most:
        plan[rng.permutation(np.flatnonzero(plan))[: readers - most]] = False
    elif readers < fewest:
        plan[rng.permutation(np.flatnonzero(~plan))[: fewest - readers]] = True


def mutate(plan: Chromosome, rng: Generator) -> None:
    """Exchange two dissimilar genes."""
    if plan.any() and not plan.all():
        leaving, entering = _pick(plan, rng), _pick(~plan, rng)
        plan[leaving], plan[entering] = False, True


def _afford(plan: Chromosome, model: Model, rng: Generator) -> Chromosome:
    """Bring a plan within budget: random readers go where the count allows, or move to cheaper sites."""
    while model.cost[plan].sum() > model.budget:
        if np.count_nonzero(plan) > model.fewest:
            plan[_pick(plan, rng)] = False
            continue
        leaving = _pick(plan & (model.cost > model.cost[~plan].min()), rng)
        entering = _pick(~plan & (model.cost < model.cost[leaving]), rng)
        plan[leaving], plan[entering] = False, True
    return plan


def _admit(plan: Chromosome, made: set[bytes], model: Model) -> bool:
    """Count the plan as made, if it is allowed and has not been made before."""
    key = np.packbits(plan).tobytes()
    if key in made or not model.allows(plan):
        return False
    made.add(key)
    return True


def _pick(among: Chromosome, rng: Generator) -> int:
    sites = among.nonzero()[0]
    return int(sites[int(rng.random() * len(sites))])
