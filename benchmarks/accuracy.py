"""The error of plans on I-5 north, on days they had not seen, beside that of even spacing.

python benchmarks/accuracy.py [PEMS_FOLDER]

Weekday peaks of October 2025: planned on the days before the 16th, scored on the rest, with every trip alike.
Each figure is the geometric mean, over 6 to 25 readers, of the plan's error over that of even spacing.
"""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import pipeline
from pipeline.importers.formats import run_import
from pipeline.importers.request import Request, parse_periods
from pipeline.planning.choice import Choice
from pipeline.scoring.evaluation import ErrorScorer
from pipeline.study import Study
from pipeline.traffic import covariance
from pipeline.traffic.measured.splitting import split_days

DATA = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared/data/pems_i5"
COUNTS = range(6, 26)
TEST_FROM = "2025-10-16"
GEOMETRY = ["segment", "period", "type", "length_mi", "lanes", "demand_vph", "on_ramp_vph", "off_ramp_vph"]


def imported(readings: list[Path]) -> tuple[pd.DataFrame, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        periods = parse_periods(["am=06:00-10:00", "pm=15:00-19:00"])
        request = Request(
            DATA / "d12_text_meta_2023_12_05.txt", tuple(readings), "I-5", "N", periods, "weekdays"
        )
        run_import("pems", request, Path(folder), False, lambda done, total: None)
        segments = pd.read_csv(f"{folder}/segments.csv", dtype={"segment": str})
        return segments.filter([*GEOMETRY, "mean_s", "std_s", "imputed_pct"]), pd.read_parquet(
            f"{folder}/travel_times.parquet"
        )


def ratios(segments: pd.DataFrame, readings: pd.DataFrame) -> dict[str, float]:
    """`segments` know only the earlier days."""
    nodes = range(1, segments["segment"].nunique() + 2)
    trips = pd.DataFrame(itertools.combinations(nodes, 2), columns=["from_node", "to_node"]).assign(trips=1)
    readings = readings[readings["segment"].isin(segments["segment"])]

    def study(table: pd.DataFrame, times: pd.DataFrame | None = None, **settings: str) -> Study:
        return Study(
            pipeline.make_corridor(table, travel_times=times, trips=trips, **{"goal": "accuracy"} | settings)
        )

    whole = study(segments, readings)
    split = split_days(whole.traffic, TEST_FROM)
    earlier = whole.on(split.earlier)
    scorer = ErrorScorer(earlier, split.later)

    def ratio(planned_on: Study) -> float:
        choice = Choice.of(planned_on)
        plans = (choice.sites(choice.under(readers=count).solve().chromosome) for count in COUNTS)
        return float(
            np.exp(np.mean([np.log(scorer.error(sites) / scorer.even_error(len(sites))) for sites in plans]))
        )

    figures = {"`accuracy`, from readings": ratio(earlier)}
    prior_days, covariance.PRIOR_DAYS = covariance.PRIOR_DAYS, 0.0
    figures["The same with no shrinking"] = ratio(earlier)
    covariance.PRIOR_DAYS = prior_days
    figures["`accuracy`, from `mean_s` and `std_s`"] = ratio(study(segments))
    figures["`accuracy`, from the `tables` alone"] = ratio(study(segments.filter(GEOMETRY)))
    figures["`accuracy`, from modelled `days` alone"] = ratio(
        study(segments.filter(GEOMETRY), traffic="days")
    )
    figures["`benefit` (b1), from `mean_s` and `std_s`"] = ratio(study(segments, goal="benefit", solver="ga"))
    return figures


def main() -> None:
    days = sorted((DATA / "readings").iterdir())
    segments, readings = (
        imported([day for day in days if day.stem[-10:].replace("_", "-") < TEST_FROM])[0],
        imported(days)[1],
    )
    observed = segments[segments.groupby("segment")["imputed_pct"].transform("mean") <= 40]
    columns = [ratios(segments, readings), ratios(observed, readings)]
    print(
        f"| Planned for | Every station | The {observed['segment'].nunique()} at least 60% observed "
        "|\n| --- | --: | --: |"
    )
    for name in columns[0]:
        print(f"| {name} | {columns[0][name]:.2f} | {columns[1][name]:.2f} |")


if __name__ == "__main__":
    main()
