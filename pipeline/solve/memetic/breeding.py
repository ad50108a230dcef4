"""Making the plans that the tabu search starts from. They keep the count, but may break the other limits."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from pipeline.solve.arrays import Chromosome, Integers
from pipeline.solve.memetic.tabu import Individual
from pipeline.solve.memetic.walk import Landscape
from pipeline.solve.paper_ga import crossover, repair

# The first penalties are low, so that a search begins with much freedom. They adapt as it goes.
FIRST_PRICE_DIVISOR = 2  # of the unit price
FIRST_FINE_DIVISOR = 100  # of the unit
TRIES_AT_A_COUNT = 2


def founder(land: Landscape, rng: Generator) -> Individual:
    """Return a plan with no parents: scattered at random, or half of the time gathered around one site.

    Benefits often lie in separate clusters, and a search from scattered readers tends to the widest of them.
    """
    order = rng.permutation(len(land.own))
    if rng.random() < 0.5:
        benefit_with_first = land.benefit[order[0], order]
        order = order[np.argsort(-benefit_with_first, kind="stable")]
    return adopt(land, _first_affordable(land, order), rng)


def adopt(land: Landscape, plan: Chromosome, rng: Generator) -> Individual:
    """Return any plan as a starting point, with its number of readers put right."""
    plan = plan.copy()
    repair(plan, land.fewest, land.most, rng)
    fines = np.full(len(land.groups.low), land.unit / FIRST_FINE_DIVISOR)
    return Individual(plan, price=land.unit_price / FIRST_PRICE_DIVISOR, fines=fines)


def child(land: Landscape, mother: Individual, father: Individual, rng: Generator) -> Individual:
    """Return a child by two-point or by uniform crossover, with the mean of its parents' penalties."""
    differing = np.flatnonzero(mother.plan != father.plan)
    if len(differing) and rng.random() < 0.5:
        plan, _ = crossover(mother.plan, father.plan, points=rng.choice(differing, 2))
    else:
        from_mother = rng.random(len(land.own)) < 0.5
        plan = np.where(from_mother, mother.plan, father.plan)
    repair(plan, land.fewest, land.most, rng)
    return Individual(plan, price=(mother.price + father.price) / 2, fines=(mother.fines + father.fines) / 2)


def other_counts(land: Landscape, champion: Individual, rng: Generator) -> list[Individual]:
    """Return variants of the champion with one reader fewer and one more, where the count is open.

    A search that may change the count seldom stays long at one where the budget is harder to fill. So the
    searches from these must keep theirs.
    """
    readers = int(champion.plan.sum())
    variants = []
    for _ in range(TRIES_AT_A_COUNT):
        for count in (readers - 1, readers + 1):
            if max(land.fewest, 1) <= count <= land.most:
                plan = champion.plan.copy()
                repair(plan, count, count, rng)
                variants.append(Individual(plan, champion.price, champion.fines, keeps_count=True))
    return variants


def _first_affordable(land: Landscape, order: Integers) -> Chromosome:
    """Return the plan of the first sites of this order: as many as the budget buys and the count allows."""
    affordable = np.count_nonzero(land.cost[order].cumsum() <= land.budget)
    readers = np.clip(affordable, land.fewest, land.most)
    plan = np.zeros(len(order), bool)
    plan[order[:readers]] = True
    return plan
