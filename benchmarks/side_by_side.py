"""Our GA beside pymoo's, on corridor-like problems. Needs the `benchmarks` extra.

python benchmarks/side_by_side.py [--seeds 10]
"""

from __future__ import annotations

import argparse
from statistics import median

from corridor_like import corridor_like, print_table, warm_up
from rivals import Answer, pymoo_ga

from pipeline.solve import Problem, Solution, solve

SIZES = [(22, 8), (60, 15), (100, 20), (200, 40), (1000, 100)]
PYMOO_SECONDS = 10.0


def spread(runs: list[Answer] | list[Solution]) -> str:
    """Give the range of the runs' values, or their one value if they agree."""
    worst = f"{min(run.objective for run in runs):,.3f}"
    best = f"{max(run.objective for run in runs):,.3f}"
    return best if worst == best else f"{worst} to {best}"


def heuristics(problem: Problem, seeds: range) -> list[str]:
    """Return one row's cells. The last counts our runs that match pymoo in a hundredth of its time."""
    ours = [solve(problem, "ga", seed=seed) for seed in seeds]
    theirs = [pymoo_ga(problem, seed, PYMOO_SECONDS) for seed in seeds]
    target = max(run.objective for run in theirs) * (1 - 1e-9)
    hurried = [solve(problem, "ga", seed=seed, time_limit=PYMOO_SECONDS / 100) for seed in seeds]
    reached = sum(run.objective >= target for run in hurried)
    seconds = median(run.seconds for run in ours)
    return [spread(ours), f"{seconds:.3f}", spread(theirs), f"{reached} of {len(seeds)}"]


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
