"""The genetic algorithm of section III of Arafeh and Rakha's paper. It works under any objective.

A chromosome has a gene for each site, which is 1 where there is a reader. The functions follow the order of
the paper: the flow chart of Figure 1, the initial population, selection, crossover, repair and mutation.
The paper fixes the number of readers and has no siting rules. Comments say where we go beyond it.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from pipeline.solve.arrays import Chromosome, Flags, Floats, Integers
from pipeline.solve.model import Model
from pipeline.solve.run import SolverRun

STAGE = "paper's GA"
TRIES = 10  # matings for each child wanted, before a generation makes do with fewer

# The paper's eight batches, counted from 0. Six of them take every site, every other or every third.
BATCHES = 8
RANDOM_BATCH = 0
CHEAPEST_BATCH = 3
STRIDE_OF_BATCH = {1: 1, 2: 1, 4: 2, 5: 2, 6: 3, 7: 3}
BATCHES_FROM_THE_RIGHT = (2, 5, 7)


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
    """Run Figure 1, offering each generation's best to `run`. Returns how many chromosomes were made."""
    breeder = _Breeder(model, settings, rng, run)
    # As in the paper, no more chromosomes are made than a complete enumeration would score.
    allowance = model.count_plans(limit=settings.population * settings.generations)
    elite: list[tuple[float, Chromosome]] = []  # with their fitness, best first

    for _ in range(settings.generations):
        # Create the initial population, or a new one from the best chromosomes.
        wanted = min(settings.population, allowance - len(breeder.made))
        if elite:
            population = breeder.children([plan for _, plan in elite], wanted)
        else:
            population = breeder.initial_population(start, wanted)
        if not population:
            break

        # Evaluate their fitness, sort, keep the best and remove the unfit.
        elite += [(model.objective(plan), plan) for plan in population]
        elite.sort(key=lambda scored: -scored[0])
        del elite[settings.elite :]

        _, fittest = elite[0]
        run.offer(model, fittest)
        run.end_generation()
    return len(breeder.made)


@dataclass(frozen=True)
class _Breeder:
    """The breeder makes populations. Every chromosome in one is feasible, and has not been made before."""

    model: Model
    settings: PaperSettings
    rng: Generator
    run: SolverRun
    made: set[bytes] = field(default_factory=set)

    def initial_population(self, start: Chromosome | None, wanted: int) -> list[Chromosome]:
        """Return up to so many chromosomes: `start`, if given, and then the eight batches in turn."""
        model = self.model
        population: list[Chromosome] = []
        if start is not None:
            plan = start.copy()
            repair(plan, model.fewest, model.most, self.rng)
            self._admit(plan, population)

        for attempt in range(BATCHES * wanted):
            if len(population) == wanted:
                return population
            self.run.tick(STAGE)
            order = batch_order(attempt % BATCHES, model.true_cost, self.rng)
            self._admit(_allocate_readers(order, model), population)

        # Siting rules can bar every batch. The plan in hand always keeps them.
        if len(population) < wanted and self.run.plan is not None:
            self._admit(self.run.plan, population)
        return population

    def children(self, elite: list[Chromosome], wanted: int) -> list[Chromosome]:
        """Return up to so many children of the best chromosomes, which are given best first."""
        settings = self.settings
        rng = self.rng
        cumulative = rank_probabilities(len(elite)).cumsum()[:-1]  # the last rank takes what is left
        children: list[Chromosome] = []
        for _ in range(wanted * TRIES):
            if len(children) == wanted:
                break
            self.run.tick(STAGE)

            # Each parent is the first whose cumulative probability passes a random number.
            mother, father = (elite[rank] for rank in cumulative.searchsorted(rng.random(2)))

            crossings = settings.crossover_points if rng.random() < settings.crossover_rate else 0
            points = rng.integers(self.model.sites + 1, size=crossings)
            for child in crossover(mother, father, points):
                repair(child, self.model.fewest, self.model.most, rng)
                if rng.random() < settings.mutation_rate:
                    mutate(child, rng)
                if len(children) < wanted:
                    self._admit(child, children)
        return children

    def _admit(self, plan: Chromosome, population: list[Chromosome]) -> None:
        """Bring the plan within the budget, and add it to the population if it is then allowed and new."""
        _bring_within_budget(plan, self.model, self.rng)
        key = np.packbits(plan).tobytes()
        if key not in self.made and self.model.allows(plan):
            self.made.add(key)
            population.append(plan)


def batch_order(batch: int, cost: Floats, rng: Generator) -> Integers:
    """Return the sites in the order in which an initial batch (0 to 7) gives them readers."""
    sites = np.arange(len(cost))
    if batch == RANDOM_BATCH:
        return rng.permutation(sites)
    if batch == CHEAPEST_BATCH:
        return np.argsort(cost, kind="stable")

    # At the far end, a batch that skips sites starts again one site along.
    order = np.argsort(sites % STRIDE_OF_BATCH[batch], kind="stable")
    if batch in BATCHES_FROM_THE_RIGHT:
        return sites[::-1][order]
    return order


def _allocate_readers(order: Integers, model: Model) -> Chromosome:
    """Give readers to the first sites of this order.

    Where the count is open, as many get one as the budget allows. That suits an objective under which more
    readers are better. Under any other, only crossover brings the count down.
    """
    candidates = order[: model.most]
    affordable = (model.cost[candidates].cumsum() <= model.budget).sum()
    plan = np.zeros(model.sites, bool)
    plan[candidates[: max(model.fewest, affordable)]] = True
    return plan


def rank_probabilities(chromosomes: int) -> Floats:
    """Return the chance of each rank to be a parent (Table 1): P_n = (N - n + 1) / (1 + 2 + ... + N)."""
    weights = np.arange(chromosomes, 0, -1)
    return weights / weights.sum()


def crossover(mother: Chromosome, father: Chromosome, points: Integers) -> tuple[Chromosome, Chromosome]:
    """Return two children, which change parent at each crossing point."""
    crossed = np.zeros(len(mother), bool)
    for point in points:
        crossed[point:] ^= True
    return np.where(crossed, father, mother), np.where(crossed, mother, father)


def repair(plan: Chromosome, fewest: int, most: int, rng: Generator) -> None:
    """Flip random genes, in place, until the number of readers is right."""
    readers = np.count_nonzero(plan)
    if readers > most:
        leaving = rng.permutation(np.flatnonzero(plan))[: readers - most]
        plan[leaving] = False
    elif readers < fewest:
        entering = rng.permutation(np.flatnonzero(~plan))[: fewest - readers]
        plan[entering] = True


def mutate(plan: Chromosome, rng: Generator) -> None:
    """Exchange two dissimilar genes, in place, which keeps the number of readers."""
    if plan.any() and not plan.all():
        leaving = _random_site(plan, rng)
        entering = _random_site(~plan, rng)
        plan[leaving] = False
        plan[entering] = True


def _bring_within_budget(plan: Chromosome, model: Model, rng: Generator) -> None:
    """Make a plan keep Eq. 5, in place. The paper says that this is done, but not how.

    Random readers are dropped while the count allows it, and after that they move to cheaper sites.
    """
    cost = model.cost
    while cost[plan].sum() > model.budget:
        if np.count_nonzero(plan) > model.fewest:
            plan[_random_site(plan, rng)] = False
            continue
        leaving = _random_site(plan & (cost > cost[~plan].min()), rng)
        entering = _random_site(~plan & (cost < cost[leaving]), rng)
        plan[leaving] = False
        plan[entering] = True


def _random_site(among: Flags, rng: Generator) -> int:
    sites = among.nonzero()[0]
    return int(sites[int(rng.random() * len(sites))])
