"""Capacity by the Highway Capacity Manual ("the manual"), 7th edition, chapters 12 to 14.

`points` are rows of segments with the derived axes that `tables.interpolate.axis_values` adds.
The unit pcphpl is passenger cars an hour in a lane, and vphpl is vehicles an hour in a lane.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from pipeline.files.units import METRES

BEYOND_GORES_M = 1000 * METRES["ft"]  # a weave reaches 500 ft past each gore
SHORTEST_WEAVE_M = 100.0  # between the gores; the manual takes a shorter one as 300 ft
TRUCK_CARS = 2.0  # passenger-car equivalent on level ground

_MOST_BASIC_PCPHPL = 2400  # reached at a free-flow speed of 70 mph
_WEAVING_LANES = 2  # those from which one lane change completes a weave, where both ramps are on one side
_MOST_WEAVING_PCPH = 2400  # the flow that can weave across two such lanes
_LEAST_SHARE = 1e-9  # stands in for a share of 0 that is divided by
_HCM_TYPES = ["basic", "merge", "diverge", "weave", "overlap"]


def weaving_length_m(length_m: pd.Series) -> pd.Series:
    """Return the length between the gores of weaves whose whole length is `length_m`."""
    return (length_m - BEYOND_GORES_M).clip(lower=SHORTEST_WEAVE_M)


def basic_pcphpl(ffs_mph: pd.Series) -> pd.Series:
    """Return the capacity of a basic segment (chapter 12): min(2200 + 10 (FFS - 50), 2400)."""
    return (2200 + 10 * (ffs_mph - 50)).clip(upper=_MOST_BASIC_PCPHPL)


def weave_pcphpl(points: pd.DataFrame) -> pd.Series:
    """Return the capacity of each row as a one-sided weave (chapter 13).

    With c the basic capacity, VR the share of the flow that weaves, L the feet between the gores,
    N the lanes and N_WL the weaving lanes, it is the least of c and of two limits:
        on density:       c - 438.2 (1 + VR)^1.6 + 0.0765 L + 119.8 N_WL
        on weaving flow:  2400 / VR / N

    Vehicles that enter are taken to be as likely to exit as any, so VR = on (1 - off) + off (1 - on).
    """
    basic = basic_pcphpl(points["ffs_mph"])
    on = points["on_ramp_share"]
    off = points["off_ramp_share"]
    volume_ratio = (on + off - 2 * on * off).clip(_LEAST_SHARE, 1)
    length_ft = weaving_length_m(points["length_m"]) / METRES["ft"]

    density_limit = basic - 438.2 * (1 + volume_ratio) ** 1.6 + 0.0765 * length_ft + 119.8 * _WEAVING_LANES
    weaving_flow_limit = _MOST_WEAVING_PCPH / volume_ratio / points["lanes"]
    return density_limit.clip(upper=weaving_flow_limit).clip(upper=basic)


def cars_per_vehicle(points: pd.DataFrame, truck_cars: float | np.ndarray = TRUCK_CARS) -> pd.Series:
    """Return the passenger cars that the average vehicle counts as.

    This is the inverse of chapter 12's heavy-vehicle factor: 1 / f_HV = 1 + P_T (E_T - 1), where
    P_T is the share of trucks and E_T is `truck_cars`.
    """
    truck_share = _optional_numbers(points, "truck_pct").clip(0, 100).fillna(0) / 100
    return 1 + truck_share * (truck_cars - 1)


def capacity_vph(points: pd.DataFrame, truck_cars: float | np.ndarray = TRUCK_CARS) -> pd.Series:
    """Return the vehicles an hour that all lanes carry: a row's own `capacity_vph`, or else the manual's.

    Every type but a weave has the capacity of a basic segment.
    """
    is_weave = points["type"] == "weave"
    cars_per_lane = basic_pcphpl(points["ffs_mph"]).mask(is_weave, weave_pcphpl(points))
    by_the_manual = cars_per_lane * points["lanes"] / cars_per_vehicle(points, truck_cars)
    return _optional_numbers(points, "capacity_vph").fillna(by_the_manual)


def capacity_vphpl(points: pd.DataFrame) -> pd.Series:
    """Return the capacity of each segment on its own, as the tables take it. A user's own type gets NaN."""
    per_lane = capacity_vph(points) / points["lanes"]
    is_computed_weave = (points["type"] == "weave") & _optional_numbers(points, "capacity_vph").isna()
    per_lane = per_lane.clip(upper=_through_lanes_limit(points).where(is_computed_weave))
    return per_lane.where(points["type"].isin(_HCM_TYPES))


def _through_lanes_limit(points: pd.DataFrame) -> pd.Series:
    """Return the demand a lane at which a weave's through lanes are full: c (1 - 1 / N) / mainline share.

    The auxiliary lane is of no use to mainline traffic on its way in or out. The busier of those
    two ends is the one with the lighter ramp.
    """
    lighter_ramp_share = points[["on_ramp_share", "off_ramp_share"]].min(axis=1)
    mainline_share = (1 - lighter_ramp_share).clip(lower=_LEAST_SHARE)
    through_share_of_lanes = 1 - 1 / points["lanes"].clip(lower=2)
    return basic_pcphpl(points["ffs_mph"]) * through_share_of_lanes / mainline_share


def _optional_numbers(points: pd.DataFrame, column: str) -> pd.Series:
    """Return a column as numbers, with NaN where it is absent or holds none."""
    return pd.to_numeric(points.reindex(columns=[column])[column], errors="coerce")
