"""`exact` with and without the semidefinite bound, beside HiGHS and SCIP. Needs the `benchmarks` extra.

python benchmarks/proofs.py [--first-seed 100] [--rivals 1]

The method was tuned on seeds 0 to 5. The others run only on the first few problems, since they take their
whole time.
"""

import argparse
from unittest import mock

from corridor_like import corridor_like, print_table, warm_up
from rivals import highs_rlt, scip_quadratic

from pipeline.solve import Problem, solve
from pipeline.solve.proof import proving


def outcome(answer) -> str:
    if answer.objective is None:
        return "no plan"
    gap = answer.upper_bound / answer.objective - 1
    return (
        f"proven in {answer.seconds:.1f} s" if gap <= 1e-9 else f"gap {gap:.2%}" if gap < 1e3 else "no bound"
    )


def row(problem: Problem, seconds: float, rivals: bool) -> list[str]:
    answers = [solve(problem, "exact", time_limit=seconds)]
    if rivals:
        with mock.patch.object(proving, "MOST_LIFTED_SITES", 0):
            answers.append(solve(problem, "exact", time_limit=seconds))
    if rivals and problem.sites <= 200 and not problem.rules:
        answers += [highs_rlt(problem, seconds), scip_quadratic(problem, seconds)]
    return [*map(outcome, answers), *[""] * (4 - len(answers))]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--rivals", type=int, default=1)
    arguments = parser.parse_args()
    warm_up()
    cases = [(200, 40, 60, 10, {}), (1000, 100, 120, 3, {}), (200, 40, 60, 1, {"spacing": 2.5, "gap": 15})]
    print_table(
        ["sites, readers", "seed", "`exact`", "RLT alone", "HiGHS", "SCIP"],
        (
            [
                f"{sites:,}, {readers}" + ", with rules" * bool(rules),
                arguments.first_seed + at,
                *row(
                    corridor_like(sites, readers, arguments.first_seed + at, **rules),
                    seconds,
                    at < arguments.rivals,
                ),
            ]
            for sites, readers, seconds, count, rules in cases
            for at in range(count)
        ),
    )
