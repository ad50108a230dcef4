"""How long 100,000 segments take to look up in the shipped tables. The target is 2 s.

python benchmarks/lookup_speed.py
"""

import time

import numpy as np
import pandas as pd

import pipeline
from pipeline.traffic.tables.table import read_table

SEGMENTS = 100_000
REPEATS = 5


def random_segments(rng: np.random.Generator) -> pd.DataFrame:
    kind = rng.choice(["basic", "merge", "diverge", "weave"], SEGMENTS)
    lanes = rng.integers(2, 7, SEGMENTS)
    demand = lanes * rng.uniform(200, 1900, SEGMENTS)
    return pd.DataFrame(
        {
            "type": kind,
            "length_m": rng.uniform(150, 1500, SEGMENTS),
            "lanes": lanes,
            "ffs_mph": rng.uniform(55, 75, SEGMENTS),
            "demand_vph": demand,
            "on_ramp_vph": demand * rng.uniform(0.02, 0.3, SEGMENTS) * np.isin(kind, ["merge", "weave"]),
            "off_ramp_vph": demand * rng.uniform(0.02, 0.3, SEGMENTS) * np.isin(kind, ["diverge", "weave"]),
        }
    ).round(1)


def main() -> None:
    sites = pd.DataFrame({"site": [1, SEGMENTS + 1], "cost": 1})
    corridor = pipeline.make_corridor(random_segments(np.random.default_rng(0)), sites)
    seconds = []
    for _ in range(REPEATS):
        read_table.cache_clear()  # so that parsing the tables is timed too
        start = time.perf_counter()
        statistics = pipeline.segment_statistics(corridor)
        seconds.append(time.perf_counter() - start)
    print(f"{len(statistics):,} segments: median {np.median(seconds):.2f} s, slowest {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
