"""`auto` across many corridor-like problems of each size, and how closely `ga`'s seeds agree.

python benchmarks/solver_scaling.py
"""

from __future__ import annotations

from statistics import median

from corridor_like import corridor_like, print_table, size_label, warm_up

from pipeline.solve import solve

RULES = {"spacing": 2.5, "gap": 15.0}
PROBLEMS = [  # sites, readers, rules, problems
    (50, 10, {}, 100),
    (60, 15, {}, 20),
    (200, 40, {}, 10),
    (1000, 100, {}, 5),
    (1000, 100, RULES, 3),
    (5000, 500, {}, 1),
]
SEEDS = [  # sites, readers, rules, seeds
    (22, 8, {}, 100),
    (200, 40, {}, 100),
    (1000, 100, {}, 10),
    (1000, 100, RULES, 10),
]


def across_problems(sites: int, readers: int, rules: dict[str, float], problems: int) -> list[object]:
    """Return the row of `auto` on so many different problems of one size."""
    runs = [solve(corridor_like(sites, readers, seed, **rules)) for seed in range(problems)]
    gaps = [run.upper_bound / run.objective - 1 for run in runs]
    seconds = [run.seconds for run in runs]
    return [
        size_label(sites, readers, rules),
        f"{sum(run.optimal for run in runs)} of {problems}",
        f"{median(gaps):.1%}",
        f"{max(gaps):.1%}",
        f"{median(seconds):.2f}",
        f"{max(seconds):.2f}",
    ]


def across_seeds(sites: int, readers: int, rules: dict[str, float], seeds: int) -> list[object]:
    """Return the row of `ga` on one problem, with so many seeds."""
    problem = corridor_like(sites, readers, **rules)
    values = [solve(problem, "ga", seed=seed).objective for seed in range(seeds)]
    best = max(*values, solve(problem).objective)  # at 22 sites, the enumerated optimum
    at_best = sum(value >= best * (1 - 1e-9) for value in values)
    return [size_label(sites, readers, rules), f"{at_best} of {seeds}", f"{1 - min(values) / best:.4%}"]


if __name__ == "__main__":
    warm_up()
    print_table(
        ["sites, readers", "proven optimal", "median gap", "widest gap", "median s", "slowest s"],
        (across_problems(*case) for case in PROBLEMS),
    )
    print_table(
        ["sites, readers", "seeds at the best value", "worst seed falls short by"],
        (across_seeds(*case) for case in SEEDS),
    )
