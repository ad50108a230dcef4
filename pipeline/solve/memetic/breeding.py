"""Making the plans that the tabu search starts from."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from pipeline.solve.memetic.tabu import Individual
from pipeline.solve.memetic.walk import Landscape
from pipeline.solve.paper_ga import crossover, repair
from pipeline.solve.problem import Chromosome, Integers


def founder(land: Landscape, rng: Generator) -> Individual:
    """A plan with no parents: scattered at random, or gathered around one site.

    Benefits often lie in separate clusters, and a search from scattered readers tends to the widest of them.
    """
    sites = len(land.own)
    order = rng.permutation(sites)
    if rng.random() < 0.5:
        order = order[np.argsort(-land.benefit[order[0], order], kind="stable")]
    return adopt(land, _first_affordable(land, order), rng)


def adopt(land: Landscape, plan: Chromosome, rng: Generator) -> Individual:
    """Any plan as a starting point, with its number of readers put right."""
    plan = plan.copy()
    repair(plan, land.fewest, land.most, rng)
    return Individual(plan, land.unit_price / 2, np.full(len(land.groups.low), land.unit / 100))


def child(land: Landscape, mother: Individual, father: Individual, rng: Generator) -> Individual:
    """A child keeps what its parents share. The rest it takes in stretches of road, or site by site."""
    differing = np.flatnonzero(mother.plan != father.plan)
    if len(differing) and rng.random() < 0.5:
        plan, _ = crossover(mother.plan, father.plan, rng.choice(differing, 2))
    else:
        plan = np.where(rng.random(len(land.own)) < 0.5, mother.plan, father.plan)
    repair(plan, land.fewest, land.most, rng)
    return Individual(plan, (mother.price + father.price) / 2, (mother.fines + father.fines) / 2)


def other_counts(land: Landscape, champion: Individual, rng: Generator) -> list[Individual]:
    """The champion with one reader more and one fewer, twice each, where the count is open.

    A search that may change the count seldom stays long at one where the budget is harder to fill.
    """
    readers, variants = int(champion.plan.sum()), []
    for count in (readers - 1, readers + 1) * 2:
        if max(land.fewest, 1) <= count <= land.most:
            plan = champion.plan.copy()
            repair(plan, count, count, rng)
            variants.append(Individual(plan, champion.price, champion.fines, pinned=True))
    return variants


def _first_affordable(land: Landscape, order: Integers) -> Chromosome:
    plan = np.zeros(len(order), bool)
    affordable = np.count_nonzero(land.cost[order].cumsum() <= land.budget)
    plan[order[: np.clip(affordable, land.fewest, land.most)]] = True
    return plan
