"""The paper's experiment: how often its GA finds the optimum, against the chromosomes it has made.

python benchmarks/paper_experiment.py
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from corridor_like import print_table

import pipeline
from pipeline.planning.choice import Choice
from pipeline.solve import PaperSettings, solve
from pipeline.study import Study

CORRIDORS = Path(__file__).resolve().parent.parent / "corridors"
SEEDS = range(100)
CASES = [  # corridor, readers, population, the generations to report, and the paper's figure at one of them
    ("i35", 4, 10, [2, 3, 4, 5, 6, 7], {6: "92%"}),
    ("i35", 5, 8, [2, 3, 4, 5, 6, 7], {}),
    ("synthetic22", 8, 25, [4, 8, 16, 32, 55, 110], {55: "100%"}),
    ("synthetic22", 16, 25, [4, 8, 16, 30, 60], {30: "100%"}),
]


def rows() -> Iterator[list[object]]:
    """Yield a row for each case, at each of its generations to report."""
    for name, readers, population, generations, published in CASES:
        corridor = pipeline.load_corridor(CORRIDORS / name, readers=readers)
        problem = Choice.of(Study(corridor)).problem
        optimum = solve(problem, "exact").objective
        settings = PaperSettings(population=population, generations=generations[-1])
        runs = [solve(problem, "paper-ga", seed=seed, paper_ga=settings).progress for seed in SEEDS]
        plans = math.comb(problem.sites, readers)
        for generation in generations:
            found = np.mean([max(run[:generation]) >= optimum * (1 - 1e-9) for run in runs])
            made = population * generation
            label = f"L{problem.sites}R{readers}"
            yield [label, f"{made:,}", f"{made / plans:.2%}", f"{found:.0%}", published.get(generation, "")]


if __name__ == "__main__":
    print_table(
        ["problem", "chromosomes, at most", "of the enumeration", "optimum found", "in the paper"], rows()
    )
