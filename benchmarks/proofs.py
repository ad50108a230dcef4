"""`exact` with and without the semidefinite bound, beside HiGHS and SCIP. Needs the `benchmarks` extra.

python benchmarks/proofs.py [--first-seed 100] [--rivals 1]

The method was tuned on seeds 0 to 5. The others run only on the first few problems, since they take their
whole time.
"""

import argparse
from collections.abc import Iterator
from unittest import mock

from corridor_like import corridor_like, print_table, size_label, warm_up
from rivals import Answer, highs_rlt, scip_quadratic

from pipeline.solve import Problem, Solution, solve
from pipeline.solve.proof import proving

CASES = [  # sites, readers, seconds, problems, rules
    (200, 40, 60, 10, {}),
    (1000, 100, 120, 3, {}),
    (200, 40, 60, 1, {"spacing": 2.5, "gap": 15}),
]
METHODS = ["`exact`", "RLT alone", "HiGHS", "SCIP"]
MOST_RIVAL_SITES = 200  # the rivals' models have a variable for each pair
PROVEN_GAP = 1e-9
USELESS_GAP = 1e3


def outcome(answer: Answer | Solution) -> str:
    """Say how far a method got."""
    if answer.objective is None:
        return "no plan"
    gap = answer.upper_bound / answer.objective - 1
    if gap <= PROVEN_GAP:
        return f"proven in {answer.seconds:.1f} s"
    if gap < USELESS_GAP:
        return f"gap {gap:.2%}"
    return "no bound"


def outcomes(problem: Problem, seconds: float, with_rivals: bool) -> list[str]:
    """Return a cell for each method. It is blank where the method is not run."""
    answers = [solve(problem, "exact", time_limit=seconds)]
    if with_rivals:
        with mock.patch.object(proving, "MOST_SEMIDEFINITE_SITES", 0):
            answers.append(solve(problem, "exact", time_limit=seconds))
        if problem.sites <= MOST_RIVAL_SITES and not problem.rules:
            answers += [highs_rlt(problem, seconds), scip_quadratic(problem, seconds)]
    blanks = [""] * (len(METHODS) - len(answers))
    return [outcome(answer) for answer in answers] + blanks


def rows(first_seed: int, rival_problems: int) -> Iterator[list[object]]:
    """Yield a row for each problem. The rivals run on the first so many of each size."""
    for sites, readers, seconds, problems, rules in CASES:
        for number in range(problems):
            seed = first_seed + number
            problem = corridor_like(sites, readers, seed, **rules)
            cells = outcomes(problem, seconds, with_rivals=number < rival_problems)
            yield [size_label(sites, readers, rules), seed, *cells]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--rivals", type=int, default=1)
    arguments = parser.parse_args()
    warm_up()
    print_table(["sites, readers", "seed", *METHODS], rows(arguments.first_seed, arguments.rivals))
