"""Capacity by the Highway Capacity Manual, chapters 12 to 14."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.files.units import METRES

BEYOND_GORES_M = 1000 * METRES["ft"]  # a weave reaches 500 ft past each gore
SHORTEST_WEAVE_M = 100.0  # between the gores; the manual takes a shorter one as 300 ft
TRUCK_CARS = 2.0  # passenger-car equivalent on level ground
_HCM_TYPES = ["basic", "merge", "diverge", "weave", "overlap"]


def weaving_length_m(length_m: pd.Series) -> pd.Series:
    return (length_m - BEYOND_GORES_M).clip(lower=SHORTEST_WEAVE_M)


def basic_pcphpl(ffs_mph: pd.Series) -> pd.Series:
    return (2200 + 10 * (ffs_mph - 50)).clip(upper=2400)


def cars_per_vehicle(points: pd.DataFrame, truck_cars: float | np.ndarray = TRUCK_CARS) -> pd.Series:
    return 1 + _given(points, "truck_pct").clip(0, 100).fillna(0) / 100 * (truck_cars - 1)


def capacity_vph(points: pd.DataFrame, truck_cars: float | np.ndarray = TRUCK_CARS) -> pd.Series:
    """A segment's own `capacity_vph`, or else the manual's. `points` has the derived axes."""
    basic = basic_pcphpl(points["ffs_mph"])
    # A one-sided weave with two weaving lanes. The density limit, then the limit on weaving flow.
    on, off = points["on_ramp_share"], points["off_ramp_share"]
    weaving = (on + off - 2 * on * off).clip(1e-9, 1)  # those who enter are as likely to exit as any
    short_ft = weaving_length_m(points["length_m"]) / METRES["ft"]
    weave = basic - 438.2 * (1 + weaving) ** 1.6 + 0.0765 * short_ft + 119.8 * 2
    weave = weave.clip(upper=2400 / weaving / points["lanes"]).clip(upper=basic)
    cars = basic.mask(points["type"] == "weave", weave) * points["lanes"]
    return _given(points, "capacity_vph").fillna(cars / cars_per_vehicle(points, truck_cars))


def capacity_vphpl(points: pd.DataFrame) -> pd.Series:
    """Of a segment on its own, as the tables take it. NaN for types of the user's own."""
    # A weave's auxiliary lane is of no use to mainline traffic on its way in or out.
    mainline = (1 - points[["on_ramp_share", "off_ramp_share"]].min(axis=1)).clip(lower=1e-9)
    through = basic_pcphpl(points["ffs_mph"]) * (1 - 1 / points["lanes"].clip(lower=2)) / mainline
    through = through.where((points["type"] == "weave") & _given(points, "capacity_vph").isna())
    return (capacity_vph(points) / points["lanes"]).clip(upper=through).where(points["type"].isin(_HCM_TYPES))


def _given(points: pd.DataFrame, column: str) -> pd.Series:
    return pd.to_numeric(points.reindex(columns=[column])[column], errors="coerce")
