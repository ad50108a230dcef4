"""The two real roads of the accuracy benchmarks, read from ../shared/data, as tables for `make_corridor`."""

import itertools
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

import pipeline

DATA = Path(__file__).resolve().parents[2] / "shared/data"
GEOMETRY = ["segment", "period", "type", "length_mi", "lanes", "demand_vph", "on_ramp_vph", "off_ramp_vph"]
MOST_IMPUTED_PCT = 40
CARS = 31  # the Freeway Bureau's class


@dataclass(frozen=True)
class RealRoad:
    """`segments` know only the days before `test_from`, and `readings` are of all the days."""

    name: str
    segments: pd.DataFrame
    readings: pd.DataFrame
    test_from: str
    settings: dict = field(default_factory=dict)

    def corridor(self, segments: pd.DataFrame, readings: pd.DataFrame | None = None, **settings):
        """Return the road as these tables describe it, with every trip alike."""
        nodes = range(1, segments["segment"].nunique() + 2)
        trips = pd.DataFrame(itertools.combinations(nodes, 2), columns=["from_node", "to_node"])
        return pipeline.make_corridor(
            segments, travel_times=readings, trips=trips.assign(trips=1), **self.settings | settings
        )

    @property
    def earlier_readings(self) -> pd.DataFrame:
        return self.readings[self.readings["timestamp"].dt.strftime("%F") < self.test_from]


def interstate_5(observed_only: bool = True) -> RealRoad:
    """Return I-5 north in Orange County on the weekday peaks of October 2025, from Caltrans PeMS."""
    test_from = "2025-10-16"
    days = sorted((DATA / "pems_i5/readings").iterdir())
    segments, _ = _imported([day for day in days if day.stem[-10:].replace("_", "-") < test_from])
    _, readings = _imported(days)
    if observed_only:
        segments = segments[segments.groupby("segment")["imputed_pct"].transform("mean") <= MOST_IMPUTED_PCT]
    readings = readings[readings["segment"].isin(segments["segment"])]
    return RealRoad("I-5", segments.filter([*GEOMETRY, "mean_s", "std_s"]), readings, test_from)


def taiwan_freeway_1() -> RealRoad:
    """Return Freeway 1 south on the weekday peaks of May 2024: cars, from the Freeway Bureau's gantries."""
    test_from = "2024-05-17"
    gantries = pd.read_csv(DATA / "readers_taiwan/readers.csv")
    next_gantry = dict(itertools.pairwise(gantries["reader"]))
    km = dict(zip(next_gantry, np.diff(gantries["km"]), strict=True))

    names = ["timestamp", "segment", "to", "class", "kmh", "count"]
    files = sorted((DATA / "readers_taiwan/speeds").iterdir())
    rows = pd.concat(pd.read_csv(file, names=names) for file in files)
    rows = rows[
        (rows["class"] == CARS) & (rows["kmh"] > 0) & (rows["segment"].map(next_gantry) == rows["to"])
    ]
    rows["timestamp"] = pd.to_datetime(rows["timestamp"])
    rows["travel_time_s"] = 3600 * rows["segment"].map(km) / rows["kmh"]

    when = rows["timestamp"].dt
    rows["period"] = np.select([when.hour.between(6, 9), when.hour.between(16, 19)], ["am", "pm"], "")
    is_working_day = (when.day_of_week < 5) & (when.day > 1)  # 1 May was a holiday
    readings = rows.loc[
        is_working_day & (rows["period"] != ""), ["timestamp", "segment", "period", "travel_time_s"]
    ]

    earlier = readings[readings["timestamp"] < test_from].groupby(["period", "segment"])["travel_time_s"]
    segments = earlier.agg(mean_s="mean", std_s="std").reset_index()
    segments["length_km"] = segments["segment"].map(km)
    return RealRoad("Freeway 1", segments, readings, test_from, {"readings_from": "readers"})


def _imported(days: list[Path]) -> tuple[pd.DataFrame, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        files = [DATA / "pems_i5/d12_text_meta_2023_12_05.txt", *days]
        periods = ["am=06:00-10:00", "pm=15:00-19:00"]
        pipeline.import_corridor(
            "pems", files, folder, road="I-5", direction="N", period=periods, days="weekdays"
        )
        segments = pd.read_csv(f"{folder}/segments.csv", dtype={"segment": str})
        return segments, pd.read_parquet(f"{folder}/travel_times.parquet")
