"""The goal coverage beside a plain HiGHS model and a swap search, on made-up networks.

python benchmarks/covering.py [--seconds 120] [NAME...]

The first two have the sizes of the Eastern Massachusetts and Anaheim networks of traffic research.
"""

import argparse
import resource
import time

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import eye_array, hstack
from scipy.spatial import Delaunay

import pipeline
from pipeline.planning.choice import Choice
from pipeline.study import Study

CASES = {  # nodes, zones, pairs, readers, coverage_weight
    "small": (74, 56, 1113, 10, 0.5),
    "small-pairs": (74, 56, 1113, 10, 0.0),
    "medium": (416, 38, 1406, 25, 0.5),
    "medium-pairs": (416, 38, 1406, 25, 0.0),
    "large": (1000, 400, 100_000, 100, 0.5),
    "large-road": (1000, 1000, 100_000, 100, 0.5),
}


def made_up(name: str, seed: int = 0, **settings: object) -> pipeline.Corridor:
    """Two-way roads between random neighbouring points, or one long road, with trips by a gravity rule."""
    (nodes, zones, pairs, readers, weight), rng = CASES[name], np.random.default_rng(seed)
    points = rng.uniform(0, nodes**0.5, (nodes, 2))
    start, end = rng.choice(nodes, zones, replace=False)[np.array(np.nonzero(1 - np.eye(zones)))]
    if name.endswith("road"):
        links, (start, end) = np.arange(nodes - 1)[:, None] + [0, 1], (start[start < end], end[start < end])
    else:
        triangles = Delaunay(points).simplices
        links = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
        order = np.argsort(
            np.hypot(*(points[links[:, 0]] - points[links[:, 1]]).T) * rng.uniform(1, 2, len(links))
        )
        links = links[order[: int(2.1 * nodes)]]
        links = np.vstack([links, links[:, ::-1]])
    miles = 0.1 + np.hypot(*(points[links[:, 0]] - points[links[:, 1]]).T)
    seconds = miles * rng.choice([55, 90, 120], nodes)[links.min(axis=1)]
    segments = pd.DataFrame(links, columns=["from_node", "to_node"]).assign(
        length_mi=miles, mean_s=seconds, std_s=seconds / 10
    )
    size = rng.lognormal(0, 1, nodes)
    trips = pd.DataFrame(
        {
            "from_node": start,
            "to_node": end,
            "trips": 100 * size[start] * size[end] / (1 + np.hypot(*(points[start] - points[end]).T)),
        }
    )
    trips = trips[np.isin(start, links) & np.isin(end, links)]
    trips = trips.sample(min(pairs, len(trips)), random_state=seed)
    settings = {"goal": "coverage", "readers": readers, "coverage_weight": weight} | settings
    return pipeline.make_corridor(segments, trips=trips, **settings)


def plain_highs(cover, readers: int, seconds: float) -> tuple[float, float]:
    """Its best value and its bound."""
    routes, sites = cover.passing.shape
    rows = [
        LinearConstraint(hstack([cover.passing.astype(float), -2 * eye_array(routes)]), 0),
        LinearConstraint(np.arange(sites + routes) < sites, readers, readers),
    ]
    worth, options = -1e4 * np.append(cover.own, cover.worth), {"time_limit": seconds, "mip_rel_gap": 0}
    found = milp(worth, constraints=rows, integrality=1, bounds=Bounds(0, 1), options=options)
    return (
        (np.nan, np.nan) if found.x is None else (cover(found.x[:sites] > 0.5), -found.mip_dual_bound / 1e4)
    )


def swap_search(cover, readers: int) -> float:
    """Greedy, then the best swap of each reader until none gains."""
    plan = np.zeros(len(cover.own), bool)
    tracker, before = cover.tracker(plan), -1.0

    def flip(site: int | None = None) -> None:
        site = np.flatnonzero(~plan)[tracker.gains(np.flatnonzero(~plan)).argmax()] if site is None else site
        tracker.flip(site)
        plan[site] ^= True

    for _ in range(readers):
        flip()
    while tracker.value > before + 1e-12:
        before = tracker.value
        for site in np.flatnonzero(plan):
            flip(site)
            flip()
    return cover(plan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=list(CASES))
    parser.add_argument("--seconds", type=float, default=120, help="for HiGHS")
    arguments = parser.parse_args()
    print(
        "| Network | Swaps | HiGHS | Its bound | s | Ours in 2 s | `auto` | Its bound | Whole plan, "
        "s | Peak MB |"
    )
    print("| --- |" + " --: |" * 9)
    for name in arguments.names:
        corridor, started = made_up(name), time.perf_counter()
        plan = pipeline.plan(corridor)
        seconds, peak = (
            time.perf_counter() - started,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000,
        )
        choice = Choice.of(Study(corridor))
        quick = choice.under(solver="ga", time_limit=2).solve().objective
        cover, readers, started = choice.problem.objective, len(plan.sites), time.perf_counter()
        theirs = (
            (np.nan, np.nan) if name.startswith("large") else plain_highs(cover, readers, arguments.seconds)
        )
        print(
            f"| {name} | {swap_search(cover, readers):.5f} | {theirs[0]:.5f} | {theirs[1]:.5f} | "
            f"{time.perf_counter() - started:.0f} | {quick:.5f} | {plan.objective:.5f} | "
            f"{plan.upper_bound:.5f} | "
            f"{seconds:.0f} | {peak:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
