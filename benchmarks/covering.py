"""The goal coverage beside a plain HiGHS model and a swap search, on made-up networks.

python benchmarks/covering.py [--seconds 120] [--auto-only] [NAME...]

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
from pipeline.solve.covering.objective import RouteCover
from pipeline.study import Study

CASES = {  # nodes, zones, pairs, readers, coverage_weight
    "small": (74, 56, 1113, 10, 0.5),
    "small-pairs": (74, 56, 1113, 10, 0.0),
    "medium": (416, 38, 1406, 25, 0.5),
    "medium-pairs": (416, 38, 1406, 25, 0.0),
    "large": (1000, 400, 100_000, 100, 0.5),
    "large-road": (1000, 1000, 100_000, 100, 0.5),
}
LINKS_A_NODE = 2.1  # two-way links, as in those networks
SECONDS_A_MILE = [55, 90, 120]  # a freeway, an arterial and a street
HIGHS_SCALE = 1e4  # of the objective, so that HiGHS's absolute tolerances are small beside it


def distances(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return the straight-line distance between each start and its end."""
    return np.hypot(*(points[start] - points[end]).T)


def neighbour_links(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return links x 2: mostly the shorter sides of the points' triangulation, each in both directions."""
    triangles = Delaunay(points).simplices
    sides = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    links = np.unique(np.sort(sides), axis=0)
    order = np.argsort(distances(points, *links.T) * rng.uniform(1, 2, len(links)))
    links = links[order[: int(LINKS_A_NODE * len(points))]]
    return np.vstack([links, links[:, ::-1]])


def made_up(name: str, seed: int = 0, **settings: object) -> pipeline.Corridor:
    """Return two-way roads between random neighbours, or one long road, with trips by a gravity rule."""
    nodes, zones, pairs, readers, weight = CASES[name]
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, nodes**0.5, (nodes, 2))
    zone_nodes = rng.choice(nodes, zones, replace=False)
    zone_pairs = np.array(np.nonzero(1 - np.eye(zones)))
    start, end = zone_nodes[zone_pairs]
    if name.endswith("road"):
        links = np.arange(nodes - 1)[:, None] + [0, 1]
        is_forward = start < end
        start = start[is_forward]
        end = end[is_forward]
    else:
        links = neighbour_links(points, rng)

    miles = 0.1 + distances(points, *links.T)
    seconds = miles * rng.choice(SECONDS_A_MILE, nodes)[links.min(axis=1)]
    segments = pd.DataFrame(links, columns=["from_node", "to_node"])
    segments = segments.assign(length_mi=miles, mean_s=seconds, std_s=seconds / 10)

    size = rng.lognormal(0, 1, nodes)
    demand = 100 * size[start] * size[end] / (1 + distances(points, start, end))
    trips = pd.DataFrame({"from_node": start, "to_node": end, "trips": demand})
    trips = trips[np.isin(start, links) & np.isin(end, links)]
    trips = trips.sample(min(pairs, len(trips)), random_state=seed)

    settings = {"goal": "coverage", "readers": readers, "coverage_weight": weight} | settings
    return pipeline.make_corridor(segments, trips=trips, **settings)


def plain_highs(cover: RouteCover, readers: int, seconds: float) -> tuple[float, float]:
    """Return HiGHS's best value and its bound, with a 0-1 variable for each site and each route."""
    routes, sites = cover.passing.shape
    two_readers = LinearConstraint(hstack([cover.passing.astype(float), -2 * eye_array(routes)]), 0)
    count = LinearConstraint(np.arange(sites + routes) < sites, readers, readers)
    found = milp(
        -HIGHS_SCALE * np.append(cover.own, cover.worth),
        constraints=[two_readers, count],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if found.x is None:
        return np.nan, np.nan
    return cover(found.x[:sites] > 0.5), -found.mip_dual_bound / HIGHS_SCALE


def swap_search(cover: RouteCover, readers: int) -> float:
    """Return the value of a greedy plan, after each reader has made its best swap until none gains."""
    plan = np.zeros(len(cover.own), bool)
    tracker = cover.tracker(plan)

    def flip(site: int) -> None:
        tracker.flip(site)
        plan[site] ^= True

    def add_best() -> None:
        empty = np.flatnonzero(~plan)
        flip(empty[tracker.gains(empty).argmax()])

    for _ in range(readers):
        add_best()
    before = -1.0
    while tracker.value > before + 1e-12:
        before = tracker.value
        for site in np.flatnonzero(plan):
            flip(site)
            add_best()
    return cover(plan)


def measure(name: str, highs_seconds: float) -> list[str]:
    """Return the cells of one network's row."""
    corridor = made_up(name)
    started = time.perf_counter()
    plan = pipeline.plan(corridor)
    seconds = time.perf_counter() - started
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000

    choice = Choice.of(Study(corridor))
    quick = choice.under(solver="ga", time_limit=2).solve().objective
    cover = choice.problem.objective
    readers = len(plan.sites)

    started = time.perf_counter()
    theirs = (np.nan, np.nan)
    if not name.startswith("large"):
        theirs = plain_highs(cover, readers, highs_seconds)
    swapped = swap_search(cover, readers)
    rivals_seconds = time.perf_counter() - started
    return [
        name,
        *(f"{value:.5f}" for value in (swapped, *theirs)),
        f"{rivals_seconds:.0f}",
        *(f"{value:.5f}" for value in (quick, plan.objective, plan.upper_bound)),
        f"{seconds:.0f}",
        f"{peak_mb:.0f}",
    ]


def auto_alone(name: str) -> str:
    """Return a line on the whole plan by `auto`, with no rival run."""
    corridor = made_up(name)
    started = time.process_time()
    plan = pipeline.plan(corridor)
    seconds = time.process_time() - started
    quality = "proven" if plan.optimal else f"gap {plan.gap:.1%}"
    return f"{name}: {plan.objective:.4f}, {quality} in {seconds:.0f} s of CPU"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=list(CASES))
    parser.add_argument("--seconds", type=float, default=120, help="for HiGHS")
    parser.add_argument("--auto-only", action="store_true", help="run none of the rivals")
    arguments = parser.parse_args()
    if arguments.auto_only:
        for name in arguments.names:
            print(auto_alone(name), flush=True)
        return
    print(
        "| Network | Swaps | HiGHS | Its bound | s | Ours in 2 s | `auto` | Its bound | Whole plan, "
        "s | Peak MB |"
    )
    print("| --- |" + " --: |" * 9)
    for name in arguments.names:
        print("| " + " | ".join(measure(name, arguments.seconds)) + " |", flush=True)


if __name__ == "__main__":
    main()
