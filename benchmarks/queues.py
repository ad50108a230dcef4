"""`queues` and `days` against the Highway Capacity Manual's examples 2 and 7, and their speed.

python benchmarks/queues.py [HCM_FOLDER]
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pipeline
from pipeline.traffic import traffic_of

DATA = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared/data/hcm"
EXAMPLE_7 = {"counted_month": "November", "counted_weekday": "Tuesday", "incidents_per_crash": 7}


def oversaturated() -> None:
    segments = pd.read_csv(DATA / "example2_segments.csv")
    published = pd.read_csv(DATA / "example2_speeds_mph.csv", index_col=0).to_numpy()
    at_1_mph = segments["length_ft"].to_numpy().reshape(published.shape) / 5280 * 3600
    for traffic in ("tables", "queues"):
        statistics = pipeline.segment_statistics(pipeline.make_corridor(segments, traffic=traffic))
        seconds = statistics["mean_s"].to_numpy().reshape(published.shape)
        errors = seconds.sum(axis=1) / (at_1_mph / published).sum(axis=1) - 1
        ours, theirs = at_1_mph / seconds < 40, published < 40
        print(
            f"Example 2, {traffic}: trip times {', '.join(f'{error:+.1%}' for error in errors)}; "
            "under 40 mph: "
            f"{(ours & theirs).sum()} of the manual's {theirs.sum()} cells, "
            f"and {(ours & ~theirs).sum()} others"
        )


def reliability() -> None:
    segments = pd.read_csv(DATA / "example7_segments.csv")
    for name, days in (("its own conditions", EXAMPLE_7), ("our defaults", {})):
        figures = []
        for seed in range(10):
            samples = traffic_of(
                pipeline.make_corridor(segments, traffic="days", days=days, seed=seed)
            ).samples
            index = (
                np.concatenate([each.times.sum(axis=1) for each in samples.values()]) / 360
            )  # 6 mi, 60 mph
            figures.append([index.min(), np.median(index), index.mean(), np.quantile(index, 0.95)])
        table = pd.DataFrame(figures, columns=["least", "median", "mean", "95th"])
        print(f"Example 7, {name}, ten seeds\n{table.agg(['min', 'mean', 'max']).round(3)}")


def speed() -> None:
    """Example 7's six miles over and over, with its flows a tenth higher, so that every day has queues."""
    six_miles = pd.read_csv(DATA / "example7_segments.csv").drop(columns="segment")
    six_miles[["demand_vph", "on_ramp_vph", "off_ramp_vph"]] *= 1.1
    for copies, count in ((8, 240), (8, 960), (32, 240)):
        road = pd.concat([six_miles] * copies).sort_values("period", kind="stable")
        corridor = pipeline.make_corridor(road, traffic="days", days={"count": count})
        started = time.perf_counter()
        traffic_of(corridor)
        print(f"{6 * copies} miles, {count} days of 3 hours: {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    oversaturated()
    reliability()
    speed()
