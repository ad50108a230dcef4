"""How far the shipped tables are from fresh simulations at random points between those of their grids.

python benchmarks/interpolation.py [--points 400] [--seed 1] [--csv FILE]

Each point is simulated twice, with seeds that the tables never used. The first run is what the tables are
compared with. The second, compared with the first, shows how much of the error is one run's own chance.
"""

import argparse

import numpy as np
import pandas as pd

from pipeline.cli.console import progress_bar
from pipeline.corridor.inputs import read_table_folders
from pipeline.traffic.capacity import capacity_vphpl
from pipeline.traffic.tables.interpolate import interpolate
from pipeline.traffic.tables.simulation.campaign import on_threads
from pipeline.traffic.tables.simulation.sumo_run import SumoRun, simulate
from pipeline.traffic.tables.table import Table, read_tables

SEEDS = (1001, 1002)


def random_points(table: Table, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Uniform over the whole of each axis (length: on a log scale), with the table's answer at each."""
    points = pd.DataFrame({axis: rng.uniform(grid[0], grid[-1], count) for axis, grid in table.axes.items()})
    points["lanes"] = rng.choice(table.axes["lanes"], count).astype(int)
    points["length_m"] = np.exp(rng.uniform(*np.log(table.axes["length_m"][[0, -1]]), count))
    points = points.round(3)
    points[["table_mean", "table_std"]] = interpolate(table, points)[0]
    return points.assign(type=table.kind)


def with_simulations(points: pd.DataFrame) -> pd.DataFrame:
    def run(point: dict, seed: int) -> SumoRun:
        values = {name: point[name] for name in point.keys() & SumoRun.__dataclass_fields__}
        return SumoRun(lengths_m=(point["length_m"],), seed=seed, **values)

    runs = {seed: [run(point, seed) for point in points.to_dict("records")] for seed in SEEDS}
    outcomes = {}
    with progress_bar("Simulating") as progress:
        for outcome in on_threads()(simulate, [each for of_seed in runs.values() for each in of_seed]):
            if outcome.error:
                raise SystemExit(f"{outcome.run}: {outcome.error}")
            outcomes[outcome.run] = (outcome.means_s[0], outcome.stds_s[0])
            progress(len(outcomes), len(SEEDS) * len(points))
    for name, seed in zip(("fresh", "again"), SEEDS, strict=True):
        points[[f"{name}_mean", f"{name}_std"]] = [outcomes[each] for each in runs[seed]]
    return points


def report(points: pd.DataFrame) -> None:
    load = points["demand_vphpl"] / capacity_vphpl(points)
    groups = [
        ("all", points, "table"),
        *((kind, rows, "table") for kind, rows in points.groupby("type")),
        ("under 85% of capacity", points[load < 0.85], "table"),
        ("85% to 110%", points[load.between(0.85, 1.1)], "table"),
        ("over 110%", points[load > 1.1], "table"),
        ("all: a second run in place of the tables", points, "again"),
    ]
    print("| Points | Number | Mean: median | Mean: 90th | Deviation: median | Deviation: 90th |")
    print("| --- | --: | --: | --: | --: | --: |")
    for label, rows, estimate in groups:
        errors = [(rows[f"{estimate}_{of}"] / rows[f"fresh_{of}"] - 1).abs() for of in ("mean", "std")]
        cells = [f"{error.quantile(q):.1%}" for error in errors for q in (0.5, 0.9)]
        print(f"| {label} | {len(rows)} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=400)
    parser.add_argument("--seed", type=int, default=1, help="for choosing the points")
    parser.add_argument("--csv", help="also write every point's figures here")
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    tables = [layers[0] for layers in read_tables(read_table_folders([])).values()]
    points = [random_points(table, arguments.points // len(tables), rng) for table in tables]
    results = with_simulations(
        pd.concat(points, ignore_index=True).fillna({"on_ramp_share": 0, "off_ramp_share": 0})
    )
    if arguments.csv:
        results.to_csv(arguments.csv, index=False)
    report(results)


if __name__ == "__main__":
    main()
