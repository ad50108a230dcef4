"""`ga` with its default settings on public problems, against their best-known values.

python benchmarks/public_problems.py [FOLDER] [--seeds 10]

The folder holds index.csv (set, name, file, readers, budget, best_known) and each file as an .npz, with
`benefit` (the upper triangle, a site's own benefit on the diagonal) and `cost`.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path

import numpy as np
from corridor_like import print_table, warm_up

from pipeline.solve import PairSum, Problem, solve

TOLERANCE = 1e-6  # some records were rounded to single precision
SMALL_SITES = 500  # a set's problems up to this size share one row


def read_problem(folder: Path, entry: dict[str, str]) -> Problem:
    """Return the problem that a row of index.csv describes."""
    with np.load(folder / entry["file"]) as arrays:
        upper = arrays["benefit"].astype(float)
        cost = arrays["cost"].astype(float)
    readers = int(entry["readers"]) if entry["readers"] else None
    budget = float(entry["budget"]) if entry["budget"] else None
    return Problem(PairSum(upper + np.triu(upper, 1).T), cost, readers, budget=budget)


def family_row(family: str, sites: int, results: list[tuple[bool, float]], seeds: int) -> list[object]:
    """Sum up a family's runs, each given as whether it reached the record and its seconds."""
    reached, seconds = zip(*results, strict=True)
    return [
        family,
        f"{sites:,}",
        len(results) // seeds,
        f"{sum(reached)} of {len(reached)}",
        f"{np.median(seconds):.2f}",
        f"{max(seconds):.2f}",
    ]


def main(folder: Path, seeds: int) -> None:
    """Print a table of the families, and one of the problems on which some run differs from the record."""
    families: dict[tuple[str, int], list[tuple[bool, float]]] = {}
    different = []
    warm_up()
    for entry in csv.DictReader((folder / "index.csv").read_text(encoding="utf-8").splitlines()):
        problem = read_problem(folder, entry)
        record = float(entry["best_known"])
        runs = [solve(problem, "ga", seed=seed) for seed in range(seeds)]

        results = families.setdefault((entry["set"], max(problem.sites, SMALL_SITES)), [])
        results += [(run.objective >= record * (1 - TOLERANCE), run.seconds) for run in runs]
        worst = min(run.objective for run in runs)
        best = max(run.objective for run in runs)
        if worst < record * (1 - TOLERANCE) or best > record * (1 + TOLERANCE):
            different.append([entry["name"], *(f"{value:,.10g}" for value in (record, worst, best))])

    rows = [family_row(family, sites, results, seeds) for (family, sites), results in families.items()]
    print_table(
        ["set", "sites, up to", "problems", "runs that reach the record", "median s", "slowest s"], rows
    )
    print_table(["problem", "record", "our worst", "our best"], different)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(__file__).resolve().parents[2] / "shared/benchmarks"
    )
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    if not (arguments.folder / "index.csv").is_file():
        parser.error(f"{arguments.folder} has no index.csv. Name the folder that holds the problems.")
    main(arguments.folder, arguments.seeds)
