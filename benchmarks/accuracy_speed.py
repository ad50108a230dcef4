"""How long the goal accuracy takes: on I-5, and on a made-up road and network of 1,000 sites.

python benchmarks/accuracy_speed.py [NAME...]
"""

import resource
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import pipeline


def made_up(edges: list[tuple[str, str]], **settings: object) -> pipeline.Corridor:
    rng = np.random.default_rng(0)
    segments = pd.DataFrame(edges, columns=["from_node", "to_node"]).assign(
        length_mi=rng.uniform(0.2, 0.8, len(edges))
    )
    segments["mean_s"] = 60 * segments["length_mi"]
    segments["std_s"] = segments["length_mi"] * rng.lognormal(2, 0.8, len(edges))
    nodes = pd.unique(segments[["from_node", "to_node"]].to_numpy().ravel())
    sites = pd.DataFrame({"site": nodes, "cost": rng.uniform(1, 10, len(nodes)).round(2)})
    return pipeline.make_corridor(segments, sites, **{"goal": "accuracy"} | settings)


def road(sites: int) -> list[tuple[str, str]]:
    return [(str(node), str(node + 1)) for node in range(1, sites)]


def grid(side: int, between: int) -> list[tuple[str, str]]:
    """One-way freeways in alternating directions, with so many segments from one interchange to the next."""
    edges = []
    for line in range(side):
        along = range((side - 1) * between + 1)[:: (-1) ** line]
        for nodes in (
            [f"{line * between}/{at}" for at in along],
            [f"{at}/{line * between}" for at in along[::-1]],
        ):
            edges += pairwise(nodes)
    return edges


CASES = {
    "I-5": lambda: pipeline.load_corridor(Path(__file__).parents[1] / "corridors/i5", goal="accuracy"),
    "road, budget": lambda: made_up(road(1000), budget=300),
    "road, count and budget": lambda: made_up(road(1000), readers=100, budget=300, max_gap="8 mi"),
    "road, max_error": lambda: made_up(road(1000), max_error="8 s"),
    "network": lambda: made_up(grid(6, 17), readers=100, budget=400),
}

if __name__ == "__main__":
    print(
        "| Corridor | Sites | Readers | Search, s | Whole plan, s | Peak so far, "
        "MB | Proven | Error / even spacing's |"
    )
    print("| --- | --: | --: | --: | --: | --: | --- | --: |")
    for name in sys.argv[1:] or CASES:
        corridor, started = CASES[name](), time.perf_counter()
        plan = pipeline.plan(corridor)
        seconds, peak = (
            time.perf_counter() - started,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000,
        )
        print(
            f"| {name} | {len(corridor.sites):,} | {len(plan.sites)} | {plan.search.seconds:.2f} | "
            f"{seconds:.1f} | {peak:.0f} | "
            f"{'yes' if plan.optimal else 'no'} | {plan.error_s / plan.even_error_s:.2f} |"
        )
