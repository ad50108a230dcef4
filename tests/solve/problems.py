"""Problems to try the solvers on, and the plain brute force that says what the answers are."""

from fractions import Fraction
from itertools import combinations, product

import numpy as np

from pipeline.solve import Loosening, PairSum, Problem, Rule

TABLE_2 = [
    *(0.334, 0.287, 0.961, 0.800, 0.749, 0.651, 0.546),
    *(0.240, 1.152, 0.908, 0.824, 0.696, 0.567),
    *(1.550, 1.110, 0.951, 0.772, 0.602),
    *(0.119, 0.349, 0.299, 0.289),
    *(0.535, 0.366, 0.318),
    *(0.223, 0.260),
    0.277,
]
TABLE_3 = [6.32, 9.16, 7.00, 3.63, 9.11, 1.24, 3.68, 5.15]


def i35(**limits):
    upper = np.zeros((8, 8))
    upper[np.triu_indices(8, 1)] = TABLE_2
    return Problem(PairSum(upper + upper.T), np.array(TABLE_3), **limits)


def dense(sites, seed=0, **limits):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.random((sites, sites)), 1)
    return Problem(PairSum(upper + upper.T), rng.uniform(1, 10, sites).round(2), **limits)


def spacing(sites, width):
    """At most one reader in any `width` neighbouring sites."""
    windows = [range(first, first + width) for first in range(sites - width + 1)]
    loosening = Loosening(width - 1, lambda step: spacing(sites, width - step))
    return Rule.over(f"spacing = {width}", windows, sites, most=1, loosening=loosening)


def gap(sites, width):
    """At least one reader in any `width` neighbouring sites."""
    windows = [range(first, first + width) for first in range(sites - width + 1)]
    loosening = Loosening(sites + 1 - width, lambda step: gap(sites, width + step))
    return Rule.over(f"gap = {width}", windows, sites, least=1, loosening=loosening)


def random_problem(seed, most_sites=10):
    """Any mix of counts, budget and rules, with zeros and ties, at any scale. Costs are whole cents."""
    rng = np.random.default_rng(seed)
    sites = int(rng.integers(1, most_sites + 1))

    def sometimes(chance):
        return rng.random() < chance

    def some(most):
        return sorted(rng.permutation(sites)[: rng.integers(1, most + 1)])

    values = rng.integers(0, 3, (sites, sites)) if sometimes(0.3) else rng.random((sites, sites))
    upper = np.triu(values * (rng.random((sites, sites)) < rng.choice([0.2, 1, 1])), int(sometimes(0.7)))
    benefit = (upper + np.triu(upper, 1).T) * rng.choice([1e-6, 1, 1, 1e6])
    cents = (
        np.full(sites, 100) if sometimes(0.2) else rng.integers(1, 1000, sites) * (rng.random(sites) < 0.9)
    )
    kinds = [
        lambda: Rule.over("required", [[site] for site in some(2)], sites, least=1),
        lambda: Rule.over("forbidden", [[site] for site in some(2)], sites, most=0),
        lambda: spacing(sites, int(rng.integers(2, 4))),
        lambda: gap(sites, int(rng.integers(2, 7))),
        lambda: Rule.over("pairs", [some(2) for _ in range(4)], sites, most=1),
        lambda: Rule.over("moves", [some(5)], sites, least=int(rng.integers(0, 3))),
        lambda: Rule.over("districts", [some(6), some(6)], sites, least=1, most=2),
    ]
    return Problem(
        PairSum(benefit),
        cents / 100,
        readers=int(rng.integers(0, sites * 0.6 + 2)) if sometimes(0.5) else None,
        max_readers=int(rng.integers(0, sites + 2)) if sometimes(0.25) else None,
        budget=cents[rng.random(sites) < 0.5].sum() / 100 if sometimes(0.6) else None,
        rules=tuple(kind() for kind in kinds if sometimes(0.22)),
    )


def allowed_plans(problem):
    """Every allowed plan as a set of sites, in exact decimal arithmetic."""
    cost = [Fraction(str(value)) for value in problem.cost]
    groups = [
        (set(np.flatnonzero(row)), rule.least, problem.sites if rule.most is None else rule.most)
        for rule in problem.rules
        for row in rule.groups.toarray()
    ]
    for genes in product((False, True), repeat=problem.sites):
        plan = {site for site, gene in enumerate(genes) if gene}
        if (
            problem.readers in (None, len(plan))
            and (problem.max_readers is None or len(plan) <= problem.max_readers)
            and all(least <= len(plan & group) <= most for group, least, most in groups)
            and (problem.budget is None or sum(cost[site] for site in plan) <= Fraction(str(problem.budget)))
        ):
            yield plan


def worth(problem, plan):
    pairs = sum(problem.objective.benefit[one, other] for one, other in combinations(plan, 2))
    return pairs + sum(problem.objective.benefit[site, site] for site in plan)


def sites_of(solution):
    return set(np.flatnonzero(solution.chromosome))
