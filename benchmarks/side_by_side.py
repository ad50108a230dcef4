"""Our solvers beside pymoo's GA, HiGHS and SCIP, on corridor-like problems. Needs the `benchmarks` extra.

python benchmarks/side_by_side.py [--seeds 10]
"""

from __future__ import annotations

import argparse
from statistics import median

from corridor_like import corridor_like, print_table, warm_up
from rivals import Answer, highs_rlt, pymoo_ga, scip_quadratic

from pipeline.solve import Problem, Solution, solve

SIZES = [(22, 8), (60, 15), (100, 20), (200, 40), (1000, 100)]
PYMOO_SECONDS, EXACT_SECONDS = 10.0, 15.0
MOST_SITES_FOR_MIP = 200  # at 1,000 sites the models have half a million variables


def spread(runs: list[Answer] | list[Solution]) -> str:
    worst, best = (f"{pick(run.objective for run in runs):,.3f}" for pick in (min, max))
    return best if worst == best else f"{worst} to {best}"


def heuristics(problem: Problem, seeds: range) -> list[str]:
    ours = [solve(problem, "ga", seed=seed) for seed in seeds]
    theirs = [pymoo_ga(problem, seed, PYMOO_SECONDS) for seed in seeds]
    target = max(run.objective for run in theirs) * (1 - 1e-9)
    hurried = [solve(problem, "ga", seed=seed, time_limit=PYMOO_SECONDS / 100) for seed in seeds]
    reached = sum(run.objective >= target for run in hurried)
    seconds = median(run.seconds for run in ours)
    return [spread(ours), f"{seconds:.3f}", spread(theirs), f"{reached} of {len(seeds)}"]


def outcome(answer: Answer | Solution) -> str:
    if answer.objective is None:
        return "no plan"
    gap = answer.upper_bound / answer.objective - 1
    if gap <= 1e-4:  # HiGHS's default tolerance
        return f"{answer.objective:,.3f}, proven in {answer.seconds:.2f} s"
    return f"{answer.objective:,.3f}, " + (f"gap {gap:.1%}" if gap < 1e3 else "no bound")


def exact_solvers(problem: Problem) -> list[str]:
    rivals = (
        outcome(rival(problem, EXACT_SECONDS)) if problem.sites <= MOST_SITES_FOR_MIP else "not run"
        for rival in (highs_rlt, scip_quadratic)
    )
    return [outcome(solve(problem, "exact", time_limit=EXACT_SECONDS)), *rivals]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = range(parser.parse_args().seeds)
    warm_up()
    problems = {f"{sites:,}, {readers}": corridor_like(sites, readers) for sites, readers in SIZES}
    print_table(
        ["sites, readers", "`ga`", "median s", "pymoo in 10 s", "`ga` runs at pymoo's best within 0.1 s"],
        ([size, *heuristics(problem, seeds)] for size, problem in problems.items()),
    )
    print_table(
        ["sites, readers", "`exact`", "HiGHS, RLT model", "SCIP, quadratic model"],
        ([size, *exact_solvers(problem)] for size, problem in problems.items()),
    )
